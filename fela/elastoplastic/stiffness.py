"""The tangent stiffness matrix is ordered once, and refilled at every Newton iteration.

With associated flow it is symmetric, and goes to our Cholesky factorisation. Otherwise SuperLU
factors it, in the same order.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fela.elastoplastic.body import DiscreteBody
from fela.solver import CholeskyFactor, analyse, split_tree

Solve = Callable[[np.ndarray], np.ndarray]
"""A solve maps loads (count, unknowns) to displacements."""

REGULARISATION = 1e-12
"""This share of the elastic diagonal is added, as a body may be free to slide."""


class TangentStiffness:
    def __init__(self, body: DiscreteBody) -> None:
        self._body, dim, count = body, body.mesh.dim, body.freedom.count
        self._elasticity = body.material.elasticity(dim)
        self._matrices = self._cell_matrices(slice(None), self._elasticity)
        self._softened = np.zeros(0, np.int64), self._matrices[:0]
        one, other = np.broadcast_arrays(body.rows[:, :, None], body.rows[:, None])
        self._symmetric = body.material.is_associated
        self._used = np.flatnonzero((other >= 0) & (one >= (other if self._symmetric else 0)))
        one, other = one.ravel()[self._used], other.ravel()[self._used]
        self._on_diagonal = np.flatnonzero(one == other)
        self._shifts = REGULARISATION * self._matrices.ravel()[self._used[self._on_diagonal]]

        group = _node_of_each_row(body)
        rows = body.rows >= 0
        cells = sparse.csr_array(
            (np.ones(rows.sum()), (np.nonzero(rows)[0], group[body.rows[rows]]))
        )
        nodes = analyse(cells.T @ cells, group, np.zeros(group.max() + 1, bool))
        if self._symmetric:
            self._factor = CholeskyFactor(nodes, split_tree(nodes), one, other)
            return
        self._rank = nodes.rank
        keys, self._places = np.unique(nodes.rank[other] * count + nodes.rank[one], False, True)
        starts = np.searchsorted(keys, count * np.arange(count + 1))
        self._pattern = (keys % count).astype(np.int32), starts.astype(np.int32)

    def elastic(self) -> Solve | None:
        return self.factorise(np.zeros(0, np.int64), self._elasticity[:0])

    def factorise(self, points: np.ndarray, tangents: np.ndarray) -> Solve | None:
        """Factors the matrix with `tangents` at these points and elastic moduli at the others.

        It returns None if the matrix is singular.
        """
        corners, (cells, elastic) = self._body.mesh.dim + 1, self._softened
        self._matrices[cells] = elastic
        cells, local = np.unique(points // corners, return_inverse=True)
        self._softened = cells, self._matrices[cells]
        moduli = self._elasticity[(cells[:, None] * corners + np.arange(corners)).ravel()]
        moduli[local * corners + points % corners] = tangents
        self._matrices[cells] = self._cell_matrices(cells, moduli)
        values = self._matrices.ravel().take(self._used)
        values[self._on_diagonal] += self._shifts
        if not self._symmetric:
            return self._by_superlu(values)
        return self._factor.solve if self._factor.factorise(values) else None

    def _cell_matrices(self, cells: np.ndarray | slice, moduli: np.ndarray) -> np.ndarray:
        strain = self._body.strain_matrices[cells]
        count, corners, components, rows = strain.shape
        weights = self._body.weights.reshape(-1, corners, 1, 1)[cells]
        stress = (weights * moduli.reshape(count, corners, components, components)) @ strain
        flat = count, corners * components, rows
        return strain.reshape(flat).swapaxes(1, 2) @ stress.reshape(flat)

    def _by_superlu(self, values: np.ndarray) -> Solve | None:
        matrix = sparse.csc_array((np.bincount(self._places, values), *self._pattern))
        try:
            factor = splu(matrix, "NATURAL", 1e-3, options={"SymmetricMode": True})
        except RuntimeError:
            return None
        order = np.argsort(self._rank)
        return lambda loads: factor.solve(loads[..., order].T).T[..., self._rank]


def _node_of_each_row(body: DiscreteBody) -> np.ndarray:
    """Returns the node of each unknown, numbered from 0. A rigid plate counts as one node."""
    rows = body.freedom.rows
    node = np.empty(body.freedom.count, np.int64)
    node[rows[rows >= 0]] = np.nonzero(rows >= 0)[0]
    plates = list(body.freedom.plate_rows.values())
    node[plates] = len(rows) + np.arange(len(plates))
    return np.unique(node, return_inverse=True)[1]
