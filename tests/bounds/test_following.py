"""The upper bound follows the lower bound to the failure that governs, or the result says so."""

import numpy as np
import pytest

import fela
from analytic.site import Layer, Site, Slope
from fela.elements import Element
from fela.geometry import build_model
from fela.model import Problem
from fela.refine import Refinement
from fela.refine.convergence import Convergence
from fela.text import notice


def stepped_slope():
    """A vertical step 0.5 m high in weak clay stands on a long slope of stronger clay.

    The step fails alone at F = 3.78 c / (γ H) = 1.13, and the whole slope at over 1.2.
    """
    weak = Layer(bottom=0.5, unit_weight=20.0, cohesion=3.0, friction_angle=0.0)
    firm = Layer(bottom=15.0, unit_weight=20.0, cohesion=45.0, friction_angle=0.0)
    surface = (0.0, 0.0), (15.0, 9.5), (20.0, 9.5), (20.0, 10.0)
    return Site(slope=Slope(surface=surface), layers=(weak, firm))


OPTIONS = {"elements": 60, "steps": 4, "stress_degree": 2, "velocity_degree": 2}


def test_the_upper_bound_finds_a_small_failure_that_its_mesh_hid():
    result = fela.bounds(stepped_slope(), **OPTIONS)
    assert result.lower < 3.777 * 0.3 < result.upper < 1.2 and result.mechanism["extent"] < 2
    assert result.estimate is not None


def test_trials_that_find_nothing_end_in_a_notice_with_both_places(monkeypatch):
    stalled = []
    monkeypatch.setattr(Refinement, "try_zone", lambda *given: stalled.append(given[-1]))
    result = fela.bounds(stepped_slope(), **OPTIONS | {"steps": 5})
    assert stalled[:3] == [False, False, True]
    (values,) = (w.values for w in result.notices if w.code == "different-failures")
    assert np.allclose(values["stress"], [[20, 20], [10, 10]], atol=1)
    assert np.ptp(values["mechanism"][0]) > 5 and result.estimate is None


def test_a_stalled_upper_bound_takes_a_worse_mechanism_in_the_lower_bounds_zone(cut):
    problem = Problem(build_model(fela.Case(site=cut), 40))
    refinement = Refinement(problem, Element("kinematic", 1, jumps=True), "BLOCK", lambda: np.inf)
    refinement.improve(1.0, lambda: False)
    zone, found = refinement.zone, refinement.convergence.value
    refinement.convergence.value = 1.1 * found  # as if its own mesh had a better mechanism
    assert not refinement.try_zone(zone, lambda: False)
    assert refinement.try_zone(zone, lambda: False, is_stalled=True)
    assert refinement.convergence.value == pytest.approx(found, rel=0.03)


def test_one_wild_round_does_not_spoil_the_next_estimate():
    def estimate_after(moved, solved):
        convergence = Convergence(2, "static", fela.RefinementSettings())
        convergence.note_round(moved, 1.0, 0.0, -1.0)
        convergence.note_solve(solved, moved)
        convergence.note_round(0.78, 1.4, 0.0, -1.0)
        return convergence.value

    assert estimate_after(moved=0.80, solved=0.79) == pytest.approx(0.77)
    assert estimate_after(moved=5.63, solved=2.06) == pytest.approx(0.78, rel=0.15)


def test_an_iterate_that_lagged_in_3d_does_not_flatter_the_next_mesh():
    def estimate_after(solved):
        convergence = Convergence(3, "kinematic", fela.RefinementSettings())
        convergence.note_round(0.500, 1.0, 0.0, 1.0)
        convergence.note_solve(solved, 0.500)
        convergence.note_round(0.530, 1.4, 0.0, 1.0)
        return convergence.value

    assert 0.530 < estimate_after(solved=0.520) == estimate_after(solved=0.502) < 0.534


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
