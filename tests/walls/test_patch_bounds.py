"""The bounds on a pit with patches, against closed forms and identities."""

from math import pi

import pytest

import fela

SU = 40
CLAY = [{"bottom": 30, "unit_weight": 18, "su": SU}]
TINY = {"elements": 150, "steps": 0}


def pit_with(*patches, pressure=0, **keys):
    pit = {"depth": 5, "width": 8, "embedment": 2, "base_depth": 11, **keys}
    return fela.Site(
        layers=CLAY, excavation=pit, surcharge={"pressure": pressure, "patches": patches}
    )


def overlap(one, other):
    return max(one.lower, other.lower) <= min(one.upper, other.upper)


def test_a_wide_patch_is_a_surcharge():
    patch = fela.bounds(
        pit_with({"pressure": 60, "x": [4, 80]}, {"pressure": 60, "x": [-80, -4]}), **TINY
    )
    uniform = fela.bounds(pit_with(pressure=60), **TINY)
    assert overlap(patch, uniform)
    assert patch.gap_percent < 6


def test_a_far_track_has_its_own_bearing_capacity():
    track = {"pressure": 50, "x": [-42, -40], "rigid": True}
    result = fela.bounds(pit_with(track), quantity="load", **TINY)
    assert 0.8 * (2 + pi) * SU < result.lower <= (2 + pi) * SU <= result.upper < 1.2 * (2 + pi) * SU


def test_a_strut_between_two_walls_acts_as_it_does_on_the_plane_of_symmetry(tmp_path):
    """A patch of no pressure takes the plane of symmetry away, and changes nothing else."""
    keys = {"wall": {"plastic_moment": 60}, "struts": [{"depth": 1, "capacity": 20}]}
    half = fela.bounds(pit_with(pressure=20, **keys), **TINY)
    idle = {"pressure": 0, "x": [30, 40]}
    whole = fela.bounds(pit_with(idle, pressure=20, **keys), elements=300, steps=0, out=tmp_path)
    assert overlap(half, whole)
    assert whole.gap_percent < 8
    assert whole.structure["supports"][0]["force"] == pytest.approx(20, rel=1e-3)
    for key in "excavation.struts.1.capacity", "surcharge.pressure":
        assert whole.sensitivities[key] == pytest.approx(half.sensitivities[key], rel=0.2)
    assert fela.verify(tmp_path).ok


def test_a_patch_on_either_side_gives_the_same_and_loads_its_own_wall():
    keys = {"wall": {"plastic_moment": 100}, "struts": [{"depth": 0}]}
    right, left = (
        fela.bounds(pit_with({"pressure": 80, "x": x}, **keys), **TINY) for x in ([4, 8], [-8, -4])
    )
    assert overlap(right, left)
    assert left.upper == pytest.approx(right.upper, rel=0.03)
    for result, key in (right, "moments"), (left, "left_moments"):
        assert max(result.structure[key]["moment"]) == pytest.approx(100, rel=0.05)
    assert right.structure["hinges"]
    assert left.structure["left_hinges"][0]["rotation"] > 0
