"""The upper bound follows the lower bound to the failure that governs, or the result says so."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

import fela
from analytic.site import Layer, Site, Slope
from fela.elements import Element
from fela.geometry import build_model
from fela.model import Problem
from fela.refine import Refinement
from fela.text import notice


@pytest.fixture(scope="module")
def stepped_slope():
    """A vertical step 0.5 m high in weak clay stands on a long slope of stronger clay.

    The step fails alone at F = 3.78 c / (γ H) = 1.13, and the whole slope at over 1.2.
    """
    weak = Layer(bottom=0.5, unit_weight=20.0, cohesion=3.0, friction_angle=0.0)
    firm = Layer(bottom=15.0, unit_weight=20.0, cohesion=45.0, friction_angle=0.0)
    surface = (0.0, 0.0), (15.0, 9.5), (20.0, 9.5), (20.0, 10.0)
    return Problem(build_model(Site(slope=Slope(surface=surface), layers=(weak, firm)), 60))


def bound(problem, side, *growths):
    refinement = Refinement(problem, Element(side, 2, side == "kinematic"), "BLOCK", lambda: inf)
    for growth in growths:
        refinement.improve(growth, lambda: True)
    return refinement


def test_the_upper_bound_finds_a_small_failure_that_its_mesh_hid(stepped_slope):
    lower = bound(stepped_slope, "static", 1.0, 1.4, 1.4, 1.4)
    upper = bound(stepped_slope, "kinematic", 1.0, 1.4)
    assert upper.solve().proof.bound > 1.2 and np.ptp(upper.zone.box[0]) > 10
    assert not lower.follow(upper.failure)
    assert upper.follow(lower.failure)
    assert 3.77 * 0.3 < upper.solve().proof.bound < 1.2 and np.ptp(upper.zone.box[0]) < 2
    assert not upper.follow(lower.failure) and upper.stall_notice(lower.failure) is None


def test_trials_that_find_nothing_end_in_a_notice_with_both_places(trench):
    upper = bound(Problem(build_model(trench(), 30)), "kinematic", 1.0, 2.0)
    coarse = bound(upper.problem, "kinematic", 1.0).failure
    own, corner = upper.mesh, np.array([2.0, -1.0])
    for trials in 1, 2:
        zone = replace(coarse.zone, centre=corner, spread=np.eye(2) / 12)
        lead = replace(coarse, zone=zone, value=2 * coarse.value)
        assert not upper.follow(lead) and not upper.follow(lead) and upper.mesh is own
        assert (upper.stall_notice(lead) is not None) == (trials == 2)
    values = upper.stall_notice(lead).values
    assert values == {"stress": [[1.5, 2.5], [-1.5, -0.5]], "mechanism": upper.zone.box}
    assert upper.stall_notice(replace(lead, value=upper.failure.value)) is None


def test_a_stalled_result_gives_no_estimate_until_a_later_run_tightens_it(cut, tmp_path):
    options = {"elements": 20, "steps": 0, "stress_degree": 1}
    result = fela.bounds(cut, velocity_degree=1, **options)
    assert result.estimate is not None and "the middle" in str(result)
    places = {"stress": [[0, 1], [7, 8]], "mechanism": [[-2, 7], [-2, 5]]}
    result.warned(notice("different-failures", **places)).save(tmp_path)
    loaded = fela.load_result(tmp_path)
    assert loaded.estimate is loaded.to_dict()["estimate"] is None
    assert "the middle" not in str(loaded) and fela.verify(tmp_path).ok
    assert "x = -2.0 to 7.0 m, z = -2.0 to 5.0 m" in loaded.warnings[-1]
    fela.bounds(cut, velocity_degree=2, out=tmp_path, **options)
    assert fela.load_result(tmp_path).estimate is not None
