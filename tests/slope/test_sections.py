"""Zones, loads, cracks, ponds and composite circles in the methods of slices."""

import math
from dataclasses import replace

import numpy as np
import pytest

import analytic
from analytic.site import Circle, Crack, Load, Seam, Zone
from analytic.slope.analysis import bishop_circle
from analytic.zoning import Zoning
from fela import case_from_dict

FULL = ["spencer", "morgenstern-price", "sarma", "janbu-generalised"]
CIRCLE = Circle(centre=(3, 18), radius=20)
SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4]]


def zone(outline, weight=20, cohesion=10, friction=25):
    return Zone(outline=outline, unit_weight=weight, cohesion=cohesion, friction_angle=friction)


def factors(site, methods=("fellenius", "bishop", *FULL), **options):
    return [result.safety_factor for result in analytic.evaluate(site, methods, **options).values()]


@pytest.mark.parametrize("more", [{"seismic": 0.1, "table": 6}, {"ru": 0.2}])
def test_level_zones_are_layers_and_the_later_one_wins(site, more):
    layers = [(3, 17, 5, 30), (8, 21, 25, 10), (40, 19, 15, 20)]
    zones = [
        zone([(-50, 2), (50, 2), (50, 30), (-50, 30)], 21, 25, 10),
        zone([(-50, 7), (-50, 12), (50, 12), (50, 7)], 17, 5, 30),
    ]
    zoned = site(15, 20, 19, zones=zones, circle=CIRCLE, **more)
    assert factors(zoned) == pytest.approx(factors(site(layers=layers, circle=CIRCLE, **more)))


@pytest.mark.parametrize("seed", range(3))
def test_the_weight_of_a_column_through_random_zones(site, seed):
    random = np.random.default_rng(seed)
    turns = np.exp(2j * np.pi * (np.arange(7) + random.uniform(0, 0.9, (3, 7))) / 7)
    stars = turns * random.uniform(2, 9, (3, 7)) + random.uniform(0, 12, (3, 1)) + 3j
    zones = [zone(np.c_[s.real, s.imag], 21 + n) for n, s in enumerate(stars)]
    x, y = random.uniform(-5, 18, 30), random.uniform(-8, 10, 30)
    column = 10 + (y[:, None] - 10) * (np.arange(2000) + 0.5) / 2000
    weights = np.full(column.shape, 20.0)
    for each in zones:
        weights[each.holds(x[:, None], column)] = each.unit_weight
    found = Zoning(site(zones=zones)).overburden(x, y)
    assert found == pytest.approx(weights.mean(1) * (10 - y), abs=0.05)


def test_a_section_and_its_mirror_image_agree(site):
    def facing(sign):
        ramp = Load(x=sorted([10 * sign, 18 * sign]), pressure=(10, 50)[::sign])
        return site(
            surface=[(0, 0), (14 * sign, 10)],
            zones=[zone([(2 * sign, -4), (20 * sign, 3), (9 * sign, 9)], 23, 20, 12)],
            loads=[ramp, Load(x=16 * sign, force=40)],
            crack=Crack(depth=2, water=True),
            circle=Circle(centre=(3 * sign, 18), radius=20),
            seismic=0.1,
        )

    assert factors(facing(-1)) == pytest.approx(factors(facing(1)), rel=1e-8)


@pytest.mark.parametrize("x", [None, 16])
@pytest.mark.parametrize("water", [False, True])
def test_a_plane_that_ends_in_a_crack_by_hand(site, water, x):
    """The plane rises at 1 in 2, and meets a crack 2 m deep at x = 16."""
    loads = [Load(x=(12, 20), pressure=(0, 40)), Load(x=5, force=30)]
    case = site(
        surface=[(0, 0), (10, 10)],
        slip_surface=[(0, 0), (20, 10)],
        crack=Crack(depth=2, water=water, x=x),
        loads=loads,
    )
    weight, push = 20 * (50 + 60 - 64) + 4 * 20 / 2 + 30, water * 9.81 * 2**2 / 2
    sin, cos = np.array([1, 2]) / math.sqrt(5)
    strength = 10 * 16 / cos + (weight * cos - push * sin) * math.tan(math.radians(25))
    result = analytic.corps_of_engineers(case)
    assert result.safety_factor == pytest.approx(strength / (weight * sin + push * cos))
    assert np.ravel(result.crack) == pytest.approx([16, 8, 16, 10])
    assert result.notes[0].code == "line-load-spread"
    assert result.notes[0].values["width"] == pytest.approx(1)


def test_the_worst_place_for_a_crack_is_no_better_than_a_given_one(site):
    def least(**crack):
        return bishop_circle(site(32, 10, angle=26.57, crack=Crack(depth=3.8, **crack))).factor

    anywhere = least(water=True)
    assert anywhere < least() < least(water=True, x=60)
    assert anywhere == pytest.approx(least(water=True, x=23.15), rel=1e-3)
    assert anywhere < least(water=True, x=28) < least(water=True, x=60)


def test_the_search_finds_the_failure_under_a_heavy_strip(site):
    """Fellenius's circle under a strip on clay carries 5.52c."""
    case = site(20, 0, 1, height=2, angle=20, loads=[Load(x=(15, 17), pressure=100)])
    assert bishop_circle(case).factor == pytest.approx(5.52 * 20 / 100, rel=0.005)


def test_a_circle_that_is_cut_off_at_the_base_by_hand(site):
    """In clay it is a balance of moments about the centre, with a normal force on the flat part."""
    case = site(40, 0, angle=90, base_depth=11, circle=Circle(centre=(0, 12), radius=15))
    x = np.linspace(-9, math.sqrt(221), 200_001)
    x, dx = (x[1:] + x[:-1]) / 2, x[1] - x[0]
    arc = 12 - np.sqrt(225 - x**2)
    flat, heights = arc < -1, 10 * (x > 0) - np.maximum(arc, -1)
    resisting = 40 * np.where(flat, 13, 15 * 15 / (12 - arc)).sum() * dx
    driving = (20 * heights * x * ~flat).sum() * dx
    assert factors(case, ["fellenius", "bishop"], slices=400) == pytest.approx(
        [resisting / driving] * 2, rel=1e-3
    )
    note = analytic.bishop(case).notes[-1]
    assert (note.code, note.values) == ("circle-cut-off", {"keys": ["base_depth"]})


def test_a_circle_follows_the_seam_on_request(fredlund_krahn):
    seam = Seam(top=[(0, 16), (180, 16)], thickness=1, cohesion=0, friction_angle=10)
    through = analytic.spencer(fredlund_krahn(seam=seam))
    assert through.notes[-1].code == "circle-under-seam"
    along = factors(fredlund_krahn(seam=seam, cut_off=True), ["bishop", *FULL])
    assert along == pytest.approx(
        factors(fredlund_krahn(seam=seam, base_depth=45), ["bishop", *FULL])
    )
    assert max(along) < 1.02 * min(along) < 0.75 * through.safety_factor


@pytest.mark.parametrize(("ru", "published"), [(0, 2.076), (0.25, 1.764)])
def test_sarma_and_janbu_agree_with_morgenstern_and_price(fredlund_krahn, ru, published):
    for slices in 20, 400:
        found = factors(fredlund_krahn(ru=ru), FULL[2:], slices=slices)
        assert found == pytest.approx([published] * 2, rel=0.01)


def test_the_critical_acceleration_brings_sarma_to_one(fredlund_krahn):
    critical = analytic.sarma(fredlund_krahn(seismic=0.1)).critical_acceleration
    assert analytic.sarma(fredlund_krahn(seismic=critical)).safety_factor == pytest.approx(1)


def test_two_ponds_are_a_pond_with_tail_water(site):
    dam = {"surface": [(0, 0), (20, 10), (24, 10), (44, 0)], "face": "right"}
    circle = Circle(centre=(40, 20), radius=22)
    two = site(**dam, circle=circle, pond_depth=(2, 7))
    one = replace(two, slope=replace(two.slope, pond_depth=2, phreatic=[(16, 8), (38, 3)]))
    assert factors(two) == pytest.approx(factors(one), rel=1e-5)  # their slices differ


def test_a_zone_that_is_not_there_and_a_sliver_are_named(site):
    zones = [zone([(0, 20), (5, 20), (5, 25)]), zone([(0, 0), (14, 0), (14, 9.8)], cohesion=30)]
    unused, sliver = analytic.janbu(site(zones=zones, circle=CIRCLE)).notes[:2]
    assert (unused.code, unused.values["number"]) == ("zone-outside-ground", 1)
    assert (sliver.code, sliver.values["number"]) == ("soil-sliver", 1)


def soil(outline=SQUARE, **keys):
    return {"outline": outline, "unit_weight": 20, "cohesion": 5, "friction_angle": 30} | keys


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"zones": [soil([[0, 0], [4, 4], [4, 0], [0, 4]])]}, r"zone 1: .*crosses.* at \(2, 2\)"),
        ({"zones": [soil(), soil([*SQUARE[:3], [2, 0], [0, 4]])]}, r"zone 2: .*itself at \(2, 0\)"),
        ({"zones": [soil([[0, 0], [4, 0], [2, 0], [2, 3]])]}, "touches itself"),
        ({"zones": [soil([[0, 0], [1, 1], [3, 3]])]}, "on one line"),
        ({"zones": [soil([[0, 0], [1, 1], [0, 0]])]}, "between 3 and"),
        ({"zones": [soil(bottom=3, name="fill")]}, "'fill'.*bottom is for a layer"),
        ({"zones": [soil(cohesion_gradient=-2)]}, "below 0"),
        ({"zones": [soil(saturated_unit_weight=22)], "ru": 0.1}, "zone 1: saturated_unit_weight"),
        ({"loads": [{"x": [5, 2], "pressure": 1}]}, r"loads\[1\]: x must run from less"),
        ({"loads": [{"x": 5, "pressure": 1}]}, "give force"),
        ({"loads": [{"x": [2, 5], "force": 1}]}, "give pressure"),
        ({"loads": [{"x": [2, 5]}]}, "either pressure"),
        ({"loads": [{"x": [2, 5], "pressure": [1, -1]}]}, "at least 0"),
        ({"loads": [{"x": 0.1, "force": 1}]}, "hangs over the vertical face"),
        ({"crack": {"depth": -1}}, "crack: depth must be at least 0"),
        ({"crack": {"depth": 1, "water": "full"}}, "true or false"),
        ({"crack": {"depth": 1, "x": 0}}, "on a vertical face"),
        ({"pond_depth": [1, 2]}, "falls both ways"),
        ({"cut_off": True}, "needs both"),
    ],
)
def test_bad_input_is_named(keys, message):
    layer = {"bottom": 20, "unit_weight": 20, "su": 50}
    with pytest.raises(analytic.InputError, match=message):
        case_from_dict({"layers": [layer], "slope": {"height": 10, "angle": 90} | keys})
