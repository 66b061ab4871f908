"""This package holds the methods of slices and the upper-bound mechanisms for slopes."""

from analytic.registry import Method
from analytic.slope.blocks import blocks_inclined, blocks_vertical
from analytic.slope.methods import (
    bishop,
    corps_of_engineers,
    fellenius,
    janbu,
    janbu_generalised,
    lowe_karafiath,
    morgenstern_price,
    sarma,
    spencer,
    substitute_weight,
    undrained_circle,
)
from analytic.slope.seam import seam_force_ratio, seam_strength_ratio
from analytic.slope.spiral import log_spiral

METHODS: dict[str, Method] = {
    "undrained-circle": undrained_circle,
    "fellenius": fellenius,
    "substitute-weight": substitute_weight,
    "bishop": bishop,
    "janbu": janbu,
    "spencer": spencer,
    "morgenstern-price": morgenstern_price,
    "sarma": sarma,
    "janbu-generalised": janbu_generalised,
    "lowe-karafiath": lowe_karafiath,
    "corps-of-engineers": corps_of_engineers,
    "seam-force-ratio": seam_force_ratio,
    "seam-strength-ratio": seam_strength_ratio,
    "log-spiral": log_spiral,
    "blocks-vertical": blocks_vertical,
    "blocks-inclined": blocks_inclined,
}
