"""These orderings reduce the fill of the factor.

PyMetis has no wheel for Windows. There the METIS inside gmsh takes its place.
"""

import ctypes
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from fela.errors import AnalysisError
from fela.system import gmsh_session

Ordering = Callable[[sparse.csr_array, np.ndarray], np.ndarray]
"""An ordering takes a symmetric graph with no loops and its weights, and returns the vertices."""

LARGE_GRAPH = 25_000
"""The best of three separators pays for its time only on a graph larger than this."""

METIS_OPTIONS, METIS_OK = 40, 1

_ONE_AT_A_TIME = threading.Lock()
"""METIS draws from one stream of random numbers, and the order must not depend on timing."""

GMSH_LINE = 1


@cache
def best_ordering() -> Ordering:
    return by_pymetis if find_spec("pymetis") else by_gmsh


def by_pymetis(graph: sparse.csr_array, weights: np.ndarray) -> np.ndarray:
    """Orders by PyMetis's METIS, called directly since the wrapper halts the other thread."""
    import pymetis

    kind, separators = pymetis.zero_copy_dtype(), 3 if len(weights) > LARGE_GRAPH else 1
    starts, neighbours, sizes = (np.array(a, kind) for a in (graph.indptr, graph.indices, weights))
    try:
        node_nd = ctypes.CDLL(import_module("pymetis._internal").__file__).METIS_NodeND
    except (ImportError, OSError, AttributeError):  # this build hides it
        adjacency = pymetis.CSRAdjacency(starts, neighbours)
        found = pymetis.nested_dissection(
            adjacency, vweights=sizes, options=pymetis.Options(nseps=separators)
        )
        return np.asarray(found[0], dtype=np.int64)
    options, (order, ranks) = np.full(METIS_OPTIONS, -1, kind), np.empty((2, len(sizes)), kind)
    options[int(pymetis.OptionKey.NSEPS)] = separators
    arguments = np.array([len(sizes)], kind), starts, neighbours, sizes, options, order, ranks
    with _ONE_AT_A_TIME:
        status = node_nd(*(each.ctypes for each in arguments))
    if status != METIS_OK:
        raise MemoryError("METIS could not order the equations")
    return order.astype(np.int64)


def by_gmsh(graph: sparse.csr_array, weights: np.ndarray) -> np.ndarray:
    """Orders by gmsh's METIS, on a mesh with a line for each edge. It takes no weights."""
    count, ends = len(weights), np.column_stack(sparse.triu(graph, format="coo").coords)
    try:
        with gmsh_session() as gmsh:
            curve, mesh = gmsh.model.addDiscreteEntity(1), gmsh.model.mesh
            mesh.addNodes(1, curve, np.arange(1, count + 1), np.zeros(3 * count))
            mesh.addElementsByType(curve, GMSH_LINE, [], ends.ravel() + 1)
            nodes, places = mesh.computeRenumbering("Metis")
    except AnalysisError:  # gmsh does not load, or the caller is using it
        return by_minimum_degree(graph, weights)
    place = np.zeros(count, np.int64)  # a vertex with no edge goes first
    place[nodes.astype(np.int64) - 1] = places
    return np.argsort(place, kind="stable")


def by_minimum_degree(graph: sparse.csr_array, weights: np.ndarray) -> np.ndarray:
    """Orders by SciPy's minimum degree, through an incomplete factor that keeps no entries."""
    dominant = sparse.csc_array(graph + sparse.diags_array(np.diff(graph.indptr) + 1.0))
    dominant.indices, dominant.indptr = dominant.indices.astype("i"), dominant.indptr.astype("i")
    factor = spilu(
        dominant,
        drop_tol=1e9,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return np.argsort(factor.perm_c)
