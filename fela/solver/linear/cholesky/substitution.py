"""Forward and back substitution solve equations with a Cholesky factor."""

import numpy as np

from fela.solver.compiled import kernel
from fela.solver.linear.cholesky.blas import BYTES, INTEGER, gemv
from fela.solver.linear.cholesky.branches import Branches
from fela.solver.linear.cholesky.symbolic import Supernodes
from fela.solver.threads import run_tasks

STRIP = 16
"""This many columns are taken at a time, and stay in the cache for all right-hand sides."""


def substitute(
    sides: np.ndarray, panels: np.ndarray, nodes: Supernodes, branches: Branches
) -> None:
    """Overwrites the right-hand `sides`, (count, rows), with the solutions."""
    shape = nodes.first, nodes.row_starts, nodes.rows, nodes.panel_starts, nodes.positive
    spans, below, passed = branches.spans, branches.below, {}

    def sweep(piece: int, forward: bool, vectors: np.ndarray) -> None:
        # BLAS reads these by address, so they must outlive the kernel's last mention of them.
        scalars = np.ones(4, INTEGER), np.array([-1.0, 1.0]), np.empty(1, np.uint8)
        _sweep(*spans[piece], forward, vectors, np.empty_like(vectors), *scalars, panels, *shape)

    def up(piece: int) -> None:
        """Sweeps one piece forward, on a copy because other pieces add to the same rows above."""
        begin, end = nodes.first[list(spans[piece])]
        passed[piece] = local = np.zeros_like(sides)
        local[:, begin:end] = sides[:, begin:end]
        for child in below[piece]:
            local[:, begin:] += passed.pop(child)[:, begin:]
        sweep(piece, True, local)
        sides[:, begin:end] = local[:, begin:end]

    run_tasks(up, below)
    pieces = range(len(spans) - 1, -1, -1)
    above = [
        [turn for turn, other in enumerate(pieces) if lower_piece in below[other]]
        for lower_piece in pieces
    ]
    run_tasks(lambda turn: sweep(pieces[turn], False, sides), above)


@kernel
def _sweep(
    begin: int,
    end: int,
    forward: bool,
    sides: np.ndarray,
    fronts: np.ndarray,
    integers: np.ndarray,
    reals: np.ndarray,
    letter: np.ndarray,
    panels: np.ndarray,
    first: np.ndarray,
    row_starts: np.ndarray,
    rows: np.ndarray,
    panel_starts: np.ndarray,
    positive: np.ndarray,
) -> None:
    u, size, count = np.uintp, BYTES, sides.shape[1]
    numbers, factors = integers.ctypes.data, reals.ctypes.data
    m, n, lead, unit = numbers, numbers + u(8), numbers + u(16), numbers + u(24)
    form, minus, one = letter.ctypes.data, factors, factors + u(size)
    for turn in range(begin, end):
        node = turn if forward else begin + end - 1 - turn
        top, width = row_starts[node], first[node + 1] - first[node]
        height, strips = row_starts[node + 1] - top, (width + STRIP - 1) // STRIP
        for side in range(len(sides)):
            for i in range(height):
                fronts[side, i] = sides[side, u(rows[top + i])]
        for strip in range(strips):
            start = STRIP * (strip if forward else strips - 1 - strip)
            stop = min(start + STRIP, width)
            letter[0] = 78 if forward else 84  # N or T
            integers[0], integers[1], integers[2] = height - stop, stop - start, height
            block = panels.ctypes.data + u(size * (panel_starts[node] + start * height + stop))
            for side in range(len(sides)):
                inside = fronts.ctypes.data + u(size * (side * count + start))
                under = inside + u(size * (stop - start))
                if not forward:
                    gemv(form, m, n, minus, block, lead, under, unit, one, inside, unit)
                for step in range(start, stop):
                    j = step if forward else start + stop - 1 - step
                    column, total = panel_starts[node] + j * height, fronts[side, j]
                    if forward:
                        fronts[side, j] = pivot = total / panels[column + j]
                        for i in range(j + 1, stop):
                            fronts[side, u(i)] -= panels[u(column + i)] * pivot
                    else:
                        for i in range(j + 1, stop):
                            total -= panels[u(column + i)] * fronts[side, u(i)]
                        fronts[side, j] = total / panels[column + j]
                if forward:
                    gemv(form, m, n, minus, block, lead, inside, unit, one, under, unit)
        for side in range(len(sides)):
            for i in range(height if forward else width):
                negated = forward and positive[node] <= i < width
                sides[side, u(rows[top + i])] = -fronts[side, i] if negated else fronts[side, i]
