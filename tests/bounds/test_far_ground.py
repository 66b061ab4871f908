"""The stress field outside the block is checked in every region, and for every criterion."""

from math import inf

import cvxpy as cp
import numpy as np
import pytest

import fela
from fela.analysis.user_criteria import with_criteria
from fela.certificate.half_space import corner_states
from fela.certificate.proved_bounds import ProvedBound
from fela.elements.discretisation import Discretisation, Element
from fela.geometry import build_model
from fela.model.fields import StressField
from fela.model.problem import Problem
from fela.refine.refinement import Refinement
from fela.result.recheck import Recheck


def capped(limit):
    def criterion(stress, soil, factor):
        tresca = cp.lambda_max(stress) - cp.lambda_min(stress) <= 2 * soil.cohesion / factor
        return [tresca, limit(stress)]

    return criterion


def problem_of(case, criteria, quantity="safety-factor"):
    case, functions = with_criteria(fela.case_from_dict(case), criteria)
    return Problem(build_model(case, 40), quantity, functions=functions)


def solved(problem, degree=1):
    return Refinement(problem, Element("static", degree), "BLOCK", lambda: inf).solve(1e-4)


@pytest.fixture(scope="module")
def pit():
    """Far from the pit, the deep layer carries 4,000 kPa, and it is crushed at 3,992."""
    layers = [
        {"name": "top", "bottom": 199, "unit_weight": 20, "su": 100},
        {"name": "deep", "bottom": 200, "unit_weight": 20, "su": 1000},
        {"bottom": 300, "unit_weight": 20, "su": 1000},
    ]
    criteria = dict.fromkeys(("top", "deep"), capped(lambda stress: stress[2, 2] >= -3992))
    case = {"excavation": {"depth": 10, "width": 20}, "layers": layers}
    return problem_of(case, criteria, "gravity")


def without_corners(problem, monkeypatch):
    """A field as the releases found it, and the bound that they took it to prove."""
    with monkeypatch.context() as patch:
        patch.setattr("fela.elements.extension._add_corners", lambda *_: [])
        patch.setattr("fela.certificate.static.corner_states", lambda *_: [])
        step = solved(problem)
    return ProvedBound(problem, step.field, step.proof.bound, step.proof.residuals)


def test_the_ground_beside_and_under_a_pit_carries_its_whole_overburden(pit):
    assert 0.997 < solved(pit).proof.bound <= 3992 / 4000


def test_a_saved_field_that_crushes_a_corner_does_not_verify(pit, monkeypatch):
    claimed = without_corners(pit, monkeypatch)
    assert claimed.value > 3992 / 4000
    proved, (fault,) = Recheck(None, pit.model)(claimed)
    assert proved is None and "the stress in deep is beyond yield" in fault


def test_the_ground_beyond_two_sides_of_a_panel_is_checked():
    case = {
        "trench": {"depth": 4, "width": 1, "length": 3},
        "layers": [{"name": "clay", "bottom": 40, "unit_weight": 20, "su": 50}],
    }
    problem = problem_of(case, {"clay": capped(lambda stress: stress[0, 0] <= 50)})
    mesh = problem.model.mesh
    field = StressField(mesh, 1, np.zeros((len(mesh.cells), 4, 3, 3)), 1.0)
    beside, under = corner_states(problem, field)
    for states in beside, under:
        assert np.allclose(states.stress, 20 * states.places[:, -1, None, None] * np.eye(3))
    assert np.ptp(beside.places[:, -1]) == np.ptp(mesh.points[:, -1])

    equations = Discretisation(problem, mesh, Element("static", 1))
    places = equations.places(mesh)[equations.checked[-1 - len(beside.places) : -1]]
    assert np.allclose(places, beside.places)
