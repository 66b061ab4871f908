"""This module holds the fitted constants, and the range of the cases that they were fitted to."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from analytic.notices import Notice, notice
from analytic.site import Site

FILE = Path(__file__).with_name("fit.json")
"""This file is written by `python -m validation.wedge_silo fit`."""


class Constants(NamedTuple):
    """These six constants of the wedge and silo are fitted to certified bounds."""

    length_share: float  # of the panel's length, in the equivalent length
    height_share: float  # of the wedge's height, in the same
    flank_ratio: float  # the normal stress on the flanks, over the sum of the other two
    roof_share: float  # of the wedge's width, over which it slips under the silo
    spreading: float  # how fast the cohesion on the silo's walls fades with height
    rigid_share: float  # of a rigid wedge's F, which a body that can bend and turn has


@dataclass(frozen=True)
class SiloCalibration:
    """A calibration holds the constants and their ranges.

    F times `safe_share` is at or under the middle of every fitted bracket.
    """

    constants: Constants
    safe_share: float
    ranges: dict[str, list[float]]

    def warnings(self, site: Site, factor: float) -> list[Notice]:
        """Warn of each quantity of the site that lies outside the fitted range."""
        return [
            notice("outside-fitted-range", quantity=name, value=value, least=least, most=most)
            for name, value in site_ratios(site, factor).items()
            for least, most in [self.ranges[name]]
            if not 0.99 * least <= value <= 1.01 * most
        ]


@cache
def packaged_calibration() -> SiloCalibration:
    """Return the calibration that comes with the package."""
    saved = json.loads(FILE.read_text("utf-8"))
    return SiloCalibration(Constants(**saved["constants"]), saved["safe_share"], saved["ranges"])


def site_ratios(site: Site, factor: float) -> dict[str, float]:
    """Return the ratios that describe a site, as the method knows no scale.

    F stands for the strengths.
    """
    trench, slurry = site.trench, site.slurry
    assert trench is not None
    length, first = trench.length or float("inf"), site.layers[0]
    tops = [0.0, *(layer.bottom for layer in site.layers)]
    cut = [layer for top, layer in zip(tops, site.layers, strict=False) if top < trench.depth]
    weight = max(layer.unit_weight for layer in cut) or float("inf")
    return {
        "length_ratio": length / trench.depth,
        "width_ratio": trench.width / length,
        "guide_wall_ratio": trench.guide_wall_depth / length,
        "slurry_depth_ratio": (slurry.depth if slurry else 0.0) / length,
        "slurry_weight_ratio": (slurry.unit_weight if slurry else 0.0) / weight,
        "surcharge_ratio": site.surcharge.pressure / ((first.unit_weight or weight) * length),
        "friction_angle": max(layer.friction_angle for layer in cut),
        "safety_factor": factor,
    }
