"""Solves with a factor. It is bound by reading the factor, so it takes four columns at a time."""

import numpy as np

from fela.solver.compiled import kernel


@kernel
def substitute(
    sides: np.ndarray,
    values: np.ndarray,
    first: np.ndarray,
    row_starts: np.ndarray,
    rows: np.ndarray,
    panel_starts: np.ndarray,
    positive: np.ndarray,
) -> None:
    """Overwrites the right-hand `sides`, (count, rows), with the solutions."""
    fronts = np.empty_like(sides)
    for sweep in range(2 * len(positive)):
        forward = sweep < len(positive)
        node = sweep if forward else 2 * len(positive) - 1 - sweep
        own, width = rows[row_starts[node] : row_starts[node + 1]], first[node + 1] - first[node]
        height, panel = len(own), values[panel_starts[node] :]
        for side in range(len(sides)):
            for i in range(height):
                fronts[side, i] = sides[side, own[i]]
        if forward:
            _forward(fronts, panel, height, width)
        else:
            _backward(fronts, panel, height, width)
        for side in range(len(sides)):
            for i in range(height if forward else width):
                negated = forward and positive[node] <= i < width
                sides[side, own[i]] = -fronts[side, i] if negated else fronts[side, i]


@kernel
def _forward(fronts: np.ndarray, panel: np.ndarray, height: int, width: int) -> None:
    for start in range(0, width, 4):
        stop = min(start + 4, width)
        a, b, c, d = _columns(panel, height, start, stop)
        for side in range(len(fronts)):
            x = fronts[side]
            for j in range(start, stop):
                x[j] /= panel[j * height + j]
                for i in range(j + 1, stop):
                    x[i] -= panel[j * height + i] * x[j]
            p, q = x[start], x[start + 1] if start + 1 < stop else 0.0
            r = x[start + 2] if start + 2 < stop else 0.0
            s = x[start + 3] if start + 3 < stop else 0.0
            for k in range(np.uint64(stop), np.uint64(height)):
                x[k] -= a[k] * p + b[k] * q + c[k] * r + d[k] * s


@kernel
def _backward(fronts: np.ndarray, panel: np.ndarray, height: int, width: int) -> None:
    for start in range((width - 1) // 4 * 4, -1, -4):
        stop = min(start + 4, width)
        a, b, c, d = _columns(panel, height, start, stop)
        for side in range(len(fronts)):
            x = fronts[side]
            p = q = r = s = 0.0
            for k in range(np.uint64(stop), np.uint64(height)):
                p += a[k] * x[k]
                q += b[k] * x[k]
                r += c[k] * x[k]
                s += d[k] * x[k]
            for j in range(stop - 1, start - 1, -1):
                total = x[j] - (p, q, r, s)[j - start]
                for i in range(j + 1, stop):
                    total -= panel[j * height + i] * x[i]
                x[j] = total / panel[j * height + j]


@kernel
def _columns(panel: np.ndarray, height: int, start: int, stop: int) -> tuple[np.ndarray, ...]:
    """Four columns. The last one stands in for any that are missing."""
    return (
        panel[start * height :],
        panel[min(start + 1, stop - 1) * height :],
        panel[min(start + 2, stop - 1) * height :],
        panel[(stop - 1) * height :],
    )
