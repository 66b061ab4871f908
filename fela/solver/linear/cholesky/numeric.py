"""Factors a matrix as L·S·Lᵀ, with S = ±1, by the multifrontal method."""

from collections.abc import Sequence

import numpy as np

from fela.solver.compiled import kernel, subroutine
from fela.solver.linear.block_columns import Columns
from fela.solver.linear.cholesky.blas import INTEGER
from fela.solver.linear.cholesky.branches import Branches
from fela.solver.linear.cholesky.front import column_start, eliminate
from fela.solver.linear.cholesky.front_assembly import (
    Entries,
    Products,
    add_products,
    locate,
    place_products,
)
from fela.solver.linear.cholesky.substitution import substitute
from fela.solver.linear.cholesky.symbolic import Supernodes
from fela.solver.threads import run_tasks

EMPTY = np.empty(0)


class CholeskyFactor:
    """This is the factor of a sparse matrix plus a product A·D·Aᵀ for each block of `families`.

    The matrix has one triangle's entries at `rows` and `columns`, where repeated ones add up.
    """

    def __init__(
        self,
        nodes: Supernodes,
        branches: Branches,
        rows: np.ndarray,
        columns: np.ndarray,
        families: Sequence[Columns] = (),
    ) -> None:
        self.nodes, self._branches = nodes, branches
        self._places = locate(nodes, rows, columns), place_products(nodes, families)
        self._shape = (nodes.first, nodes.row_starts, nodes.rows, nodes.panel_starts)
        self._memory = np.empty(nodes.panel_starts[-1] + branches.room)
        children = np.argsort(nodes.parent, kind="stable")
        starts = np.searchsorted(nodes.parent[children], np.arange(len(children) + 1))
        update_starts = nodes.panel_starts[-1] + branches.update_starts
        self._tree = starts, children, nodes.positive, update_starts

    def factorise(
        self, values: np.ndarray, plain: np.ndarray = EMPTY, weighted: np.ndarray = EMPTY
    ) -> bool:
        """Factorises, and returns False if a pivot has the wrong sign.

        `plain` is A and `weighted` A·D.
        """
        matrix = *self._places, values, plain, weighted

        def factorise(piece: int) -> bool:
            span, count = self._branches.spans[piece], len(self.nodes.rank)
            # BLAS reads its scalars by address, so they must outlive the kernel's last use of them.
            scalars = np.zeros(8, INTEGER), np.zeros(2), np.frombuffer(bytearray(b"LRTN"), "u1")
            work = *np.empty((4, count + 1), np.int64), *scalars
            return _factorise(*span, self._memory, *matrix, *self._shape, *self._tree, *work)

        return all(run_tasks(factorise, self._branches.below))

    def solve(self, right: np.ndarray) -> np.ndarray:
        """Solves for one right-hand side, or for a few given as (count, rows)."""
        ordered = np.asarray(right, float).take(self.nodes.order, axis=-1)
        substitute(np.atleast_2d(ordered), self._memory, self.nodes, self._branches)
        return ordered.take(self.nodes.rank, axis=-1)


@kernel
def _factorise(
    begin: int,
    end: int,
    memory: np.ndarray,
    entries: Entries,
    products: Products,
    values: np.ndarray,
    plain: np.ndarray,
    weighted: np.ndarray,
    first: np.ndarray,
    row_starts: np.ndarray,
    rows: np.ndarray,
    panel_starts: np.ndarray,
    child_starts: np.ndarray,
    children: np.ndarray,
    positive: np.ndarray,
    update_starts: np.ndarray,
    local: np.ndarray,
    bases: np.ndarray,
    targets: np.ndarray,
    run_ends: np.ndarray,
    integers: np.ndarray,
    reals: np.ndarray,
    letters: np.ndarray,
) -> bool:
    u = np.uint64
    for node in range(begin, end):
        width, height = first[node + 1] - first[node], row_starts[node + 1] - row_starts[node]
        for j in range(height):
            local[rows[row_starts[node] + j]] = j
            if j < width:
                bases[j] = panel_starts[node] + j * height
            else:
                bases[j] = update_starts[node] + column_start(j - width, height - width) - width
            for place in range(u(bases[j] + j), u(bases[j] + height)):
                memory[place] = 0.0
        panel, update = memory[panel_starts[node] :], memory[update_starts[node] :]
        for k in range(entries.starts[node], entries.starts[node + 1]):
            panel[entries.places[k]] += values[entries.sources[k]]
        add_products(memory, bases, local, products, node, plain, weighted)
        for turn in range(child_starts[node], child_starts[node + 1]):
            child = children[turn]
            top = row_starts[child] + first[child + 1] - first[child]
            size = row_starts[child + 1] - top
            for k in range(size):
                targets[k] = local[rows[top + k]]
            _extend_add(memory, bases, update_starts[child], size, targets, run_ends)
        if not eliminate(panel, update, height, width, positive[node], integers, reals, letters):
            return False
    return True


@subroutine
def _extend_add(
    memory: np.ndarray,
    bases: np.ndarray,
    start: int,
    size: int,
    targets: np.ndarray,
    run_ends: np.ndarray,
) -> None:
    """Adds a child's update matrix to the front, by runs of rows that stay together."""
    u = np.uint64
    for k in range(size - 1, -1, -1):
        goes_on = k + 1 < size and targets[k + 1] == targets[k] + 1
        run_ends[k] = run_ends[k + 1] if goes_on else k + 1
    for j in range(size):
        source, target, i = start + column_start(j, size), bases[targets[j]], j
        while i < size:
            stop, shifted = run_ends[u(i)], target + targets[u(i)] - i
            for k in range(i, stop):
                memory[u(shifted + k)] += memory[u(source + k)]
            i = stop
