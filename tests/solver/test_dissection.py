"""The order of elimination that comes from a tree of cells."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import Delaunay

from fela.solver.linear import pattern
from fela.solver.linear.block_columns import Columns
from fela.solver.linear.cholesky.nested_dissection import dissect
from fela.solver.linear.normal import NormalEquations


def faces_of_tetrahedra(seed, points):
    beside = Delaunay(np.random.default_rng(seed).random((points, 3))).neighbors
    pairs = np.column_stack([np.arange(len(beside)).repeat(4), beside.ravel()])
    return len(beside), pairs[pairs[:, 0] < pairs[:, 1]]


def balance_on(count, faces, rows_a_face):
    """One block for each cell, which enters the rows of its faces."""
    owners = faces.repeat(rows_a_face, axis=0).ravel()
    rows = np.argsort(owners, kind="stable") // 2
    starts = np.append(0, np.cumsum(np.bincount(owners, minlength=count)))
    entries = np.random.default_rng(0).normal(size=(len(rows), 6))
    return Columns(starts, rows, entries, len(faces) * rows_a_face)


def ancestors(tree, node):
    return [node, *ancestors(tree, tree.parent[node])] if node >= 0 else []


@pytest.mark.parametrize("count", [1, 2, 3, 40])
@pytest.mark.parametrize("faces_a_cell", [0, 1, 2])
def test_cells_in_any_number_of_pieces_get_one_tree(count, faces_a_cell):
    faces = np.random.default_rng(count).integers(count, size=(faces_a_cell * count, 2))
    tree = dissect(count, faces[faces[:, 0] != faces[:, 1]], 50)
    assert tree.parent[-1] == -1 and (tree.parent[:-1] > np.arange(2 * count - 2)).all()
    children = np.bincount(tree.parent[:-1], minlength=2 * count - 1)
    assert sorted(tree.leaves) == np.flatnonzero(children == 0).tolist()
    assert set(children) <= {0, 2}


def test_two_cells_meet_at_their_lowest_common_ancestor():
    count, faces = faces_of_tetrahedra(1, 30)
    tree = dissect(count, faces, 50)
    pairs = tree.leaves[np.random.default_rng(1).integers(count, size=(200, 2))]
    common = [min(set(ancestors(tree, a)) & set(ancestors(tree, b))) for a, b in pairs]
    assert tree.meeting(*pairs.T).tolist() == common


@pytest.mark.parametrize("has_tree", [True, False])
@pytest.mark.parametrize("labels", [pattern.LABELS, 50, 1])
def test_a_factor_solves_as_lapack_does_even_if_unlike_rows_get_one_label(
    labels, has_tree, monkeypatch
):
    monkeypatch.setattr(pattern, "LABELS", labels)
    count, faces = faces_of_tetrahedra(2, 40)
    tree = dissect(count, faces, 50) if has_tree else None
    columns = replace(balance_on(count, faces, 2), dissection=tree)
    normal, right = NormalEquations([columns]), np.random.default_rng(2).normal(size=columns.height)
    normal.factorise([columns], [np.tile(np.eye(6), (count, 1, 1))])
    matrix = sparse.csr_array(columns.as_sparse(6))
    expected = np.linalg.solve((matrix @ matrix.T).toarray(), right)
    assert normal.factor.solve(right) == pytest.approx(expected)


def test_the_tree_leaves_fewer_flops_than_metis_on_the_equations():
    count, faces = faces_of_tetrahedra(3, 200)
    columns = balance_on(count, faces, 18)
    by_tree = replace(columns, dissection=dissect(count, faces, 400))
    assert (
        NormalEquations([by_tree]).factor.nodes.flops
        < NormalEquations([columns]).factor.nodes.flops
    )
