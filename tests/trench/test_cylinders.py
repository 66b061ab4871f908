from dataclasses import replace
from math import cos, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import dblquad, quad
from scipy.optimize import brentq

import analytic
from analytic.notices import codes_of
from analytic.trench.circular import rotating_prisms
from analytic.trench.cylinder import cylinders
from analytic.trench.plans import Parabola, Semicircle
from analytic.trench.prisms import prisms
from analytic.trench.problem import trench_problem
from analytic.trench.uniform import mean_soil

SEMICIRCLE, PARABOLA = Semicircle(6.0, np.array([[3.0]])), Parabola(6.0, np.array([[4.0]]))
HALF_WIDTHS = {3.0: lambda x: sqrt(9 - x**2), 4.0: lambda x: 3 * sqrt(1 - x / 4)}


def setting(site, toes):
    problem, toes = trench_problem(site, "search", 1.0), np.atleast_1d(toes).astype(float)
    return problem, mean_soil(problem, toes).column(), toes[:, None]


def rotating(site, toe, x, z, side_cohesion=False):
    problem, soil, toes = setting(site, toe)
    centre = np.atleast_2d(x), np.atleast_2d(z)
    return rotating_prisms(problem, soil, PARABOLA, toes, centre, side_cohesion)


def test_inclined_cylinder_against_quadrature(uniform):
    a, theta = 3.05, radians(23)
    site = uniform(length=2 * a, water=3, slurry_depth=1, q=7, friction_angle=30)
    toe = a / sin(theta)
    body = cylinders(trench_problem(site, "search", 1.0), np.array([toe]))

    def over_face(function, top):
        return dblquad(function, top, toe, 0, lambda z: sqrt(a**2 - (z * sin(theta)) ** 2))[0] * 2

    def reach(y, z):
        return (sqrt(a**2 - y**2) - z * sin(theta)) / cos(theta)

    volume, submerged = over_face(reach, 0), over_face(reach, 3)
    assert (volume, submerged) == approx((52.590, 16.474), abs=5e-4)
    top = quad(lambda y: reach(y, 0), -a, a)[0]
    assert body.weight == approx(18 * volume - 10 * submerged + 7 * top)
    assert body.water == approx(10 * over_face(lambda y, z: z - 3, 3))
    assert body.unit_support == approx(over_face(lambda y, z: z - 1, 1))


@pytest.mark.parametrize(
    ("water", "volume", "required"),
    [(None, "exact", 6.0), (None, "printed", 4.712), (0, "exact", 12.667), (0, "printed", 12.094)],
)
def test_inclined_cylinder_in_sand(uniform, water, volume, required):
    result = analytic.inclined_cylinder(uniform(friction_angle=30, water=water), volume=volume)
    assert result.required_slurry_weight == approx(required, abs=5e-4)
    assert result.safety_factor == approx(11 / required, rel=1e-3)
    assert result.angle == approx(60, abs=0.01)
    assert ("printed-volume" in codes_of(result.notes)) == (volume == "printed")


@pytest.mark.parametrize(("weight", "depth", "required"), [(18, 6.5, 15.00), (20, 6.1, 17.79)])
def test_example_of_ji_and_yu(uniform, weight, depth, required):
    soil = {"unit_weight": weight, "cohesion": 7, "friction_angle": 35}
    result = analytic.inclined_cylinder(uniform(length=6.1, water=3, slurry_depth=3.1, **soil))
    assert result.required_slurry_weight == approx(required, abs=5e-3)
    assert result.toe_depth == approx(depth, abs=0.05)


def test_inclined_cylinder_must_fit_in_the_trench(uniform):
    with pytest.raises(analytic.NotApplicable, match="no body of this shape"):
        analytic.inclined_cylinder(uniform(length=50, friction_angle=30))


@pytest.mark.parametrize("plan", [SEMICIRCLE, PARABOLA])
@pytest.mark.parametrize("water", [1.0, 5.0, 9.0])
def test_prisms_against_quadrature(li, plan, water):
    problem, soil, toes = setting(replace(li, water=replace(li.water, depth=water)), 8)
    reach, slope = plan.thickness.item(), 1.5
    half = HALF_WIDTHS[reach]
    body = prisms(problem, soil, plan, toes, np.arctan(slope), True)

    def load(x):
        return 2 * half(x) * (40 + 18 * (8 - slope * x) - 10 * max(8 - slope * x - water, 0))

    assert body.weight.item() == approx(quad(load, 0, reach)[0])
    x = reach * np.sin(np.linspace(0, pi / 2, 4000))
    pieces = np.hypot(np.diff(x), np.diff([half(value) for value in x]))
    side = 2 * pieces @ (8 - slope * (x[1:] + x[:-1]) / 2)
    assert body.side_shear.item() == approx(10.7 * side, rel=1e-6)


@pytest.mark.parametrize(
    ("method", "options", "side_cohesion", "required", "angle"),
    [
        (analytic.semi_cylinder, {}, True, 9.751, 75.4),
        (analytic.semi_cylinder, {}, False, 11.347, 78.0),
        (analytic.parabolic, {"thickness": 4}, True, 9.836, 75.5),
        (analytic.parabolic, {"thickness": 4}, False, 11.470, 77.0),
    ],
)
def test_example_of_li(li, method, options, side_cohesion, required, angle):
    result = method(li, toe="bottom", side_cohesion=side_cohesion, **options)
    assert result.required_slurry_weight == approx(required, abs=5e-4)
    assert result.angle == approx(angle, abs=0.06)


@pytest.mark.parametrize(
    ("method", "plan", "options", "side_cohesion", "all_submerged"),
    [
        (analytic.semi_cylinder, SEMICIRCLE, {}, True, 11.25),
        (analytic.semi_cylinder, SEMICIRCLE, {}, False, 13.93),
        (analytic.parabolic, PARABOLA, {"thickness": 4}, True, 10.71),
        (analytic.parabolic, PARABOLA, {"thickness": 4}, False, 13.19),
    ],
)
def test_prism_search_against_brute_force(li, method, plan, options, side_cohesion, all_submerged):
    problem, soil, toes = setting(li, np.linspace(2, 30, 1000))

    def greatest(rise):
        angles = np.arctan(rise / plan.thickness) * np.linspace(0.3, 1, 100)
        return prisms(problem, soil, plan, toes, angles, side_cohesion).slurry_weight.max()

    # Keeping the base under the water table misses the critical body.
    assert greatest(toes - 1) == approx(all_submerged, abs=0.01)
    found = method(li, side_cohesion=side_cohesion, **options).required_slurry_weight
    assert all_submerged < greatest(toes) <= found <= greatest(toes) + 1e-3


def test_warns_of_a_panel_too_long_for_the_shape(uniform):
    for method in analytic.inclined_cylinder, analytic.semi_cylinder, analytic.parabolic:
        assert method(uniform(length=30, friction_angle=30)).warnings[0].code == "panel-too-long"
        assert not method(uniform(length=6, friction_angle=30)).warnings


def test_rules_for_the_thickness(li):
    def thickness(**options):
        return analytic.parabolic(li, toe="bottom", **options).surface[-1][0]

    assert thickness(compressive_strength=21.37) == approx(4.000, abs=5e-4)
    assert thickness() == approx(3 / (tan(radians(14)) + 0.5))
    assert thickness(arch_factor=1) == approx(6.02, abs=5e-3)
    with pytest.raises(analytic.InputError, match="give one"):
        thickness(thickness=4, arch_factor=1)


def test_circular_base_check_value(li):
    body = rotating(li, 30, -40.0, 0.0)
    assert body.slurry_weight.item() == approx(11.116, abs=5e-4)
    assert body.weight.item() == approx(8 * 442.76 + (10 + 40) * 16, abs=0.05)


@pytest.mark.parametrize(("toe", "x0", "z0", "water"), [(10, -9, -1, 7), (30, -95, -1, 1)])
def test_circular_base_against_quadrature(li, toe, x0, z0, water):
    """In the second case the slurry's force passes inside the friction circle."""
    radius = np.hypot(x0, toe - z0)

    def base(x):
        return z0 + sqrt(radius**2 - (x - x0) ** 2)

    def over_plan(function):
        return quad(lambda x: 2 * HALF_WIDTHS[4.0](x) * function(x), 0, 4)[0]

    def load(x):
        return 40 + 18 * base(x) - 10 * max(base(x) - water, 0)

    pore = 6 * 10 * (toe - water) ** 2 / 2
    moment = over_plan(lambda x: load(x) * (x - x0) - 10.7 * radius**2 / (base(x) - z0))
    moment += pore * (toe - (toe - water) / 3 - z0)
    vertical = over_plan(lambda x: load(x) - 10.7 * (x - x0) / (base(x) - z0))

    def excess(force):
        reaction = np.hypot(force - pore + 10.7 * 16, vertical)
        return moment - force * (2 * toe / 3 - z0) - radius * sin(radians(14)) * reaction

    body = rotating(replace(li, water=replace(li.water, depth=water)), toe, x0, z0)
    assert body.thrust.item() == approx(brentq(excess, pore - 1e3, 1e6), rel=1e-6)


@pytest.mark.parametrize("side_cohesion", [False, True])
@pytest.mark.parametrize("degrees", [50, 80])
def test_flat_arc_is_the_plane_base(li, degrees, side_cohesion):
    problem, soil, toes = setting(li, 30)
    angle = radians(degrees)
    plane = prisms(problem, soil, PARABOLA, toes, angle, side_cohesion)
    arc = rotating(li, 30, -1e7 * sin(angle), 30 - 1e7 * cos(angle), side_cohesion)
    assert arc.thrust == approx(plane.thrust, rel=1e-4)


@pytest.mark.parametrize("toe", [8, 30])
def test_centre_search_against_brute_force(li, toe):
    x, z = (
        v.ravel() for v in np.meshgrid(-np.geomspace(1, 3e3, 200), 1 - np.geomspace(1, 3e3, 60))
    )
    under_ground = np.hypot(4 - x, z) <= np.hypot(x, toe - z)
    brute = rotating(li, toe, x[under_ground], z[under_ground]).slurry_weight.max()
    found = analytic.parabolic_circular(li, toe=toe, thickness=4).required_slurry_weight
    assert brute - 2e-3 <= found <= brute + 0.03


def test_slurry_shear_strength_lowers_the_required_weight(li):
    gelled = replace(li, slurry=replace(li.slurry, shear_strength=0.05))
    plain, found = (analytic.parabolic_circular(site, toe="bottom") for site in (li, gelled))
    relief = 2 * 0.05 / 1.0 + pi * 0.05 / 30
    assert plain.required_slurry_weight - found.required_slurry_weight == approx(relief)
    assert not found.warnings
