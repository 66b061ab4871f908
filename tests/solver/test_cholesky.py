from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from fela.solver.errors import SolverError
from fela.solver.linear.block_columns import Columns
from fela.solver.linear.cholesky import branches
from fela.solver.linear.normal import NormalEquations


def random_system(rng, points, rows):
    touched = (rng.integers(rows, size=(points, 1)) + rng.integers(40, size=(points, 6))) % rows
    entries = rng.normal(size=(touched.size, 3))
    starts = np.arange(points + 1) * 6
    roots = rng.normal(size=(points, 3, 3))
    blocks = roots @ roots.swapaxes(1, 2) + 0.1 * np.eye(3)
    return Columns(starts, touched.ravel(), entries, rows), blocks


def dense(columns, blocks):
    matrix = columns.as_sparse(3)
    return (matrix @ sparse.block_diag(list(blocks)) @ matrix.T).toarray()


@pytest.fixture(autouse=True, params=["whole", "in pieces"])
def pieces(request, monkeypatch):
    if request.param == "in pieces":
        monkeypatch.setattr(branches, "MIN_FLOPS", 0)
        monkeypatch.setattr(branches, "LARGEST_BRANCH", 0.1)


@pytest.mark.parametrize("rows", [5, 130, 700])
def test_solves_as_lapack_does(rows):
    rng = np.random.default_rng(rows)
    columns, blocks = random_system(rng, 3 * rows, rows)
    normal, right = NormalEquations([columns]), rng.normal(size=rows)
    normal.factorise([columns], [blocks])
    assert normal.factor.solve(right) == pytest.approx(
        np.linalg.solve(dense(columns, blocks), right)
    )


def test_solves_a_quasi_definite_system():
    rng, rows, extra = np.random.default_rng(1), 400, 150
    narrow, blocks = random_system(rng, 3 * rows, rows)
    size = rows + extra
    columns = replace(narrow, height=size)
    triangle = np.zeros((size, size))
    triangle[:rows, rows:] = rng.normal(size=(rows, extra)) * (rng.random((rows, extra)) < 0.03)
    triangle[rows:, rows:] = -np.eye(extra)
    coupling, right = sparse.coo_array(triangle), rng.normal(size=size)
    normal = NormalEquations([columns], coupling, extra)
    normal.factorise([columns], [blocks], coupling)
    matrix = dense(columns, blocks) + triangle + np.triu(triangle, 1).T
    assert normal.factor.solve(right) == pytest.approx(np.linalg.solve(matrix, right))


def test_refuses_an_indefinite_matrix():
    columns, blocks = random_system(np.random.default_rng(2), 60, 20)
    with pytest.raises(SolverError, match="definiteness"):
        NormalEquations([columns]).factorise([columns], [-blocks])


def test_solves_unconnected_systems_side_by_side():
    rng = np.random.default_rng(6)
    sizes = (300, 4, 200, 7, 90)
    parts, blocks = zip(*(random_system(rng, 3 * rows, rows) for rows in sizes), strict=True)
    firsts = np.cumsum([0, *sizes])
    parts = [
        replace(part, rows=part.rows + first, height=firsts[-1])
        for part, first in zip(parts, firsts, strict=False)
    ]
    normal, right = NormalEquations(parts), rng.normal(size=firsts[-1])
    normal.factorise(parts, blocks)
    assert sum(map(dense, parts, blocks)) @ normal.factor.solve(right) == pytest.approx(right)


def test_solves_several_sides_at_once():
    rng = np.random.default_rng(3)
    columns, blocks = random_system(rng, 900, 300)
    normal, sides = NormalEquations([columns]), rng.normal(size=(3, 300))
    normal.factorise([columns], [blocks])
    expected = np.linalg.solve(dense(columns, blocks), sides.T).T
    assert normal.factor.solve(sides) == pytest.approx(expected)


def test_solves_with_updates_of_several_bands():
    """Two groups of rows meet only through a third. Each has pivots of both signs."""
    rng, extra = np.random.default_rng(7), 150
    group = rng.choice(3, 2000, p=(0.3, 0.4, 0.3))
    size = len(group)
    meets = (np.abs(group[:, None] - group) < 2) & (rng.random((size, size)) < 0.1)
    pivots = np.where(np.arange(size) < size - extra, 100.0, -100.0)
    triangle = np.triu(rng.normal(size=(size, size)) * meets, 1) + np.diag(pivots)
    nothing = Columns(np.array([0, 1]), np.array([0]), np.zeros((1, 3)), size)
    coupling, right = sparse.coo_array(triangle), rng.normal(size=size)
    normal = NormalEquations([nothing], coupling, extra)
    normal.factorise([nothing], [np.eye(3)[None]], coupling)
    nodes = normal.factor.nodes
    assert (np.diff(nodes.row_starts) - np.diff(nodes.first)).max() > 2 * branches.BAND
    expected = np.linalg.solve(triangle + np.triu(triangle, 1).T, right)
    assert normal.factor.solve(right) == pytest.approx(expected, abs=1e-12)
