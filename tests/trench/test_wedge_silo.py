"""The wedge under a silo against closed forms, the manual's spreadsheet and a blind search."""

from dataclasses import replace
from math import radians, sqrt, tan
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import analytic
import fela
from analytic.notices import codes_of
from analytic.site import Slurry
from analytic.trench.wedge_silo.constants import packaged_calibration
from analytic.trench.wedge_silo.method import wedge_silo_problem
from analytic.trench.wedge_silo.search import demand_objective
from validation.datasets import sites

CONSTANTS = packaged_calibration().constants
SHARE = CONSTANTS.rigid_share


def test_in_plane_strain_the_rigid_wedge_is_that_of_nash(uniform):
    clay = analytic.wedge_silo(uniform(length=None, cohesion=20))
    assert clay.safety_factor == approx(SHARE * 4 * 20 / (7 * 20), rel=1e-4)
    assert (clay.top_depth, clay.toe_depth, clay.dip) == approx((0, 20, 45), abs=0.2)
    outside = [w.values["quantity"] for w in clay.warnings if w.code == "outside-fitted-range"]
    assert "length_ratio" in outside
    sand = analytic.wedge_silo(uniform(length=None, friction_angle=30))
    assert sand.safety_factor == approx(SHARE * 2 * sqrt(18 * 11) * tan(radians(30)) / 7, rel=1e-4)


def spreadsheet(site, result, rows=4000):
    """The steps of docs/methods.md for the critical wedge: what is left over, and the support."""
    factor = result.safety_factor / SHARE
    top, toe, dip = result.top_depth, result.toe_depth, np.radians(result.dip)
    z = np.union1d(
        np.linspace(0, toe, rows), [top, *(x.bottom for x in site.layers if x.bottom < toe)]
    )
    t, z = np.diff(z), (z[1:] + z[:-1]) / 2
    index = np.searchsorted([layer.bottom for layer in site.layers], z)

    def column(key):
        return np.array([getattr(layer, key) for layer in site.layers])[index]

    starts = np.array([0, *(layer.bottom for layer in site.layers)])[index]
    c = (column("cohesion") + column("cohesion_gradient") * (z - starts)) / factor
    phi = np.arctan(np.tan(np.radians(column("friction_angle"))) / factor)
    u = 9.81 * np.maximum(z - site.water.depth, 0) * (column("water") == "separate")
    weights = column("unit_weight") * t
    sigma = site.surcharge.pressure + weights.cumsum() - weights / 2 - u
    p = site.slurry.unit_weight * np.maximum(z - site.slurry.depth, 0)

    def upward(steps):
        return steps[::-1].cumsum()[::-1] - steps / 2

    wedge, silo, theta = z > top, z < top, dip + phi
    length = CONSTANTS.length_share * site.trench.length + CONSTANTS.height_share * (toe - top)
    x, b = upward(wedge * t / np.tan(theta)), (wedge * t / np.tan(theta)).sum()
    s = upward(silo * t * np.tan(phi))
    is_open = silo & (s < min(b, length / 2))
    area = (1 - 2 * s / length) * (1 - s / b)
    perimeter = (1 - 2 * s / length) / b + 2 * (1 - s / b) / length
    shear = c * perimeter * t / (1 + CONSTANTS.spreading * np.abs(top - z) / b)
    q = (area * np.diff(sigma, prepend=0) - shear)[is_open].sum()
    relieved = sigma - (sigma[silo][-1] if top else 0) + q
    tau = c + CONSTANTS.flank_ratio * (relieved.clip(min=0) + p - u) * np.sin(phi) * np.cos(phi)
    means = [np.average(each, weights=wedge * t) for each in (c, np.tan(phi))]
    roof = min(CONSTANTS.roof_share * b, 2 * top) * (means[0] + max(q, 0) * means[1])
    resisting = (c / np.sin(theta) + 2 * tau * x / length) * np.cos(phi) / np.cos(dip)
    left = t * (relieved / np.tan(theta) * np.tan(dip) - resisting + u - p)
    return left[wedge].sum() - roof, (t * p)[wedge].sum()


@pytest.mark.parametrize("index", range(8))
def test_the_manuals_spreadsheet_balances_the_critical_wedge(index):
    site = sites.site(index, seed=4)
    site = site if site.water else replace(site, water=analytic.site.Water(depth=100))
    result = analytic.wedge_silo(site)
    left, support = spreadsheet(site, result)
    assert abs(left) < 2e-3 * support
    assert result.forces.earth + result.forces.water == approx(result.forces.slurry, rel=1e-4)


def test_the_manual_has_the_packaged_constants():
    page = (Path(__file__).parents[2] / "docs/methods.md").read_text("utf-8")
    forms = "{}L + ", "{}h", "{}(σ", "min({}b", "{}y/b", "F = {}", "is {} times"
    for form, value in zip(forms, (*CONSTANTS, packaged_calibration().safe_share), strict=True):
        assert form.format(value) in page


@pytest.mark.parametrize("index", range(6))
def test_no_random_wedge_is_more_critical(index):
    site, random = sites.site(index, seed=5), np.random.default_rng(index).uniform
    wall, floor = site.trench.guide_wall_depth, site.trench.depth
    depths = np.sort(wall + (floor - wall) * random(size=(2, 2000)) ** 2, axis=0)
    shapes = np.array([*depths, random(0.4, 3, 2000)])
    blind = (
        SHARE / demand_objective(wedge_silo_problem(site), CONSTANTS)(shapes, np.zeros(2000)).max()
    )
    assert 0.8 * blind < analytic.wedge_silo(site).safety_factor < 1.001 * blind


def test_sand_that_nothing_presses_on_has_no_safety(uniform):
    bare = analytic.wedge_silo(uniform(friction_angle=30, slurry_depth=0.5))
    assert (bare.safety_factor, bare.toe_depth, bare.required_slurry_weight) == (0, 0.5, np.inf)
    flooded = uniform(friction_angle=30, water=0)
    assert analytic.wedge_silo(replace(flooded, slurry=Slurry(unit_weight=9))).safety_factor == 0


def test_it_is_near_the_packaged_brackets_and_its_safe_form_is_under_them():
    for record in fela.load_dataset("sites", held_out=False)[::16]:
        best, safe = analytic.wedge_silo(record.site), analytic.wedge_silo_safe(record.site)
        middle = (record.lower + record.upper) / 2
        assert safe.safety_factor < middle == approx(best.safety_factor, rel=0.1)
        assert safe.required_slurry_weight > best.required_slurry_weight
        assert "outside-fitted-range" not in codes_of(best.warnings)
