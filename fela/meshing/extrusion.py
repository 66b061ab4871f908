"""This module extrudes triangles into tetrahedra, with a column of nodes on each vertex."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np


def extrude(
    triangles: np.ndarray, columns: Sequence[Sequence[float]], first: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns each node's column and level, and the tetrahedra as an (m, 4) array.

    `columns[v]` are the rising levels over vertex v; all share the first and the last. A front
    climbs one step of one column at a time, the lowest step first, and leaves a tetrahedron over
    each triangle at that column. Neighbours see the same order, so the mesh conforms; and a level
    that a triangle's three columns share is a face of the mesh.

    With `first`, the front climbs to the level `first[v]` of each column before any other step.
    Those levels then span a surface of the mesh too, which must not cross a shared level.
    """
    counts = [len(levels) for levels in columns]
    column = np.repeat(np.arange(len(columns)), counts)
    level = np.concatenate(columns)
    front = np.cumsum([0, *counts[:-1]])
    steps = np.flatnonzero(column[1:] == column[:-1])
    around = [triangles[(triangles == vertex).any(axis=1)] for vertex in range(len(columns))]
    cells = []
    is_later = np.ones(len(steps)) if first is None else level[steps] >= first[column[steps]]
    for node in steps[np.lexsort([level[steps] + level[steps + 1], is_later])]:
        below = front[around[column[node]]]
        cells.append(np.column_stack([below, np.full(len(below), node + 1)]))
        front[column[node]] += 1
    return column, level, np.vstack(cells)


def subdivide(
    levels: Sequence[float], size: Callable[[np.ndarray], np.ndarray], coarser: float = 0.0
) -> list[float]:
    """Halves the steps between `levels` until each is shorter than about `size + coarser`.

    The places depend on `size` alone, so a coarser column's levels are among a finer one's.
    """

    def between(low: float, high: float) -> list[float]:
        samples = low + (high - low) * (np.arange(64) + 0.5) / 64
        sizes = size(samples)
        if (high - low) * np.mean(1 / (sizes + coarser)) < 1.4:
            return []
        counted = np.cumsum(1 / sizes) - 0.5 / sizes
        middle = float(np.interp(np.sum(0.5 / sizes), counted, samples))
        return [*between(low, middle), middle, *between(middle, high)]

    return sorted([*levels, *(new for step in pairwise(levels) for new in between(*step))])
