"""Ground with no strength at a free surface, and ground of next to endless strength."""

from dataclasses import replace
from math import atan, radians, sqrt, tan

import pytest

import fela
from analytic.site import Footing, Layer, Site, Slope

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SURFACE = ((0, 0), (20, 10))


def sand(angle=35, bottom=50):
    return Layer(bottom=bottom, unit_weight=20, cohesion=0, friction_angle=angle)


def infinite_slope(angle, seismic=0.0):
    return tan(radians(angle)) / tan(atan(0.5) + atan(seismic))


@pytest.mark.parametrize(
    ("slope", "layers", "exact"),
    [
        ({"base_depth": 10}, [sand()], infinite_slope(35)),
        ({"seismic": 0.15}, [sand(38)], infinite_slope(38, 0.15)),
        (
            {"base_depth": 20},
            [sand(bottom=10), Layer(bottom=20, unit_weight=18, cohesion=60, friction_angle=0)],
            infinite_slope(35),
        ),
    ],
)
def test_a_sand_slope_is_an_infinite_one(slope, layers, exact):
    result = fela.bounds(Site(slope=Slope(surface=SURFACE, **slope), layers=layers), gap=2, steps=4)
    assert result.lower <= exact <= result.upper and result.gap_percent <= 2


def test_a_sand_slope_between_rough_ends_has_a_stress_field():
    site = Site(slope=Slope(surface=SURFACE, width=30, base_depth=12), layers=[sand()])
    result = fela.bounds(site, steps=0, velocity_degree=1)
    assert 0.9 * infinite_slope(35) < result.lower <= infinite_slope(35) <= result.upper


def test_a_strip_on_clay_whose_strength_starts_from_zero():
    clay = Layer(bottom=50, unit_weight=17, cohesion=0, friction_angle=0, cohesion_gradient=2)
    result = fela.bounds(
        Site(footing=Footing(width=2), layers=[clay]), quantity="load", gap=2, steps=8
    )
    assert (
        result.lower <= 2 * 2 / 4 <= result.upper and result.gap_percent <= 2
    )  # Davis and Booker (1973)


def test_rigid_bedrock_leaves_a_trench_in_sand_as_it_is(trench):
    top = Layer(bottom=25, unit_weight=18, cohesion=0, friction_angle=30)
    rock = Layer(bottom=50, unit_weight=25, cohesion=1e11, friction_angle=0)
    result = fela.bounds(trench(slurry=11, site={"layers": (top, rock)}), steps=0)
    assert result.lower <= 2 * sqrt(18 * 11) * tan(radians(30)) / 7 <= result.upper
    assert result.gap_percent < 0.5


def test_rock_lends_no_tensile_strength_to_the_clay_above_it():
    clay = Layer(bottom=4, unit_weight=20, cohesion=20, friction_angle=0, tensile_strength=0)
    rock = replace(clay, bottom=30, cohesion=1e6, tensile_strength=None)
    result = fela.bounds(Site(slope=Slope(height=2, angle=90), layers=(clay, rock)), steps=0)
    assert 0.9999 < result.lower <= 1 <= result.upper  # Drucker (1953)
    assert not result.qualifiers
