"""Walls, supports and rigid bodies against closed forms, on first meshes."""

from itertools import pairwise
from math import cos, pi, radians, sin, tan

import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from analytic.site import (
    Excavation,
    Footing,
    GravityWall,
    Layer,
    Reinforcement,
    Site,
    Slope,
    Strut,
    Wall,
    Water,
)
from fela.case import case_to_dict
from fela.geometry import build_model
from fela.model.problem import Problem
from fela.result.assembly import cannot_stand
from validation.walls.problems import (
    EXACT,
    FACTOR,
    HEIGHT,
    MOMENT,
    anchored,
    braced,
    clay,
    in_wet_sand,
)

QUICK = {"elements": 80, "steps": 0, "stress_degree": 2, "velocity_degree": 2}
SAND = Layer(bottom=30, unit_weight=20, cohesion=0, friction_angle=33)


def assert_free_of_units(result):
    """F stays the same if every strength, weight, load and capacity grows in proportion."""
    terms = []
    for name, rate in result.sensitivities.items():
        value = case_to_dict(result.case)
        for key in name.split("."):
            value = value[int(key) - 1] if key.isdigit() else (value or {}).get(key)
        terms.append(0 if name.endswith("angle") else rate * (value or 0))
    assert abs(sum(terms)) < 0.01 * np.abs(terms).sum()


@pytest.mark.parametrize(
    ("name", "most_gap", "way"),
    [
        ("cantilever that hinges", 12, None),
        ("strut that yields", 3, "yields"),
        ("anchor that pulls out", 3, "pulls out"),
        ("gravity wall that overturns", 40, None),
        ("strip, load inclined at 15°", 6, None),
    ],
)
def test_the_bracket_holds_the_exact_factor(name, most_gap, way):
    site, factor = EXACT[name]
    result = fela.bounds(site, **QUICK)
    assert result.lower <= factor <= result.upper
    assert result.gap_percent < most_gap
    failing = [each["mechanism"] for each in result.structure["supports"] if each["capacity"]]
    assert failing == ([way] if way else [])
    assert_free_of_units(result)
    if name.startswith("cantilever"):
        (hinge,), moments = result.structure["hinges"], result.structure["moments"]
        assert hinge["depth"] == pytest.approx(HEIGHT, abs=0.1)
        (wall,) = result.structure["bodies"]
        assert hinge["rotation"] < 0 and wall["velocity"][0] < 0 < wall["spin"][0]
        assert -MOMENT <= min(moments["moment"]) < -0.9 * MOMENT


def test_water_and_wet_sand_both_bend_a_wall():
    result = fela.bounds(in_wet_sand(), **QUICK | {"elements": 200})
    assert 0.85 * FACTOR < result.lower <= FACTOR <= result.upper < 1.1 * FACTOR


def test_a_strong_strutted_wall_is_the_fixed_one():
    fixed, strong = (
        fela.bounds(braced(wall), **QUICK) for wall in (None, Wall(plastic_moment=1e6))
    )
    assert strong.lower <= fixed.upper and fixed.lower <= strong.upper
    assert strong.gap_percent < 8
    assert "supports-without-wall" in codes_of(fixed.warnings)


def test_the_factor_grows_with_each_capacity():
    def bounds(moment, strut):
        wall, struts = Wall(plastic_moment=moment, roughness=0.5), (Strut(depth=1, capacity=strut),)
        pit = Excavation(depth=6, width=14, embedment=4, wall=wall, struts=struts)
        return fela.bounds(Site(layers=(SAND,), excavation=pit), **QUICK)

    for weak, strong in pairwise([bounds(40, 20), bounds(40, 200), bounds(400, 200)]):
        assert weak.lower < strong.lower and weak.upper < strong.upper


@pytest.mark.parametrize("share", [0.99, 1.01])
def test_water_alone_breaks_a_wall_under_its_own_moment(share):
    wall = Wall(plastic_moment=share * 9.81 * 4**3 / 6)
    pit = Excavation(depth=4, width=12, embedment=6, wall=wall)
    site = Site(layers=(SAND,), excavation=pit, water=Water(depth=0))
    if share < 1:
        result = fela.bounds(site, **QUICK)
        assert result.upper == 0 and result.statement.code == "wall-broken-by-water"
    else:
        assert cannot_stand(Problem(build_model(site, 80))) is None


@pytest.mark.parametrize("share", [0.99, 1.01])
def test_water_alone_topples_a_narrow_gravity_wall(share):
    """Its weight less the uplift, at half its width, must balance the water behind it."""
    width = share * (9.81 * 4**2 / 3 / (20 - 9.81)) ** 0.5
    pit = Excavation(depth=4, width=12, gravity_wall=GravityWall(width=width, unit_weight=20))
    model = build_model(Site(layers=(SAND,), excavation=pit, water=Water(depth=0)), 80)
    assert ("topple" in (cannot_stand(Problem(model)) or "")) == (share < 1)


def test_an_eccentric_strip_carries_what_its_effective_width_does():
    """Meyerhof's rule is a lower bound on clay, and the exact load is a few per cent above it."""
    site = Site(layers=(clay(10),), footing=Footing(width=2, eccentricity=0.25))
    result = fela.bounds(site, quantity="load", **QUICK)
    effective = (2 + pi) * 10 * 0.75
    assert 0.9 * effective < result.lower < 1.06 * effective
    assert effective < result.upper < 1.2 * effective
    assert result.structure["bodies"][0]["spin"][0] < 0


@pytest.mark.parametrize("plate", [None, 1.0])
def test_nails_hold_a_cut_no_better_than_a_wedge_allows(plate):
    nails = [
        Reinforcement(elevation=z, length=5, angle=10, capacity=60, pull_out=20, plate=plate)
        for z in (1.5, 3.5)
    ]
    site = Site(layers=(clay(25),), slope=Slope(height=5, angle=90, base_depth=5, nails=nails))
    result = fela.bounds(site, **QUICK)
    wedges = []
    for angle in map(radians, range(35, 65)):
        cut = np.array([1.5, 3.5]) / (sin(radians(10)) + cos(radians(10)) * tan(angle))
        held = np.minimum(60, 20 * np.minimum(5 - cut, np.inf if plate else cut)).sum()
        driving = 18 * 25 / 2 * cos(angle) - held * cos(angle + radians(10))
        wedges.append(25 * 5 / sin(angle) / driving)
    bare = 3.78 * 25 / (18 * 5)
    assert bare < result.lower <= min(wedges)
    assert_free_of_units(result)
    assert result.gap_percent < 12


def test_a_vast_capacity_still_gives_a_stress_field():
    result = fela.bounds(anchored(capacity=1e9), **QUICK)
    assert FACTOR < result.lower < result.upper
