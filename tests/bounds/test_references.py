"""Brackets against closed forms and published values."""

from math import radians, sqrt, tan

import pytest

import fela
from analytic.notices import codes_of
from analytic.site import Water


def test_vertical_cut_holds_the_published_bracket(cut):
    result = fela.bounds(cut, quantity="gravity", gap=0.3)
    assert result.certified and result.gap_percent <= 0.3
    assert result.lower <= 3.7776 and result.upper >= 3.7752  # Kammoun et al. (2010)


@pytest.mark.parametrize(("degree", "jumps"), [(1, True), (2, False), (3, True), (4, False)])
def test_every_degree_brackets_the_vertical_cut(cut, degree, jumps):
    degrees = {"stress_degree": degree, "velocity_degree": degree, "jumps": jumps}
    result = fela.bounds(cut, quantity="gravity", steps=0, **degrees)
    assert 3.2 < result.lower <= 3.7776 and 3.7752 <= result.upper < 4.6


def test_dry_sand_holds_rankines_value(sand):
    exact = 2 * sqrt(18 * 11) * tan(radians(30)) / (18 - 11)
    result = fela.bounds(sand(), gap=0.5)
    assert result.lower <= exact <= result.upper and result.gap_percent <= 0.5
    assert result.domain == "half-space"


def test_submerged_sand_holds_rankines_value(sand):
    soil, slurry = 20 - 9.81, 11 - 9.81
    exact = 2 * sqrt(soil * slurry) * tan(radians(30)) / (soil - slurry)
    result = fela.bounds(sand(unit_weight=20.0, site={"water": Water(depth=0.0)}), gap=0.5)
    assert result.lower <= exact <= result.upper < 1 and result.gap_percent <= 0.5


def test_sand_at_the_surface_of_a_panel_fails_as_in_plane_strain(sand):
    result = fela.bounds(sand(length=6.0), elements=200, steps=0)
    assert result.certified and 1.8 < result.lower <= 2.32116 <= result.upper


def test_least_slurry_weight_in_sand_is_the_active_pressure(sand):
    mobilised = tan(radians(30)) / 1.5
    exact = 18 * (sqrt(1 + mobilised**2) - mobilised) ** 2
    result = fela.bounds(sand(), quantity="slurry-weight", required_factor=1.5, gap=0.5)
    assert result.lower <= exact <= result.upper and result.gap_percent <= 0.5


def test_a_cut_with_no_tensile_strength_stands_to_twice_the_cohesion(trench):
    site = trench(depth=1.0, slurry=None, unit_weight=1.0, cohesion=1.0, tensile_strength=0.0)
    result = fela.bounds(site, quantity="gravity", steps=1)
    assert 2 <= result.upper < 2.4  # Drucker (1953)
    assert 1.99 < result.lower <= 2
    assert "tension-trace" not in codes_of(result.warnings)


def test_vaterland_overlaps_the_published_bracket_and_scales_with_the_slurry(trench):
    oil, slurry = (
        fela.bounds(trench(length=5.0, slurry=weight), steps=0) for weight in (8.5, 11.0)
    )
    assert 0.6 < oil.lower <= 0.99 and 0.87 <= oil.upper < 1.2  # Huang et al. (2021), Table 1
    assert (slurry.lower, slurry.upper) == pytest.approx(
        (oil.lower * 4 / 3, oil.upper * 4 / 3), rel=1e-4
    )
