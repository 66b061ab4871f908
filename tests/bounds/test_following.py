"""The upper bound follows the lower bound to the failure that governs, or the result says so."""

import numpy as np

import fela
from analytic.site import Layer, Site, Slope
from fela.refine import Refinement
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
    monkeypatch.setattr(Refinement, "try_zone", lambda *_: False)
    result = fela.bounds(stepped_slope(), **OPTIONS)
    (values,) = (w.values for w in result.notices if w.code == "different-failures")
    assert np.allclose(values["stress"], [[20, 20], [10, 10]], atol=1)
    assert np.ptp(values["mechanism"][0]) > 5 and result.estimate is None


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
