"""A crust against the same ground in layers, against the infinite slope, and in the audit."""

from dataclasses import replace
from math import cos, radians, sin, tan

import cvxpy as cp
import numpy as np
import pytest

import analytic
import fela
from fela.audit import check_model
from fela.elastoplastic import strength_reduction
from fela.geometry import build_model

SAND = {"bottom": 30, "unit_weight": 19, "cohesion": 0, "friction_angle": 32}
CLAY = {"bottom": 30, "unit_weight": 18, "su": 20, "cohesion_gradient": 2}
LAYERS = [SAND | {"bottom": 0.4}, CLAY | {"bottom": 3}, SAND]
TRENCH = {"depth": 8, "width": 0.8, "guide_wall_depth": 1}
BANK = [[-6, -2], [-3, 0], [2, 0], [2, 1], [5, 2]]
SEAM = {"top": [[-1, 1], [12, 3]], "thickness": 0.3, "cohesion": 1, "friction_angle": 12}
ZONE = {"outline": [[4, 0], [9, 0], [9, 6], [4, 6]], "unit_weight": 20, "su": 40}
LEVEL = {
    "trench": {"trench": TRENCH},
    "panel": {"trench": TRENCH | {"length": 3}},
    "footing": {"footing": {"width": 2, "depth": 0.5}},
    "pit": {"excavation": {"depth": 2, "width": 6, "embedment": 2}},
}
UNEVEN = {
    "bank": {"trench": TRENCH | {"surface": BANK}},
    "banked panel": {"trench": TRENCH | {"surface": BANK, "length": 3}},
    "slope": {"slope": {"height": 5, "angle": 30, "seam": SEAM, "zones": [ZONE], "pond_depth": 4}},
    "steps": {"slope": {"surface": [[0, 0], [0, 2], [4, 3], [4, 3.3], [9, 1]], "width": 12}},
}


def case_of(structure, layers=LAYERS, **crust):
    return fela.case_from_dict({"layers": layers, **structure, "crust": crust or None})


@pytest.mark.parametrize("name", LEVEL)
def test_on_level_ground_a_crust_is_a_split_layer(name):
    crusted = build_model(case_of(LEVEL[name], cohesion=6, thickness=1.4))
    split = [
        SAND | {"bottom": 0.4, "cohesion": 6},
        CLAY | {"bottom": 1.4, "su": 26},
        CLAY | {"bottom": 3, "su": 22},
        SAND,
    ]
    # The audit of the layered case knows nothing of crusts.
    entries = {(True, "layers.1"): 1, (True, "layers.2"): 2, (False, "layers.2"): 3}

    def layered(soil):
        number = entries.get((soil.in_crust, soil.entry), 4)
        return replace(soil, in_crust=False, entry=f"layers.{number}")

    strata = tuple(replace(stratum, soil=layered(stratum.soil)) for stratum in crusted.strata)
    model = replace(crusted, soils=tuple(map(layered, crusted.soils)), strata=strata)
    assert check_model(case_of(LEVEL[name], split), model) == []


@pytest.mark.parametrize("name", LEVEL | UNEVEN)
def test_the_audit_accepts_a_crust_and_finds_one_that_differs(name):
    structure = (LEVEL | UNEVEN)[name]
    thickness = float(np.random.default_rng(len(name)).uniform(0.1, 2.5))
    case = case_of(structure, cohesion=6, thickness=thickness)
    model = build_model(case)
    assert check_model(case, model) == []
    for other in (
        case_of(structure, cohesion=6.01, thickness=thickness),
        case_of(structure, cohesion=6, thickness=1.01 * thickness),
    ):
        assert check_model(other, model)


@pytest.mark.parametrize("structure", [LEVEL["trench"], UNEVEN["bank"], UNEVEN["steps"]])
def test_a_crust_thicker_than_the_usual_block_passes_the_audit(structure):
    case = case_of(structure, cohesion=6, thickness=80)
    assert check_model(case, build_model(case)) == []


def test_a_thick_crust_is_more_cohesion():
    slope = {"slope": {"height": 5, "angle": 40, "base_depth": 8}}
    crusted = fela.bounds(case_of(slope, [SAND], cohesion=7, thickness=20), elements=80, steps=0)
    plain = fela.bounds(case_of(slope, [SAND | {"cohesion": 7}]), elements=80, steps=0)
    assert crusted.bracket == pytest.approx(plain.bracket, rel=1e-4)
    rates = crusted.sensitivities
    assert rates["crust.cohesion"] == rates["layers.1.cohesion"] > 0
    assert rates["crust.cohesion"] == pytest.approx(plain.sensitivities["layers.1.cohesion"], 1e-2)


def test_elastoplastic_reduction_counts_a_crust():
    slope = {"slope": {"height": 5, "angle": 40, "base_depth": 8}}
    crusted, plain = (
        strength_reduction(case, elements=40, steps=0).safety_factor
        for case in (
            case_of(slope, [SAND], cohesion=7, thickness=20),
            case_of(slope, [SAND | {"cohesion": 7}]),
        )
    )
    assert crusted == pytest.approx(plain, rel=1e-3)


def test_a_long_crust_on_rock_slides_as_the_infinite_slope(tmp_path):
    angle, height, thickness, cohesion = radians(35), 60, 0.5, 6
    run = height / tan(angle)
    under = [[0, -thickness], [run, height - thickness], [run, -20], [0, -20]]
    rock = {"outline": under, "unit_weight": 19, "cohesion": 2000, "friction_angle": 32}
    slope = {"slope": {"height": height, "angle": 35, "base_depth": 65, "zones": [rock]}}
    layers = [SAND | {"bottom": 70, "friction_angle": 15}]
    case = case_of(slope, layers, cohesion=cohesion, thickness=thickness)
    result = fela.bounds(case, elements=100, steps=2)
    by_cohesion = 1 / (19 * thickness * sin(angle) * cos(angle))
    exact = cohesion * by_cohesion + tan(radians(15)) / tan(angle)
    # The ends of a slope 200 thicknesses long hold a little more.
    assert 0.98 * exact < result.lower <= result.upper < 1.02 * exact
    assert result.sensitivities["crust.cohesion"] == pytest.approx(by_cohesion, rel=0.05)
    assert result.governing_layer == "the crust"
    result.save(tmp_path / "crust.fela")
    assert not fela.verify(tmp_path / "crust.fela").problems


def test_the_trench_methods_count_a_crust_as_a_layer():
    trench = {"trench": TRENCH | {"length": 3}, "slurry": {"unit_weight": 11}}
    methods = "wedge-2d", "slices-3d", "wedge-silo"
    crusted, split = (
        analytic.evaluate(case.site, methods, toe=8)
        for case in (
            case_of(trench, [SAND], cohesion=9, thickness=3),
            case_of(trench, [SAND | {"bottom": 3, "cohesion": 9}, SAND]),
        )
    )
    for name in methods:
        assert crusted[name].safety_factor == pytest.approx(split[name].safety_factor)
        assert crusted[name].notes == split[name].notes


def test_a_criterion_that_ignores_the_cohesion_refuses_a_crust():
    def fixed(stress, soil, factor):
        return [cp.norm(stress - cp.trace(stress) / 3 * np.eye(3), "fro") <= 30 / factor]

    case = case_of({"slope": {"height": 3, "angle": 60}}, [SAND], cohesion=6, thickness=1)
    with pytest.raises(fela.InputError, match="does not use soil.cohesion"):
        fela.bounds(case, criteria={1: fixed}, elements=40, steps=0)


def test_a_crack_cuts_through_the_crust():
    slope = {"slope": {"height": 5, "angle": 40, "crack": {"depth": 1.5, "x": 8}}}
    case = case_of(slope, [CLAY], cohesion=6, thickness=1)
    model = build_model(case)
    assert {soil.cohesion.value for soil in model.soils if soil.role == "crack"} == {0}
    assert check_model(case, model) == []


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"crust": {"cohesion": 5}}, "crust: .*thickness"),
        ({"crust": {"cohesion": 5, "thickness": 0}}, "crust: thickness"),
        ({"crust": {"cohesion": -1, "thickness": 1}}, "crust: cohesion"),
        ({"fields": {"cohesion": "su.csv"}}, "crust .* fields.cohesion"),
        ({"mesh": {}}, "crust needs"),
    ],
)
def test_what_cannot_take_a_crust_refuses_it(data, words):
    crust = {"cohesion": 5, "thickness": 1}
    with pytest.raises(fela.InputError, match=words):
        fela.case_from_dict({"layers": [SAND], "trench": TRENCH, "crust": crust} | data)
