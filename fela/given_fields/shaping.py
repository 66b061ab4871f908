"""This module makes linear fields from values at vertices."""

import numpy as np

from fela.model import GivenField, Mesh, find_edges, split_edges

SLIVER = 1e-6
"""A value under this share of its neighbour's is zero, as a cut so near it would leave a sliver."""


def positive_part(points: np.ndarray, cells: np.ndarray, values: np.ndarray) -> GivenField:
    """Returns the greater of a linear field and zero, with the cells cut along the zero."""
    mesh = Mesh(points, cells, np.zeros(len(cells), np.int64), cells[:0, 1:], cells[:0, 0])
    ends, largest = find_edges(mesh).ends, np.zeros(len(values))
    np.maximum.at(largest, ends, np.abs(values[ends[:, ::-1]]))
    values = np.where(np.abs(values) < SLIVER * largest, 0.0, values)
    ends = ends[values[ends].prod(axis=1) < 0]
    if not len(ends):
        return GivenField(points, cells, np.maximum(values, 0.0))
    (start, end), (first, last) = points[ends.T], values[ends.T]
    added = start + (first / (first - last))[:, None] * (end - start)
    values = np.append(np.maximum(values, 0.0), np.zeros(len(ends)))
    return GivenField(np.vstack([points, added]), split_edges(mesh, ends).cells, values)


def along_y(field: GivenField, span: np.ndarray) -> GivenField:
    """Returns a plane field extended over every y that the points `span` of a 3D model reach."""
    if field.points.shape[1] == span.shape[1]:
        return field
    ends, count = np.sort(span[:, 1])[[0, -1]], len(field.points)
    points = np.vstack([np.insert(field.points, 1, y, axis=1) for y in ends])
    prisms = np.hstack([field.cells, field.cells + count])  # sorted, so neighbours split alike
    cells = np.vstack([prisms[:, first : first + 4] for first in range(3)])
    return GivenField(points, cells, np.tile(field.values, 2))
