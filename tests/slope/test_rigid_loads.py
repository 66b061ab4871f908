"""Rigid loads on a slope: their models, their bounds, their refusals and the simplified methods."""

from math import pi

import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from analytic.slope import METHODS
from fela.audit import check_model
from fela.geometry import build_model

LOAM = [{"bottom": 30, "unit_weight": 19, "cohesion": 12, "friction_angle": 25}]
NAIL = {"elevation": 1, "length": 4, "angle": 15, "capacity": 80, "pull_out": 20}
TRACK = {"x": [11, 13], "pressure": 50, "rigid": True}
BESIDE = [
    {},
    {"seismic": 0.1},
    {"pond_depth": 1.5},
    {"nails": [NAIL], "ru": 0.2},
    {"crack": {"depth": 1, "x": 19}, "base_depth": 9},
    {"width": 12},
]


def slope_with(*loads, layers=LOAM, **keys):
    slope = {"surface": [[0, 0], [9, 5]], "loads": loads, **keys}
    return fela.Site(layers=layers, slope=slope, surcharge={"pressure": 4})


@pytest.mark.parametrize("seed", range(11))
def test_the_model_is_that_of_the_case_and_of_no_other(seed):
    random, keys = np.random.default_rng(seed), BESIDE[seed % len(BESIDE)]
    start, depth = random.uniform(5, 10), None if seed < 6 else 0.8
    load = {"x": [start, start + random.uniform(1, 4)], "rigid": True, "depth": depth}
    load["pressure"] = [10, 60] if seed % 4 == 0 else 40
    others = {"x": 16, "force": 30, "rigid": True}, {"x": [4, 17], "pressure": 5}
    model = build_model(site := slope_with(load, *others, **keys))
    assert check_model(fela.Case(site=site), model) == []
    for change in {"pressure": 41}, {"rigid": False, "depth": None}:
        assert check_model(fela.Case(site=slope_with(load | change, *others, **keys)), model)


def test_a_far_track_has_its_own_bearing_capacity(tmp_path):
    clay = [{"bottom": 30, "unit_weight": 18, "su": 50}]
    site = slope_with(TRACK | {"x": [30, 32]}, layers=clay, base_depth=12)
    result = fela.bounds(site, quantity="load", elements=150, steps=0, out=tmp_path)
    assert 0.85 * (2 + pi) * 50 < result.lower <= (2 + pi) * 50 <= result.upper < 300
    assert result.failure["loads"] == ["slope.loads.1"]
    assert fela.verify(tmp_path).ok


@pytest.mark.parametrize(
    ("loads", "keys", "message"),
    [
        ([TRACK, TRACK | {"x": [12, 15]}], {}, r"loads\[1\] and loads\[2\] are both rigid"),
        ([TRACK | {"rigid": False, "depth": 1}], {}, "depth needs rigid = true"),
        ([TRACK | {"depth": 1}], {"width": 20}, "a depth needs plane strain"),
        ([TRACK | {"depth": 6}], {"base_depth": 6}, "reaches the firm base"),
        ([TRACK], {"surface": [[12, 0], [12, 3]]}, "meets the vertical face at x = 12"),
        ([TRACK | {"x": [3, 4], "depth": 2}], {"nails": [NAIL]}, r"nails\[1\] runs into it"),
        ([TRACK | {"x": [1, 3]}], {"nails": [NAIL | {"plate": 0.5}]}, "lies on the plate"),
        ([TRACK | {"depth": 1}], {"crack": {"depth": 2, "x": 12}}, "crack: .* runs into"),
    ],
)
def test_a_rigid_load_that_cannot_stand_there_is_refused(loads, keys, message):
    with pytest.raises(fela.InputError, match=message):
        build_model(slope_with(*loads, **keys))


def test_slices_carry_a_rigid_load_as_its_pressure():
    circle = {"circle": {"centre": [3, 11], "radius": 12.5}}
    rigid, flexible = (
        METHODS["bishop"](slope_with(TRACK | {"rigid": flag}, **circle)) for flag in (True, False)
    )
    assert rigid.safety_factor == flexible.safety_factor
    assert "rigid-load-as-pressure" in codes_of(rigid.notes)


@pytest.mark.parametrize(
    ("change", "is_bound"),
    [({"x": [9, 10]}, True), ({"x": [9, 40]}, False), ({"x": [9, 10], "depth": 8}, False)],
)
def test_a_spiral_is_a_bound_only_if_it_leaves_a_rigid_load_whole(change, is_bound):
    spiral = METHODS["log-spiral"](slope_with(TRACK | change | {"pressure": 5}))
    assert spiral.upper_bound == is_bound
    assert ("mechanism-breaks-rigid-load" in codes_of(spiral.warnings)) != is_bound
