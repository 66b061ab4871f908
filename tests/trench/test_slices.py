from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import minimize

import analytic
from analytic.notices import codes_of
from analytic.site import Layer
from analytic.trench.angles import greatest_demand
from analytic.trench.equilibrium import slice_stack
from analytic.trench.problem import trench_problem
from validation.projects import PAIRS, TABLE_12, project_case


def slice_integrals(site, toe):
    """Each slice's φ and integrals over its thickness, by quadrature from the layers alone."""
    bottoms = [layer.bottom for layer in site.layers[:-1]]
    tops = np.array([0, *bottoms])
    weights = [layer.unit_weight for layer in site.layers]
    cuts = sorted({0, toe, *(z for z in [*bottoms, site.water.depth] if z < toe)})

    def integrals(top, bottom):
        number = np.searchsorted(bottoms, (top + bottom) / 2)
        layer = site.layers[number]
        phi = np.radians(layer.friction_angle)

        def pore(z):
            return 9.81 * max(z - site.water.depth, 0) * (layer.water == "separate")

        def stress(z):
            soil = np.diff(np.minimum([*tops, np.inf], z)) @ weights
            return site.surcharge.pressure + soil - pore(z)

        def cohesion(z):
            return layer.cohesion + layer.cohesion_gradient * (z - tops[number])

        def side(z):
            return cohesion(z) + layer.k0 * stress(z) * np.tan(phi)

        functions = (stress, cohesion, pore, side, lambda z: side(z) * (bottom - z))
        return [bottom - top, phi, *(quad(f, top, bottom)[0] for f in functions)]

    return np.array([integrals(*pair) for pair in zip(cuts[:-1], cuts[1:], strict=True)]).T


def unbalanced(site, slices, theta, factor):
    """Thrust less slurry force, over the slurry force, in the trigonometric form."""
    h, phi, stress, cohesion, water, side, moment = slices
    mobilised = np.arctan(np.tan(phi) / factor)
    width = np.array([(h / np.tan(theta))[i + 1 :].sum() for i in range(len(h))])
    ends = 2 * (side * width + moment / np.tan(theta)) / site.trench.length
    shear = (cohesion / np.sin(theta) + ends) * np.cos(mobilised) / np.cos(theta - mobilised)
    thrust = stress / np.tan(theta) * np.tan(theta - mobilised) - shear / factor + water
    return thrust.sum() / (site.slurry.unit_weight * (h.sum() - site.slurry.depth) ** 2 / 2) - 1


@pytest.mark.parametrize("angles", ["bowl", "free"])
@pytest.mark.parametrize("seed", range(8))
def test_no_other_angles_are_more_critical(layered, seed, angles):
    site = layered(seed)
    result = analytic.slices_3d(site, toe="bottom", angles=angles)
    slices, found = slice_integrals(site, site.trench.depth), np.radians(result.slice_angles)
    assert unbalanced(site, slices, found, result.safety_factor) == approx(0, abs=1e-8)
    assert angles == "free" or (np.diff(found) <= 1e-12).all()
    bowl = [{"type": "ineq", "fun": lambda theta: -np.diff(theta)}] if angles == "bowl" else []
    for start in np.random.default_rng(seed).uniform(0.4, 1.4, (2, len(found))):
        rival = minimize(
            lambda theta: -unbalanced(site, slices, theta, result.safety_factor),
            -np.sort(-start),
            method="SLSQP",
            bounds=[(0.02, 1.57)] * len(found),
            constraints=bowl,
            tol=1e-12,
        )
        assert -rival.fun < 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_toe_search_against_brute_force(layered, seed):
    site = layered(seed)
    problem = trench_problem(site, "search", 1.0)
    toes = np.union1d(np.linspace(1e-6, 1, 1500) * site.trench.depth, problem.profile.bottom)
    for method, length in ((analytic.slices_2d, np.inf), (analytic.slices_3d, site.trench.length)):
        stack = slice_stack(problem.profile, toes, length)
        least = 1 / greatest_demand(stack, "bowl", problem.slurry_force(toes))[0].max()
        result = method(site)
        assert least * (1 - 1e-3) <= result.safety_factor <= least * (1 + 1e-6)
        assert min(result.toe_safety_factors) == approx(result.safety_factor)


def test_table_12():
    errors = {"2d": [], "3d": []}
    for pair in PAIRS:
        site = project_case(*pair).site
        for name, method in (("2d", analytic.slices_2d), ("3d", analytic.slices_3d)):
            errors[name].append(
                abs(method(site, toe="layers").safety_factor - TABLE_12[pair][name])
            )
    assert len(errors["2d"]) == 24 and max(errors["2d"]) <= 0.01
    assert sum(error <= 0.015 for error in errors["3d"]) >= 20


def test_search_finds_a_toe_inside_a_layer():
    result = analytic.slices_3d(project_case(6, 3).site)
    assert result.safety_factor == approx(1.777, abs=5e-4)
    assert result.toe_depth == approx(8, abs=0.25)


def test_k0_from_an_absurd_friction_angle_is_flagged():
    (warning,) = analytic.slices_3d(project_case(2).site).warnings
    assert (warning.code, warning.values["bottom"]) == ("k0-implausible", 21.8)
    assert round(warning.values["k0"], 2) == 0.06
    assert not analytic.slices_2d(project_case(2).site).warnings


@pytest.mark.parametrize("parts", [1, 3, 40])
def test_slices_reduce_to_the_wedge(silt, parts):
    pairs = (analytic.slices_2d, analytic.wedge_2d), (analytic.slices_3d, analytic.wedge_3d)
    for slices, wedge in pairs:
        found, expected = slices(silt, toe="bottom", parts=parts), wedge(silt)
        assert found.safety_factor == approx(expected.safety_factor, rel=1e-9)
        assert vars(found.forces) == approx(vars(expected.forces), rel=1e-4)


@pytest.mark.parametrize(("parts", "factor"), [(1, 1.386), (2, 1.211), (5, 1.155), (80, 1.143)])
def test_free_angles_depend_on_the_slicing(vaterland, parts, factor):
    result = analytic.slices_3d(vaterland(8.5), toe="bottom", angles="free", parts=parts)
    assert result.safety_factor == approx(factor, abs=5e-4)
    assert "free-angles" in codes_of(result.notes)


@pytest.mark.parametrize("seed", range(3))
def test_long_panel_tends_to_plane_strain(layered, seed):
    site = layered(seed)
    panels = [replace(site, trench=replace(site.trench, length=x)) for x in (5, 50, 500, 1e8)]
    factors = [analytic.slices_3d(panel, toe="bottom").safety_factor for panel in panels]
    assert (np.diff(factors) < 0).all()
    assert factors[-1] == approx(analytic.slices_2d(site, toe="bottom").safety_factor, rel=1e-5)


def test_equivalent_length_in_the_slices(vaterland):
    result = analytic.slices_3d(vaterland(8.5), relation="paper")
    assert (result.safety_factor, result.equivalent_length) == approx((0.9485, 9.330), abs=5e-4)
    with pytest.raises(analytic.InputError, match="L\\* must be positive"):
        analytic.slices_3d(vaterland(8.5), relation=lambda length, depth: 0.0)


def test_sand_with_no_support_at_the_top_has_no_strength_in_reserve(uniform):
    for site in uniform(friction_angle=30, slurry_depth=1), uniform(friction_angle=30, q=5):
        result = analytic.slices_2d(site)
        assert (result.safety_factor, result.required_slurry_weight) == (0, np.inf)
        assert result.warnings[-1].code == "face-unsupported"


def test_many_thin_layers_give_the_answer_of_one(silt):
    soil = vars(silt.layers[0])
    layers = [Layer(**{**soil, "bottom": z}) for z in np.linspace(0.1, 20, 200)]
    result = analytic.slices_3d(replace(silt, layers=layers), toe="bottom")
    assert result.safety_factor == approx(2.3420, abs=5e-5)
