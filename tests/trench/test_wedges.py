from dataclasses import replace
from math import inf, radians, sqrt, tan

import numpy as np
import pytest
from pytest import approx

import analytic
from analytic import InputError, wedge_formula
from analytic.notices import codes_of

TAN30 = tan(radians(30))


@pytest.mark.parametrize(
    ("method", "water_weight", "oil", "slurry"),
    [
        ("wedge-2d", 10, 0.4000, 0.5333),
        ("earth-pressure", 10, 0.5678, 0.7348),
        ("meyerhof", 10, 0.8348, 1.4769),
        ("meyerhof", 9.81, 0.8488, 1.5214),
        ("wedge-3d", 10, 1.3856, 1.8475),
        ("equivalent-wedge", 9.81, 0.9485, 1.2647),
    ],
)
def test_vaterland(vaterland, method, water_weight, oil, slurry):
    for weight, expected in ((8.5, oil), (11.0, slurry)):
        result = analytic.evaluate(vaterland(weight, water_weight), method)[method]
        assert result.safety_factor == approx(expected, abs=5e-5)


def test_critical_wedges_at_vaterland(vaterland):
    assert analytic.wedge_3d(vaterland(8.5)).angle == approx(60)
    result = analytic.equivalent_wedge(vaterland(8.5))
    assert (result.equivalent_length, result.angle) == approx((9.330, 56.00), abs=5e-3)
    same = analytic.wedge_3d(vaterland(8.5), length=result.equivalent_length)
    assert same.safety_factor == approx(result.safety_factor)


def test_soil_with_cohesion_friction_water_and_surcharge(silt):
    flat, panel = analytic.wedge_2d(silt), analytic.wedge_3d(silt)
    assert (flat.safety_factor, panel.safety_factor) == approx((1.0025, 2.3420), abs=5e-5)
    assert (flat.angle, panel.angle) == approx((59.97, 65.27), abs=5e-3)
    assert panel.warnings[0].code == "shallower-toe-lower"
    assert round(panel.warnings[0].values["safety_factor"], 3) == 1.468


def test_nash_and_filz_are_special_cases(uniform):
    def factor(**site):
        return analytic.wedge_2d(uniform(**site)).safety_factor

    assert factor(friction_angle=30) == approx(2 * sqrt(18 * 11) * TAN30 / 7)
    assert factor(friction_angle=30, water=0) == approx(2 * sqrt(8 * 1) * TAN30 / 7)
    assert factor(cohesion=20) == approx(4 * 20 / (7 * 20))
    m, n = 0.8, 0.95
    slope = sqrt((2 * 15 + 20 * ((1 - m**2) * 18 + m**2 * 8)) / (20 * (n**2 * 11 - m**2 * 10)))
    filz = 2 * slope * TAN30 / (slope**2 - 1)
    assert factor(friction_angle=30, water=4, slurry_depth=1, q=15) == approx(filz)


def test_formula_broadcasts():
    lengths, cohesions = np.array([[2.0], [5.0], [inf]]), np.array([10.0, 20.0])
    common = {"depth": 20, "unit_weight": 18.5, "slurry_unit_weight": 8.5}
    factors, angles = wedge_formula(length=lengths, cohesion=cohesions, **common)
    assert factors.shape == angles.shape == (3, 2)
    assert factors[1:] == approx(np.array([[0.69282, 1.38564], [0.2, 0.4]]), abs=1e-5)


def test_formula_at_its_limits():
    sand = {"depth": 10, "unit_weight": 18, "friction_angle": 30}
    factors, _ = wedge_formula(slurry_unit_weight=[0, 9, 19], water_depth=[inf, 0, 0], **sand)
    assert factors.tolist() == [0, 0, inf]


@pytest.mark.parametrize(
    "bad", [{"depth": [1, 0]}, {"cohesion": np.nan}, {"friction_angle": 90}, {"length": "long"}]
)
def test_formula_names_a_bad_argument(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        wedge_formula(**{"depth": 10, "unit_weight": 18, **bad})


def test_forces_close_the_polygon(silt):
    result = analytic.wedge_3d(silt)
    forces, angle = result.forces, radians(result.angle)
    along = forces.base_shear + forces.side_shear
    assert forces.base_normal * np.cos(angle) + along * np.sin(angle) == approx(forces.weight)
    thrust = forces.base_normal * np.sin(angle) - along * np.cos(angle)
    assert thrust == approx(forces.earth) == approx(forces.slurry - forces.water)
    assert (forces.slurry, forces.water) == approx((6 * 11.5 * 200, 6 * 10 * 162))


def test_layers_are_averaged_and_the_result_says_so(uniform):
    site = uniform(cohesion=30)
    top = replace(site.layers[0], bottom=5, cohesion=10)
    result = analytic.wedge_2d(replace(site, layers=(top, *site.layers)))
    assert result.safety_factor == approx(4 * 25 / (7 * 20))
    assert (result.notes[0].code, result.notes[0].values["cohesion"]) == (
        "soil-averaged",
        approx(25),
    )
    assert "soil-averaged" not in codes_of(analytic.wedge_2d(site).notes)
