"""Patches beside a pit: their models, their refusals, and what the simplified methods say."""

from dataclasses import replace

import numpy as np
import pytest

import fela
from analytic.excavation import METHODS
from analytic.notices import codes_of
from fela.audit import check_model
from fela.geometry import build_model

LAYERS = [
    {"bottom": 3, "unit_weight": 18, "cohesion": 8, "friction_angle": 28},
    {"bottom": 30, "unit_weight": 18, "su": 40},
]
ANCHOR = {"depth": 2.5, "length": 9, "angle": 20, "capacity": 200}
BRACED = {"wall": {"plastic_moment": 300, "toe_capacity": 80}, "struts": [{"depth": 1}]}
BLOCK = {"gravity_wall": {"width": 2, "unit_weight": 21}}
PITS = [
    {"rough": True},
    {**BRACED, "anchors": [ANCHOR]},
    BLOCK,
    {"length": 11},
    {"length": 8, "base_depth": 14},
    {"length": 6, **BLOCK},
]


def pit_with(patches, **keys):
    pit = {"depth": 5, "width": 8, "embedment": 2, **keys}
    surcharge = {"pressure": 5, "patches": patches}
    return fela.Site(layers=LAYERS, water={"depth": 2}, excavation=pit, surcharge=surcharge)


def random_patches(random, is_3d):
    patches, near = [], 6.0
    for _ in range(2):
        x = near + random.uniform(0.2, 1) + np.array([0, random.uniform(0.7, 3)])
        patch = {"pressure": random.uniform(20, 90), "rigid": bool(random.integers(2))}
        patch |= {"depth": random.choice([None, 1.2]), "x": sorted(x * random.choice([-1, 1]))}
        y = random.choice([-3.0, 1.0])
        patches.append(patch | ({"y": [y, 3.0]} if is_3d else {}))
        near = x[1]
    if random.integers(2):
        patches += [patch | {"x": [-patch["x"][1], -patch["x"][0]]} for patch in patches]
    return patches


@pytest.mark.parametrize("seed", range(12))
def test_the_model_is_that_of_the_case_and_of_no_other(seed):
    keys = PITS[seed % len(PITS)]
    patches = random_patches(np.random.default_rng(seed), "length" in keys)
    model = build_model(site := pit_with(patches, **keys))
    assert check_model(fela.Case(site=site), model) == []
    for change in {"pressure": 100}, {"rigid": not patches[0]["rigid"]}, {"depth": 0.7}:
        other = pit_with([patches[0] | change, *patches[1:]], **keys)
        assert check_model(fela.Case(site=other), model)


def test_a_strut_of_a_whole_pit_bears_on_both_walls():
    site = pit_with([{"pressure": 50, "x": [5, 7]}], **BRACED)
    model = build_model(site)
    strut, *toes = model.structure.props
    assert (strut.point, strut.far_end) == ((4, -1), (1, (-4, -1)))
    fixed = replace(model.structure, props=(replace(strut, far_end=None), *toes))
    assert check_model(fela.Case(site=site), replace(model, structure=fixed))


TRACK = {"pressure": 50, "x": [5, 7], "rigid": True}


@pytest.mark.parametrize(
    ("patches", "keys", "message"),
    [
        ([TRACK | {"x": [3, 7]}], {}, "patch 1: .* lies over the pit"),
        ([TRACK], BLOCK, "over the pit with its gravity wall"),
        ([TRACK, TRACK | {"x": [6, 9]}], {}, "patches 1 and 2 are both rigid, and overlap"),
        ([TRACK], {"circular": True}, "circular pit"),
        ([TRACK], {"length": 9}, "y is missing"),
        ([TRACK | {"x": [4, 7], "depth": 1}], {}, "must not touch the pit"),
        ([TRACK | {"depth": 9}], {"base_depth": 9}, "must be above base_depth"),
        ([TRACK | {"x": [-7, -5], "depth": 3}], PITS[1], r"anchors\[1\] runs into it"),
    ],
)
def test_patches_that_cannot_stand_there_are_refused(patches, keys, message):
    with pytest.raises(fela.InputError, match=message):
        pit_with(patches, **keys)


def test_a_simplified_method_says_that_it_leaves_a_patch_out():
    clay = replace(pit_with([]), layers=LAYERS[1:])
    loaded = replace(clay, surcharge={"pressure": 5, "patches": [TRACK]})
    method = METHODS["heave-blocks"]
    assert method(clay).upper_bound
    assert not method(loaded).upper_bound
    assert "patches-left-out" in codes_of(method(loaded).warnings)


@pytest.mark.parametrize("name", ["trench", "excavation"])
def test_mirrored_patches_keep_their_origins_in_an_unsymmetric_field(name):
    patches = [{"pressure": 30, "x": [3, 4]}, {"pressure": 30, "x": [-4, -3]}]
    site = fela.Site(
        layers=LAYERS[1:],
        surcharge={"patches": patches},
        fields={"cohesion": lambda x, z: 40 + 0.01 * x, "elements": 30},
        **{name: {"depth": 4, "width": 2}},
    )
    assert check_model(fela.Case(site=site), build_model(site)) == []
