"""This module makes a model of bare cells, by labelling their soils and their boundaries."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import numpy as np

from fela.model import Boundary, Mesh, Model, Soil

SYMMETRY = Boundary("symmetry", "roller", role="symmetry")
FAR = Boundary("far", "far", role="far")
FIRM_BASE = Boundary("firm base", "fixed", role="firm base")
FIXED_SIDE = Boundary("fixed side", "fixed", role="fixed side")

T = TypeVar("T", bound=Hashable)


def labelled_model(
    points: np.ndarray,
    cells: np.ndarray,
    soil_of: Callable[[np.ndarray], Soil],
    boundary_of: Callable[[np.ndarray], Boundary],
    places: np.ndarray | None = None,
) -> Model:
    """Returns the model of these cells, with equal soils and equal boundaries numbered once.

    `soil_of` takes the corners of a cell, and `boundary_of` those of a face. They see the nodes at
    `places`, if that is given, instead of at `points`.
    """
    used, cells = np.unique(cells, return_inverse=True)
    places = (points if places is None else places)[used]
    points, dim = points[used], points.shape[1]
    cells, none = cells.reshape(-1, dim + 1), np.zeros(0, dtype=np.int64)
    regions, soils = _numbered(map(soil_of, places[cells]))
    bare = Mesh(points, cells, regions, none.reshape(0, dim), none)
    facets = bare.slot_vertices[bare.faces.outer]
    tags, boundaries = _numbered(map(boundary_of, places[facets]))
    return Model(Mesh(points, cells, regions, facets, tags), soils, boundaries)


def on_plane(corners: np.ndarray, axis: int, *values: float) -> bool:
    """Says whether a face lies where the coordinate `axis` has one of the values."""
    tolerance = 1e-11 * np.abs(corners).max()
    return any(np.abs(corners[:, axis] - value).max() <= tolerance for value in values)


def _numbered(items: Iterable[T]) -> tuple[np.ndarray, tuple[T, ...]]:
    """Returns the number of each item among the distinct ones, and those."""
    numbers: dict[T, int] = {}
    return np.array([numbers.setdefault(item, len(numbers)) for item in items]), tuple(numbers)
