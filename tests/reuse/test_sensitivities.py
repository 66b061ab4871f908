"""Derivatives of closed forms, and identities that any right derivatives obey."""

from dataclasses import replace
from math import cos, exp, pi, radians, sqrt, tan

import numpy as np
import pytest

import fela
from analytic.site import Footing, Layer, Site, Slope, Slurry, Surcharge, Trench, Water
from fela.cli.bounds import print_summary
from fela.model.fields import Field
from fela.sensitivity.locate import Located
from tests.bounds.saved_files import write_wall
from tests.reuse.conftest import LOW

QUICK = {"elements": 30, "steps": 0}
SAND = Layer(bottom=40, unit_weight=18, cohesion=0, friction_angle=30)


def slope_of(function, value):
    return (function(value * 1.0001) - function(value * 0.9999)) / (0.0002 * value)


def test_a_trench_in_dry_sand():
    def factor(weight=18.0, slurry=11.0, angle=30.0):
        return 2 * sqrt(weight * slurry) * tan(radians(angle)) / (weight - slurry)

    site = Site(layers=(SAND,), trench=Trench(depth=10, width=1), slurry=Slurry(unit_weight=11))
    rates = fela.bounds(site, **QUICK).sensitivities
    for key, name, value in (
        ("layers.1.unit_weight", "weight", 18),
        ("layers.1.friction_angle", "angle", 30),
        ("slurry.unit_weight", "slurry", 11),
    ):
        exact = slope_of(lambda x, name=name: factor(**{name: x}), value)
        assert rates[key] == pytest.approx(exact, rel=0.02), key


def test_prandtls_footing():
    def nq(angle):
        return exp(pi * tan(radians(angle))) * tan(radians(45 + angle / 2)) ** 2

    soil = replace(SAND, unit_weight=0, cohesion=10, friction_angle=20)
    site = Site(layers=(soil,), footing=Footing(width=2), surcharge=Surcharge(pressure=5))
    rates = fela.bounds(site, quantity="load", elements=60, steps=0).sensitivities
    by_angle = slope_of(
        lambda angle: 5 * nq(angle) + 10 * (nq(angle) - 1) / tan(radians(angle)), 20
    )
    assert rates["surcharge.pressure"] == pytest.approx(nq(20), rel=0.05)
    assert rates["layers.1.cohesion"] == pytest.approx((nq(20) - 1) / tan(radians(20)), rel=0.05)
    assert rates["layers.1.friction_angle"] == pytest.approx(by_angle, rel=0.05)


def test_rankines_passive_wall_as_an_own_mesh(tmp_path):
    """The mean pressure on the wall is γH·Kp/2, whatever pressure was given."""
    result = fela.bounds(fela.load_case(write_wall(tmp_path)), quantity="load", **QUICK, **LOW)
    by_angle = slope_of(lambda angle: 45 * tan(radians(45 + angle / 2)) ** 2, 30)
    rates = result.sensitivities
    assert rates["mesh.soils.1.unit_weight"] == pytest.approx(7.5, rel=0.01)
    assert rates["mesh.soils.1.friction_angle"] == pytest.approx(by_angle, rel=0.02)
    assert rates["mesh.loads.1.pressure"] == pytest.approx(0, abs=1e-3)


def test_layers_that_are_meshed_as_one_share_a_wedge():
    """Each has the share of the weight's work that sampling the velocity at random gives it."""
    halves = replace(SAND, bottom=5), SAND
    site = Site(layers=halves, trench=Trench(depth=10, width=1), slurry=Slurry(unit_weight=11))
    result = fela.bounds(site, **QUICK)
    assert len(result.model.soils) == 1
    mesh, rates = result.velocity.mesh, result.sensitivities
    points = np.random.default_rng(0).uniform([0.5, -10], [12, 0], (20000, 2))
    sinking = Located(mesh, points).values(result.velocity)[:, 1]
    upper, lower = (rates[f"layers.{n}.unit_weight"] for n in (1, 2))
    share = sinking[points[:, 1] > -5].sum() / sinking.sum()
    assert upper / (upper + lower) == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("water", ["ru", "table"])
def test_the_safety_factor_has_no_unit_of_stress(water):
    """F keeps its value if all stresses are scaled, and scales with c and tan φ together."""
    wet = {"saturated_unit_weight": 21} if water == "table" else {}
    upper = Layer(bottom=3, unit_weight=17, cohesion=9, friction_angle=22, cohesion_gradient=1)
    lower = Layer(bottom=30, unit_weight=20, cohesion=6, friction_angle=28, **wet)
    site = Site(
        layers=(upper, lower),
        slope=Slope(height=8, angle=40, base_depth=12, ru=0.25 * (water == "ru")),
        surcharge=Surcharge(pressure=15),
        water=Water(depth=6, unit_weight=1e-9) if wet else None,
    )
    result = fela.bounds(site, **QUICK, **LOW)
    rates = result.sensitivities
    cohesions = np.dot([9, 1, 6], [rates[f"layers.{key}"] for key in COHESIONS])
    weights = 17 * rates["layers.1.unit_weight"] + 20 * rates["layers.2.unit_weight"]
    weights += (
        21 * rates.get("layers.2.saturated_unit_weight", 0) + 15 * rates["surcharge.pressure"]
    )
    frictions = sum(
        rates[f"layers.{n}.friction_angle"] / radians(1) * tan(angle) * cos(angle) ** 2
        for n, angle in ((1, radians(22)), (2, radians(28)))
    )
    assert weights == pytest.approx(-cohesions, rel=0.01)
    assert cohesions + frictions == pytest.approx(result.estimate, rel=2e-3)


COHESIONS = "1.cohesion", "1.cohesion_gradient", "2.cohesion"


def test_a_field_is_found_at_points_of_another_mesh(refined):
    mesh = refined.stress.mesh
    shares = np.random.default_rng(1).dirichlet(np.ones(3), len(mesh.cells))
    points = np.einsum("ck,cka->ca", shares, mesh.corners)
    located = Located(mesh, points)
    assert (located.cells == np.arange(len(mesh.cells))).all()
    assert located.values(Field(mesh, 1, mesh.corners)) == pytest.approx(points)


def test_the_summary_names_the_layer_and_calls_the_estimate_no_bound(refined, tmp_path, capsys):
    refined.save(tmp_path)
    print_summary(refined.to_dict(), tmp_path, refined.model)
    lines = {line.split("  ")[1]: line for line in capsys.readouterr().out.splitlines()}
    assert refined.lower < refined.estimate < refined.upper and "no bound" in lines["estimate"]
    assert lines["governed by"].endswith("layer 2")
