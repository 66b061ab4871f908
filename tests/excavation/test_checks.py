"""The checks of an excavation, against closed forms and hand calculations."""

import math

import numpy as np
import pytest

import analytic
from analytic.excavation.anchor import anchor_capacity
from analytic.excavation.bearing import bearing_factors
from analytic.excavation.blocks import dissipation
from analytic.excavation.pit import Pit
from analytic.notices import codes_of
from analytic.required import BY_METHOD
from analytic.site import Anchor, Aquifer, Excavation, GravityWall, Layer, Site, Surcharge, Water

CLAY = [(100, 20, 40, 0)]
SAND = [(100, 20, 0, 30)]


def site(layers=CLAY, table=None, load=0, **shape):
    """`layers` are (bottom, unit weight, c, φ)."""
    return Site(
        layers=[
            Layer(bottom=z, unit_weight=g, cohesion=c, friction_angle=f) for z, g, c, f in layers
        ],
        excavation=Excavation(**{"depth": 10, "width": 20} | shape),
        water=None if table is None else Water(depth=table, unit_weight=10),
        surcharge=Surcharge(pressure=load),
    )


@pytest.mark.parametrize(
    ("method", "shape", "number"),
    [
        (analytic.terzaghi, {}, 5.712 + 10 / (20 / math.sqrt(2))),
        (analytic.terzaghi, {"base_depth": 14}, 5.712 + 10 / 4),
        (analytic.prandtl, {}, 6.142 + 10 / 20),
        (analytic.prandtl, {"rough": True}, 6.142 + 2 * 10 / 20),
        (analytic.bjerrum_eide, {}, 5.14 * 1.1),
        (analytic.bjerrum_eide, {"width": 2, "length": 2}, 5.14 * 1.5 * 1.2),
    ],
)
def test_undrained_stability_numbers(method, shape, number):
    assert method(site(load=15, **shape)).safety_factor * 215 / 40 == pytest.approx(
        number, abs=1e-3
    )


def test_fine_fans_of_blocks_are_the_closed_forms():
    case = site()
    terzaghi = 20 / math.sqrt(2) * np.exp(-1j * np.linspace(0, 0.75 * np.pi, 400))
    prandtl = 20 / math.sqrt(2) * np.exp(-1j * np.linspace(0.25 * np.pi, 0.75 * np.pi, 400))
    fans = {analytic.terzaghi: np.r_[terzaghi, -20], analytic.prandtl: np.r_[20, prandtl, -20]}
    for method, corners in fans.items():
        with np.errstate(all="ignore"):
            factor = dissipation(Pit(case), corners[None], symmetric=False)[0] / 200
        assert factor == pytest.approx(method(case).safety_factor, rel=1e-5)


@pytest.mark.parametrize("shape", [{}, {"width": 3}, {"base_depth": 13, "rough": True}])
def test_blocks_improve_on_the_closed_forms_but_not_on_a_footing(shape):
    case = site(**shape)
    closed = min(analytic.terzaghi(case).safety_factor, analytic.prandtl(case).safety_factor)
    result = analytic.heave_blocks(case)
    assert (2 + math.pi) * 40 / 200 < result.safety_factor < closed
    assert result.upper_bound
    assert result.reach <= shape.get("base_depth", math.inf)


def test_blocks_gain_from_embedment_and_find_a_weak_layer():
    shapes = [{}, {"embedment": 5}, {"embedment": 5, "rough": True}]
    plain, embedded, rough = (analytic.heave_blocks(site(**s)).safety_factor for s in shapes)
    assert plain < embedded < rough
    weak = analytic.heave_blocks(site([(18, 20, 40, 0), (22, 20, 10, 0), (50, 20, 90, 0)]))
    assert weak.reach == pytest.approx(22, abs=0.01)
    assert weak.safety_factor < 0.8 * plain


def test_a_closed_form_is_a_bound_only_for_its_own_problem():
    assert analytic.terzaghi(site()).upper_bound
    others = [site(embedment=2), site(length=30), site([(12, 20, 40, 0), (50, 20, 60, 0)])]
    assert not any(analytic.terzaghi(case).upper_bound for case in others)


def test_bearing_factors():
    friction = math.tan(math.radians(30))
    assert bearing_factors(friction, rough=False) == pytest.approx((18.401, 30.140), abs=1e-3)
    assert bearing_factors(friction, rough=True) == pytest.approx((22.456, 37.162), abs=1e-3)
    for rough in False, True:
        limit = bearing_factors(1e-6, rough=rough)
        assert bearing_factors(0, rough=rough) == pytest.approx(limit, rel=1e-4)


@pytest.mark.parametrize("bottoms", [[100], [3, 9, 14, 100]])
def test_heave_with_friction_however_the_soil_is_split(bottoms):
    case = site([(z, 18, 10, 15) for z in bottoms], load=20, embedment=10, strut_depth=8)
    circle = analytic.heave_circle(case)
    assert (circle.resisting, circle.driving) == pytest.approx((27251.37, 14376.00), abs=0.01)
    results = circle, analytic.heave_bearing_smooth(case), analytic.heave_bearing_rough(case)
    assert [r.safety_factor for r in results] == pytest.approx([1.8956, 2.1557, 2.4445], abs=5e-5)


def test_the_circle_in_two_clays_by_hand():
    case = site([(15, 18, 20, 0), (100, 21, 50, 0)], embedment=10, strut_depth=10)
    resisting = 20 * 10 * 10 + 2 * 10**2 * (20 * math.pi / 6 + 50 * math.pi / 3)
    assert analytic.heave_circle(case).safety_factor == pytest.approx(resisting / (180 * 10**2 / 2))


def test_kranz_formula():
    assert anchor_capacity(240, 1500, *np.radians([10, 10, 15])) == pytest.approx(474.605, abs=1e-3)


@pytest.mark.parametrize(("length", "loaded"), [(30, False), (12, True)])
def test_kranz_closes_the_force_polygon(length, loaded):
    anchor = Anchor(depth=2, length=length, angle=10, force=150, wall_friction=20)
    result = analytic.kranz(site(SAND, load=10, embedment=4, anchor=anchor))
    run, end = anchor.end
    phi, delta, dip = np.radians([30, 20, 10])
    root = math.sqrt(math.sin(phi + delta) * math.sin(phi) / math.cos(delta))
    coulomb = math.cos(phi) ** 2 / (math.cos(delta) * (1 + root) ** 2)
    net = coulomb * (10 * (14**2 - end**2) + 10 * (14 - end))
    weight = run * (20 * (14 + end) / 2 + 10 * loaded)
    lean = phi - math.atan2(14 - end, run)
    unknowns = [[math.sin(lean), -math.cos(dip)], [math.cos(lean), math.sin(dip)]]
    _, pull = np.linalg.solve(unknowns, [-net * math.cos(delta), weight - net * math.sin(delta)])
    assert result.safety_factor == pytest.approx(pull / 150)


def test_a_gravity_wall_in_wet_sand_by_hand():
    case = site(
        SAND, table=0, depth=4, embedment=5, gravity_wall=GravityWall(width=4, unit_weight=19)
    )
    active, passive, outside, inside, weight = 135, 375, 405, 125, 19 * 4 * 9
    sliding = (weight * math.tan(math.radians(30)) + passive) / (active + outside - inside)
    turning = (passive * 5 / 3 + weight * 2) / ((active + outside) * 3 - inside * 5 / 3)
    assert analytic.wall_sliding(case).safety_factor == pytest.approx(sliding)
    assert analytic.wall_overturning(case).safety_factor == pytest.approx(turning)
    assert codes_of(analytic.wall_sliding(case).warnings) == ["base-uplift-left-out"]


def test_water_under_the_floor_by_hand():
    layers = [(12, 18, 0, 30), (100, 20, 0, 30)]
    case = site(layers, table=2, embedment=6)
    assert analytic.floor_seepage(case).safety_factor == pytest.approx(8 * 20 / (10 * 8))
    assert analytic.floor_uplift(case).safety_factor == pytest.approx(116 / (10 * (4 + 6)))
    confined = site(layers, table=2, aquifer=Aquifer(depth=20, head_depth=3))
    assert analytic.floor_uplift(confined).safety_factor == pytest.approx(196 / 170)


def test_each_check_says_what_it_lacks():
    outcomes = analytic.evaluate(site(SAND))
    lacks = {"terzaghi": "φ = 0", "heave-circle": "strut_depth", "kranz": "anchor"}
    lacks |= {"wall-sliding": "gravity_wall", "floor-seepage": "water table"}
    assert all(word in outcomes[name].reason for name, word in lacks.items())


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"width": 0}, "width must be greater than 0"),
        ({"strut_depth": 11}, "strut_depth must be at most 10"),
        ({"embedment": 5, "base_depth": 12}, "base_depth .* below the toe"),
        ({"aquifer": Aquifer(depth=8, head_depth=1)}, "aquifer: depth"),
    ],
)
def test_an_impossible_pit_names_its_field(shape, message):
    with pytest.raises(analytic.InputError, match=message):
        site(**shape)


def test_required_factors_belong_to_methods_that_exist():
    assert set(BY_METHOD) <= set(analytic.method_names())
    assert [row.low for row in analytic.required_factors("heave-circle")] == [
        1.6,
        1.3,
        2.5,
        2,
        1.7,
        2,
    ]
    with pytest.raises(analytic.InputError, match="did you mean 'bishop'"):
        analytic.required_factors("bishops")
