"""The normal equations A·D·Aᵀ + C have one pattern, which is analysed once and then refilled."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fela.solver.compiled import Loop, kernel, loop_over
from fela.solver.errors import SolverError, TooLargeError
from fela.solver.linear.block_columns import Columns
from fela.solver.linear.cholesky.branches import split_tree
from fela.solver.linear.cholesky.numeric import CholeskyFactor
from fela.solver.linear.pattern import supernodes
from fela.solver.work import SETUP_PASSES, count_work
from fela.system import free_memory, return_freed_memory

MIN_SHIFT, MAX_SHIFT = 1e-14, 1e-6
"""The diagonal is raised by a fraction in this range, never zero since some rows are redundant."""

BYTES_PER_PAIR, SMALL_BYTES, LARGE_BYTES = 8, 1e7, 1e8


class NormalEquations:
    """The normal equations take A as one `Columns` a family, and D as one matrix a block.

    `coupling` is one triangle of C; repeated entries add up. The last `negative` rows make a
    negative definite block, and the others a positive one.
    """

    def __init__(
        self,
        columns: Sequence[Columns],
        coupling: sparse.coo_array | None = None,
        negative: int = 0,
    ) -> None:
        count, sizes = columns[0].height, np.concatenate([np.diff(part.starts) for part in columns])
        _check_memory(BYTES_PER_PAIR * (sizes @ (sizes + 1.0)) / 2)
        count_work(SETUP_PASSES * len(sizes))
        extra = sparse.coo_array((count, count)) if coupling is None else coupling
        nodes = supernodes(columns, extra, negative)
        branches = split_tree(nodes)
        _check_memory(8 * (nodes.panel_starts[-1] + branches.room))
        ends = (np.concatenate([end, np.arange(count)], dtype=np.int32) for end in extra.coords)
        self.factor = CholeskyFactor(nodes, branches, next(ends), next(ends), columns)
        self._on_diagonal = np.flatnonzero(extra.row == extra.col)
        self._shift, self._points, self._flops = MIN_SHIFT, len(sizes), nodes.flops
        if 8 * nodes.panel_starts[-1] > LARGE_BYTES:
            return_freed_memory()

    def factorise(
        self,
        columns: Sequence[Columns],
        blocks: Sequence[np.ndarray],
        coupling: sparse.coo_array | None = None,
        empty_pivot: float = 1.0,
        ridge: np.ndarray | float = 0.0,
    ) -> None:
        """Factorises the matrix, and raises the shift of its diagonal until that succeeds.

        `empty_pivot` stands on the diagonal of a row that no block enters. `ridge` is a further
        fraction of the diagonal, by row.
        """
        count, parts = columns[0].height, [part.entries.reshape(-1) for part in columns]
        plain, filled = parts[0] if len(parts) == 1 else np.concatenate(parts), 0
        weighted, diagonal = np.empty_like(plain), np.zeros(count)
        for part, matrices in zip(columns, blocks, strict=True):
            span = weighted[filled : (filled := filled + part.entries.size)]
            lines, width = (part.starts, part.rows, part.entries), loop_over(part.width, len(part))
            _weigh(span.reshape(part.entries.shape), diagonal, *lines, matrices, width)
        values = np.empty(count)
        if coupling is not None:
            values, span = np.append(coupling.data, values), self._on_diagonal
            diagonal += np.bincount(coupling.row[span], coupling.data[span], count)
        while self._shift <= MAX_SHIFT:
            count_work(self._points, self._flops)
            values[-count:] = np.where(diagonal == 0, empty_pivot, diagonal * (self._shift + ridge))
            if self.factor.factorise(values, plain, weighted):
                return
            self._shift *= 10
        raise SolverError("the normal equations lost definiteness")


def _check_memory(needed: float) -> None:
    if needed > SMALL_BYTES and needed > (available := free_memory()):
        raise TooLargeError(
            f"the factorisation needs about {needed / 1e9:.1f} GB and {available / 1e9:.1f} GB"
            " are free: use fewer elements or a lower degree"
        )


@kernel
def _weigh(
    weighted: np.ndarray,
    diagonal: np.ndarray,
    starts: np.ndarray,
    rows: np.ndarray,
    entries: np.ndarray,
    blocks: np.ndarray,
    components: Loop,
) -> None:
    """Fills in A·D, and sums the diagonal of A·D·Aᵀ, which sizes each row's shift."""
    size = len(components)
    for block in range(len(blocks)):
        for line in range(starts[block], starts[block + 1]):
            square = 0.0
            for a in range(size):
                total = 0.0
                for b in range(size):
                    total += blocks[block, a, b] * entries[line, b]
                weighted[line, a] = total
                square += total * entries[line, a]
            diagonal[rows[line]] += square
