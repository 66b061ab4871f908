"""Geometry that misses by a rounding or a hair, and reinforcement and water at awkward levels."""

import random
from dataclasses import replace

import numpy as np
import pytest

import analytic
import fela
from analytic.notices import codes_of
from analytic.site.snapping import snapped_site
from fela.audit import check_model
from fela.case import snapped_case
from fela.geometry import build_model, site_notes
from fela.model import Problem
from fela.result import difference
from fela.sensitivity.materials import Materials

FILL = {"unit_weight": 20, "cohesion": 5, "friction_angle": 25}
CLAY = {"unit_weight": 18, "cohesion": 30, "friction_angle": 0}
SAND = {"unit_weight": 20, "cohesion": 0, "friction_angle": 30}
BAR = {"capacity": 130, "pull_out": 50}


def site_of(*layers, **sections):
    return fela.Site(layers=[soil | {"bottom": bottom} for soil, bottom in layers], **sections)


def faults(site):
    return check_model(fela.Case(site=site), build_model(site, 1))


def slope(near, dx, dy):
    """Its parts all meet, but for what `near` adds to each number."""

    def line(*points):
        """The x of 14 and beyond 16 meet nothing, so they are left alone."""
        return [
            (round(x + dx, 9) + near() * (x <= 16 and x != 14), round(y + dy, 9) + near())
            for x, y in points
        ]

    surface = [(round(x + dx, 9), round(y + dy, 9)) for x, y in ((0, 0), (8, 4), (10, 4), (16, 8))]
    shape = {
        "surface": surface,
        "base_depth": 8 + abs(near()),
        "zones": [CLAY | {"outline": line((8, 4), (10, 4), (13, 6), (20, 6), (20, 0), (0, 0))}],
        "seam": {"top": line((14, 4), (24, 4)), "thickness": 0.5, **_strength(FILL)},
        "phreatic": line((0, 0), (8, 4), (20, 6)),
        "loads": [{"x": [x for x, _ in line((16, 8), (19, 8))], "pressure": 10}],
        "crack": {"x": 22 + dx, "depth": 2 + near()},
        "nails": [BAR | {"elevation": round(4 + dy, 9) + near(), "length": 7, "angle": 10}],
    }
    return site_of((FILL, 2), (CLAY, 4 + near()), (FILL, 20), slope=shape)


def _strength(soil):
    return {key: soil[key] for key in ("cohesion", "friction_angle")}


def trench(near, dx, dy):
    top, half = 1 + abs(dy) % 1, 0.3 + abs(dx) % 0.3
    patches = [
        {"pressure": 20, "x": [half + abs(near()), 3.1]},
        {"pressure": 30, "x": [3.1 + near(), 5], "depth": top + near()},
    ]
    return site_of(
        (FILL, top + near()),
        (CLAY, top + 7 + near()),
        (FILL, 30),
        trench={"depth": top + 7, "width": 2 * half, "guide_wall_depth": top},
        slurry={"unit_weight": 11, "depth": top + near()},
        water={"depth": top + near()},
        crust={"cohesion": 3, "thickness": top + near()},
        surcharge={"patches": patches},
    )


def pit(near, dx, dy):
    depth, embedment = 6 + abs(dy) % 1, 3 + abs(dx) % 1
    shape = {"depth": depth, "width": 10, "embedment": embedment, "wall": {}}
    return site_of(
        (FILL, 2 + near()),
        (CLAY, depth + near()),
        (FILL, depth + embedment + near()),
        (CLAY, 40),
        excavation=shape | {"struts": [{"depth": 2}, {"depth": depth - abs(near())}]},
        water={"depth": depth + near()},
        surcharge={"patches": [{"pressure": 20, "x": [5 + abs(near()), 8]}]},
    )


def footing(near, dx, dy):
    depth = 1 + abs(dy) % 1
    shape = {"width": 3, "depth": depth, "pressure": 100}
    return site_of(
        (FILL, depth + near()), (CLAY, 20), footing=shape, water={"depth": depth + near()}
    )


def numbers(data):
    if isinstance(data, dict | list | tuple):
        parts = data.values() if isinstance(data, dict) else data
        return [number for part in parts for number in numbers(part)]
    return [data] if isinstance(data, int | float) else []


def numbers_of(site):
    return numbers(fela.case_to_dict(fela.Case(site=site)))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("make", [slope, trench, pit, footing])
def test_a_case_shifted_by_odd_decimals_snaps_back_and_passes_the_audit(make, seed):
    rng = random.Random(seed)
    dx, dy = (round(rng.uniform(-90, 900), rng.randint(1, 3)) for _ in range(2))
    hair = (0.0, 1e-14, 1e-10, 1e-8, 1e-6, 1e-3)[seed % 6]
    exact, given = make(lambda: 0.0, dx, dy), make(lambda: rng.uniform(-hair, hair), dx, dy)
    site, notices = snapped_site(given)
    assert numbers_of(site) == pytest.approx(numbers_of(exact), abs=1e-9, rel=0)
    assert codes_of(notices) == ["snapped"] * (hair > 1e-9)
    assert snapped_site(site) == (site, ())
    assert faults(site) == []


THIN = {
    "layer at the floor": site_of(
        (FILL, 7.9995), (CLAY, 8.0005), (FILL, 20), trench={"depth": 8, "width": 1}
    ),
    "crust": site_of(
        (SAND, 20), footing={"width": 5, "depth": 0.002}, crust={"cohesion": 5, "thickness": 0.001}
    ),
    "layer under the toe": site_of(
        (FILL, 6), (CLAY, 6.001), slope={"height": 6, "angle": 30, "base_depth": 6.001}
    ),
    "weaker layer on the base": site_of(
        (FILL, 7.999), (CLAY, 20), slope={"height": 6, "angle": 30, "base_depth": 8}
    ),
    "seam on the base": site_of(
        (FILL, 20),
        slope={"height": 6, "angle": 30, "base_depth": 6.001}
        | {"seam": {"top": [(0, 0), (30, 0)], "thickness": 0.001, **_strength(SAND)}},
    ),
    "zone": site_of(
        (FILL, 20),
        slope={"height": 6, "angle": 45}
        | {"zones": [CLAY | {"outline": [(0, 0), (6, 6), (6, 5.999), (0, -0.001)]}]},
    ),
    "gap over the tolerance": site_of((FILL, 7.99), (CLAY, 20), trench={"depth": 8, "width": 1}),
}


@pytest.mark.parametrize("name", THIN)
def test_what_is_thin_on_purpose_stays(name):
    assert snapped_site(THIN[name]) == (THIN[name], ())


def test_a_sliver_over_a_zone_does_not_govern(tmp_path):
    def bank(top):
        outline = [(-20, 0), (0, 0), (6, top), (30, top), (30, -4), (-20, -4)]
        shape = {"surface": [(0, 0), (6, 6)], "base_depth": 12}
        return site_of((SAND, 20), slope=shape | {"zones": [CLAY | {"outline": outline}]})

    result = fela.bounds(bank(5.999), elements=60, steps=0, out=tmp_path)
    assert result.case.site == bank(6) and 1.3 < result.lower < 1.52 < result.upper
    (said,) = (each for each in fela.load_result(tmp_path).notices if each.code == "snapped")
    assert (said.values["keys"], said.values["distances"]) == (["slope.zones.1.outline"], [0.001])
    assert fela.verify(tmp_path).ok
    sliced = analytic.evaluate(bank(5.999), "bishop")["bishop"]
    assert sliced.safety_factor == pytest.approx(1.52, rel=0.05) and said in sliced.warnings


@pytest.mark.parametrize("toe", [0.1, 1.2, 3.3, 101.7])
def test_a_base_at_the_level_of_the_toe(toe):
    shape = {"surface": [(0, toe), (20, round(toe + 10, 1))], "base_depth": 10}
    assert faults(site_of((FILL, 10), slope=shape)) == []


BASE_AT_TOE = site_of((FILL, 10), slope={"surface": [(0, 1.2), (20, 11.2)], "base_depth": 10})
SOFT = CLAY | {"cohesion": 20, "unit_weight": 19.4}
GEOGRID_AT_TOE = site_of(
    (SOFT, 6),
    (SOFT, 9),
    slope={"surface": [(0, 9), (10, 9), (20, 3), (30, 3)], "base_depth": 9}
    | {"crack": {"depth": 2, "water": True}}
    | {"geogrids": [{"elevation": 3, "length": 20, "capacity": 169, "pull_out": 200}]},
)
LONG_NAIL = site_of(
    (SOFT | {"unit_weight": 16}, 6),
    slope={"surface": [(0, 0), (3, 6)], "base_depth": 6}
    | {"nails": [BAR | {"elevation": 3, "length": 15, "plate": 2}]},
)
DEEP = {"unit_weight": 18, "su": 80, "criterion": "drucker-prager", "tensile_strength": 5}
DEEP_CRITERION = site_of(
    ({"unit_weight": 18, "su": 50}, 30), (DEEP, 50), footing={"width": 2, "pressure": 150}
)


@pytest.mark.parametrize(
    ("site", "low", "high"),
    [
        (BASE_AT_TOE, 1.348, 1.359),  # as with the toe at 0
        (GEOGRID_AT_TOE, 1.133, 1.225),  # as with the sheet 5 cm higher
        (LONG_NAIL, 1.326, 1.479),  # as with one more point on the surface
        (DEEP_CRITERION, 1.7138, 1.7139),  # Prandtl's
    ],
)
def test_awkward_cases_agree_with_their_plain_equivalents(site, low, high):
    result = fela.bounds(site, elements=60, steps=0)
    assert 0.85 * low < result.lower < high and low < result.upper < 1.15 * high


@pytest.mark.parametrize(
    "row",
    [
        {"elevation": 0.3, "length": 5, "plate": 1},  # a rounding under the toe
        {"elevation": 3, "length": 5, "plate": 1},  # on the bench
        {"elevation": 2, "length": 60, "angle": 50},  # under the usual block
    ],
)
def test_reinforcement_at_a_toe_or_beyond_the_block(row):
    shape = {"surface": [(0, 0.1 + 0.2), (3, 3), (5, 3), (8, 6)], "nails": [BAR | row]}
    assert faults(site_of((FILL, 10), slope=shape)) == []


TWO_WEIGHTS = FILL | {"unit_weight": 16, "saturated_unit_weight": 22}
BANK, DAM = [(0, 0), (12, 6)], [(0, 0), (12, 6), (15, 6), (27, 0)]
STEP = [(0, 0), (7, 1), (7, 3), (20, 5)]
LENS = TWO_WEIGHTS | {"saturated_unit_weight": 19, "outline": [(3, -1), (16, 0), (11, 5)]}


@pytest.mark.parametrize(
    "shape",
    [
        {"surface": BANK, "phreatic": [(0, -1), (20, 5)]},
        {"surface": BANK, "phreatic": [(0, -30), (20, 8)]},
        {"surface": BANK, "phreatic": STEP, "zones": [LENS], "seismic": 0.1},
        {"surface": BANK, "phreatic": STEP, "pond_depth": 4, "drawdown": 1},
        {"surface": BANK, "phreatic": STEP, "crack": {"x": 14, "depth": 3}},
        {"surface": DAM, "phreatic": [(9, 5), (14, 4), (14, 2), (25, 1)], "pond_depth": (1, 5)},
    ],
)
def test_two_unit_weights_under_a_sloping_or_stepped_line_pass_the_audit(shape):
    site = site_of((TWO_WEIGHTS, 3), (TWO_WEIGHTS | {"cohesion": 8}, 20), slope=shape)
    model = build_model(site, 1)
    assert check_model(fela.Case(site=site), model) == []
    moist = [replace(layer, saturated_unit_weight=None) for layer in site.layers]
    assert check_model(fela.Case(site=replace(site, layers=moist)), model)


@pytest.mark.parametrize("side", [1, -1])
def test_slices_weigh_soil_under_the_line_as_they_do_a_heavier_zone(side):
    def factor(soil, line, zones=()):
        shape = {"surface": [(side * x, y) for x, y in BANK], "seismic": 0.1, "zones": zones}
        shape |= {"phreatic": [(side * x, y) for x, y in line]}
        shape |= {"circle": {"centre": (side * 4, 11), "radius": 13}}
        return analytic.evaluate(site_of((soil, 20), slope=shape), "spencer")[
            "spencer"
        ].safety_factor

    outline = [(side * x, y) for x, y in (*STEP, (20, -9), (-9, -9), (-9, 0))]
    zones = [FILL | {"unit_weight": 22, "outline": outline}]
    steep = [(0, 0), (7, 1), (7.0001, 3), (20, 5)]
    expected = factor(FILL | {"unit_weight": 16}, STEP, zones)
    assert factor(TWO_WEIGHTS, STEP) == pytest.approx(expected, rel=5e-4)
    assert factor(TWO_WEIGHTS, steep) == pytest.approx(expected, rel=5e-4)


def case_in_python(keys):
    return fela.Case(site=fela.Site(**keys))


@pytest.mark.parametrize("read", [case_in_python, fela.case_from_dict])
def test_a_base_and_heads_a_hair_outside_the_ground_move_onto_it(read):
    def case(miss):
        nails = [BAR | {"elevation": 8 + miss, "length": 7, "angle": 10}]
        shape = {"height": 8, "angle": 50, "base_depth": 8 - miss, "nails": nails}
        layers = [FILL | {"bottom": 8 - miss}, SAND | {"bottom": 20}]
        return snapped_case(read({"layers": layers, "slope": shape}))

    moved = case(0.004)
    assert moved.site == case(0).site
    assert codes_of(moved.warnings).count("snapped") == 1
    for key in "slope.base_depth", "slope.nails.1.elevation", "layers.1.bottom":
        assert f"{key} by 4 mm" in " ".join(moved.warnings)
    with pytest.raises(fela.InputError, match="above the lowest ground"):
        case(0.006)


def test_a_geogrid_a_hair_under_the_toe_moves_up_to_it():
    def site(elevation):
        grids = [BAR | {"elevation": elevation, "length": 7}]
        return site_of((FILL, 20), slope={"height": 8, "angle": 50, "geogrids": grids})

    moved, notices = snapped_site(site(-0.002))
    assert (moved, codes_of(notices)) == (site(0), ["snapped"])
    with pytest.raises(fela.InputError, match="on no face"):
        site(-0.006)


def test_the_result_of_a_case_that_was_not_snapped_is_said_to_be_that():
    given = fela.Case(site=site_of((FILL, 4.001), (CLAY, 20), trench={"depth": 4, "width": 1}))
    problem = Problem(build_model(given, 1), "safety-factor", 1.0)
    assert "moved to meet" in difference(snapped_case(given), problem, given, problem)


def two_weights(**shape):
    wet = {"unit_weight": 16, "saturated_unit_weight": 22, "su": 30}
    line = [(0, -8), (20, 2)]
    return site_of((wet, 12), slope={"height": 4, "angle": 30, "phreatic": line, **shape})


def test_shaken_level_ground_has_its_saturated_weight_under_a_sloping_water_line():
    notices = site_notes(two_weights(seismic=0.2))
    (slides,) = (each for each in notices if each.code == "level-ground-slides")
    assert slides.values["factor"] == pytest.approx(30 / (0.2 * (2 * 16 + 10 * 22)))


def test_soil_that_a_load_replaces_is_saturated_under_a_sloping_water_line():
    site = two_weights()
    materials = Materials(fela.Case(site=site), build_model(site, 1))
    places = np.array([[18, 0.9], [18, 1.1], [10, 0.9]])
    assert materials.is_under_water(places).tolist() == [True, False, False]
