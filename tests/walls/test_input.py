"""What cannot be meant is refused by name, and a ratio's strength factor brings it to 1."""

from math import atan, degrees, radians, tan

import pytest

import analytic
import fela

PIT = {"depth": 6, "width": 20, "embedment": 4, "wall": {"roughness": 0.5}}
ANCHOR = {"depth": 1, "length": 10, "angle": 20, "force": 100}
NAIL = {"elevation": 2, "length": 5, "capacity": 50, "pull_out": 10}
SLOPE = {"height": 6, "angle": 60}


def case(factor=1.0, **sections):
    friction = degrees(atan(tan(radians(25)) / factor))
    layer = {"bottom": 30, "unit_weight": 19, "cohesion": 8 / factor, "friction_angle": friction}
    return fela.case_from_dict({"layers": [layer], **sections})


@pytest.mark.parametrize(
    ("section", "keys", "words"),
    [
        ("excavation", PIT | {"struts": [{"depth": 7}]}, r"struts\[1\]: depth .* below the floor"),
        ("excavation", PIT | {"struts": [{"depth": 1, "capacity": -5}]}, "capacity must be"),
        ("excavation", PIT | {"wall": {"plastic_moment": -1}}, "wall: plastic_moment must be"),
        ("excavation", PIT | {"wall": {"roughness": 1.5}}, "roughness must be at most 1"),
        ("excavation", PIT | {"anchor": ANCHOR | {"angle": 60}, "base_depth": 11}, "outside the"),
        ("excavation", PIT | {"anchors": [ANCHOR | {"depth": 0, "angle": 0}]}, "outside the"),
        ("excavation", PIT | {"anchor": ANCHOR | {"bond_length": 25}}, "outside the"),
        ("excavation", PIT | {"anchor": ANCHOR, "wall": {}}, "a smooth wall cannot"),
        ("excavation", PIT | {"length": 30}, "needs plane strain"),
        ("excavation", PIT | {"embedment": 0}, "nothing holds it"),
        ("excavation", PIT | {"strut_depth": 4, "struts": [{"depth": 1}]}, "not that of the"),
        ("footing", {"width": 2, "eccentricity": 1}, "off the footing"),
        ("footing", {"width": 2, "inclination": 5, "rough": False}, "slides"),
        ("slope", SLOPE | {"nails": [NAIL | {"elevation": 7}]}, r"nails\[1\]: elevation"),
        ("slope", SLOPE | {"geogrids": [NAIL | {"elevation": 6}]}, "on no face of the slope"),
        ("slope", SLOPE | {"nails": [NAIL | {"angle": 40}], "base_depth": 6}, "outside the"),
        ("slope", SLOPE | {"nails": [NAIL | {"plate": 1}] * 2}, "overlap"),
        ("slope", {"surface": [[0, 0], [5, 4], [9, 0]], "nails": [NAIL]}, "two faces"),
    ],
)
def test_refusals(section, keys, words):
    with pytest.raises(fela.InputError, match=words):
        case(**{section: keys})


@pytest.mark.parametrize(
    ("method", "keys"),
    [
        ("kranz", {"anchor": ANCHOR}),
        ("heave-bearing-rough", {}),
        ("heave-circle", {"struts": [{"depth": 1}, {"depth": 4}]}),
        ("wall-overturning", {"wall": None, "gravity_wall": {"width": 1.5, "unit_weight": 20}}),
        ("wall-sliding", {"wall": None, "gravity_wall": {"width": 3, "unit_weight": 20}}),
    ],
)
def test_a_strength_factor_brings_its_ratio_to_one(method, keys):
    def check(factor):
        return analytic.evaluate(case(factor, excavation=PIT | keys).site, method)[method]

    assert abs(check(1.0).safety_factor - 1) > 0.05
    assert check(check(1.0).strength_factor).safety_factor == pytest.approx(1, abs=1e-5)
