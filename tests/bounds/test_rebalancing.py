from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from fela.elements.discretisation import Discretisation, Element
from fela.geometry import build_model
from fela.model import Problem, find_edges, split_edges
from fela.program.fallback import BLOCK, Solved, solve
from fela.refine import check_fits
from fela.refine.certified_solve import certified_step
from fela.refine.rebalance import ROUNDING_IMBALANCE, rebalanced, rebalancings
from fela.refine.settings import RefinementSettings
from fela.refine.singular_edges import with_singular_edges
from fela.refine.vertex_freedom import find_sliding


@pytest.fixture(scope="module")
def fields(trench):
    """A balanced stress field, and the same with an imbalance in cell 100."""
    model = build_model(trench(length=5.0), 200)
    equations = Discretisation(Problem(model), model.mesh, Element("static", 2, False))
    solved = solve(equations.program(model.mesh), BLOCK, 1e-2).solution
    mesh, solution = rebalanced(equations, model.mesh, solved, RefinementSettings())
    cells = equations.points.cell[equations.unknown]
    spoilt = replace(solution, stress=solution.stress + 1e-6 * (cells == 100)[:, None])
    return equations, mesh, solution, spoilt


def imbalance(equations, mesh, solution):
    return np.abs(equations.program(mesh).imbalance(solution.stress, solution.value)).max()


def test_a_local_imbalance_is_removed_where_it_is(fields):
    equations, mesh, solution, spoilt = fields
    assert imbalance(equations, mesh, solution) < 1e-10 < 1e-7 < imbalance(equations, mesh, spoilt)
    moved, mended = next(rebalancings(equations, mesh, spoilt, RefinementSettings(), is_local=True))
    assert imbalance(equations, moved, mended) < ROUNDING_IMBALANCE
    assert (mended.stress == solution.stress).all(axis=1).mean() > 0.3
    assert (moved.points == mesh.points).all(axis=1).mean() > 0.5


def test_the_patch_grows_while_the_imbalance_stays(fields):
    equations, mesh, _, spoilt = fields
    sluggish = RefinementSettings(rebalancing_ridge=1.0, max_rebalancing_factorisations=3)
    steps = rebalancings(equations, mesh, spoilt, sluggish, is_local=True)
    changed = [(mended.stress != spoilt.stress).any(axis=1).mean() for _, mended in steps]
    assert 0 < changed[0] < changed[1] <= changed[2]


def test_an_unbalanced_solution_still_proves_its_bound(fields):
    equations, mesh, _, spoilt = fields
    step = certified_step(equations, mesh, lambda *_: Solved(spoilt), 1e-2, RefinementSettings())
    assert step.proof.bound == pytest.approx(1 / spoilt.value, rel=1e-2)


def singular_edges(mesh):
    """Returns the inner edges whose four faces lie in two planes."""
    normals = defaultdict(list)
    for face in np.sort(mesh.slot_vertices[mesh.faces.inner[:, 0]], axis=1):
        normal = np.cross(*np.diff(mesh.points[face], axis=0))
        for edge in combinations(face, 2):
            normals[edge].append(normal / np.linalg.norm(normal))
    return {
        edge
        for edge, each in normals.items()
        if len(each) == 4
        and sum(np.linalg.norm(np.cross(*pair)) < 1e-11 for pair in combinations(each, 2)) == 2
    }


@pytest.mark.parametrize("seed", range(3))
def test_edges_that_are_nearly_singular_become_singular(trench, seed):
    problem, nowhere = Problem(build_model(trench(length=5.0), 100)), np.zeros(0, int)
    rng, first = np.random.default_rng(seed), problem.model.mesh
    exact = split_edges(first, rng.permutation(find_edges(first).ends)[:60])
    sliding = find_sliding(exact, nowhere)
    shifts = sliding.spread(1e-4 * rng.normal(size=sliding.count))
    shaken = replace(exact, points=exact.points + shifts)
    snapped = with_singular_edges(problem, shaken, nowhere, 0.003)
    assert singular_edges(shaken) < singular_edges(exact) <= singular_edges(snapped)
    assert np.abs(snapped.points - shaken.points).max() < 0.05
    check_fits(problem.model, snapped)
