from dataclasses import replace

import numpy as np
import pytest

from fela.elements.discretisation import Discretisation, Element
from fela.geometry import build_model
from fela.model.problem import Problem
from fela.program.fallback import BLOCK, Solved, solve
from fela.refine import certified_solve
from fela.refine.rebalance import rebalanced, rebalancings, unbalanced_vertices
from fela.refine.settings import RefinementSettings


@pytest.fixture
def fields(trench):
    """A balanced stress field, and the same with an imbalance in cell 100."""
    model = build_model(trench(length=5.0), 200)
    equations = Discretisation(Problem(model), model.mesh, Element("static", 2, False))
    solved = solve(equations.program(model.mesh), BLOCK, 1e-2).solution
    mesh, solution = rebalanced(equations, model.mesh, solved, RefinementSettings())
    cells = equations.points.cell[equations.unknown]
    spoilt = replace(solution, stress=solution.stress + 1e-6 * (cells == 100)[:, None])
    return equations, mesh, solution, spoilt


def test_a_local_imbalance_is_removed_where_it_is(fields):
    equations, mesh, solution, spoilt = fields
    cells = equations.points.cell[equations.unknown]
    assert not unbalanced_vertices(equations, mesh, solution).any()
    free = unbalanced_vertices(equations, mesh, spoilt)
    assert free[mesh.cells[100]].all() and free.mean() < 0.5

    *_, (moved, mended) = rebalancings(equations, mesh, spoilt, RefinementSettings(), free)
    assert not unbalanced_vertices(equations, moved, mended).any()
    is_far = ~free[mesh.cells].any(axis=1)[cells]
    assert is_far.any() and np.array_equal(mended.stress[is_far], solution.stress[is_far])
    assert np.array_equal(moved.points[~free], mesh.points[~free])


def test_a_costly_rebalancing_is_tried_on_ever_wider_patches(fields, monkeypatch):
    equations, mesh, _, spoilt = fields
    shares = []

    def noted(equations, mesh, solution, settings, free=None, *more):
        shares.append(1.0 if free is None else free.mean())
        yield from rebalancings(equations, mesh, solution, settings, free, *more)

    monkeypatch.setattr(certified_solve, "rebalancings", noted)
    monkeypatch.setattr(certified_solve, "_loss", lambda *_: 1.0)
    proved = certified_solve.certified_step(
        equations, mesh, lambda *_: Solved(spoilt), 1e-2, RefinementSettings()
    )
    assert proved.proof and len(shares) == 3 and shares == sorted(shares)
