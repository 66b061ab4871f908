"""The orderings that stand in for PyMetis, which has no wheel for Windows."""

import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

import fela
from fela.solver.linear.cholesky import ordering

STAND_INS = ordering.by_gmsh, ordering.by_minimum_degree


def shuffled_cube(side):
    path = sparse.diags_array([np.ones(side - 1)] * 2, offsets=[-1, 1])
    order = np.random.default_rng(0).permutation(side**3)
    return sparse.csr_array(sparse.kronsum(sparse.kronsum(path, path), path))[order][:, order]


def fill(graph, order):
    """By SuperLU, in the given order."""
    matrix = sparse.csc_matrix(graph[order][:, order].toarray() + 7 * np.eye(len(order)))
    return splu(matrix, "NATURAL", diag_pivot_thresh=0).L.nnz


@pytest.mark.parametrize("method", STAND_INS)
def test_the_factor_is_about_as_sparse_as_with_pymetis(method):
    pytest.importorskip("pymetis")
    graph, weights = shuffled_cube(11), np.ones(11**3, np.int64)
    best = fill(graph, ordering.by_pymetis(graph, weights))
    assert fill(graph, method(graph, weights)) < 1.3 * best


@pytest.mark.parametrize("method", STAND_INS)
@pytest.mark.parametrize("count", [2, 3, 30, 300])
def test_every_vertex_of_a_scattered_graph_gets_one_place(method, count):
    ends = np.random.default_rng(count).integers(count, size=(2, count))
    dense = np.zeros((count, count))
    dense[ends[0], ends[1]] = dense[0, -1] = 1
    graph = sparse.csr_array(np.triu(dense, 1) + np.triu(dense, 1).T)
    assert sorted(method(graph, np.ones(count, np.int64))) == list(range(count))


def test_the_callers_own_gmsh_is_left_alone():
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        assert sorted(ordering.by_gmsh(shuffled_cube(3), np.ones(27))) == list(range(27))
        assert not gmsh.model.getEntities()
    finally:
        gmsh.finalize()


def test_an_analysis_needs_no_pymetis(work, monkeypatch, request):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    ordering.best_ordering.cache_clear()
    request.addfinalizer(ordering.best_ordering.cache_clear)
    result = fela.bounds(fela.load_case("footing.toml"), quantity="load", elements=40, steps=0)
    assert 100 < result.lower < (2 + np.pi) * 20 < result.upper < 106


def test_metis_called_directly_gives_the_order_of_pymetis(monkeypatch):
    pytest.importorskip("pymetis")
    links = np.triu(np.random.default_rng(0).random((400, 400)) < 0.01, 1)
    graph = sparse.csr_array(1.0 * (links + links.T))
    weights = np.arange(400) % 3 + 1
    direct = ordering.by_pymetis(graph, weights)
    monkeypatch.setattr(ordering.ctypes, "CDLL", lambda _: object())
    assert direct.tolist() == ordering.by_pymetis(graph, weights).tolist()
    assert sorted(direct) == list(range(400))
