"""This module pairs the corners of two models. At a corner, boundaries or soils meet in a point."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from fela.model import Mesh, Model
from fela.refine.vertex_freedom import find_sliding

SAME_PLACE = 1e-12
"""Points closer than this fraction of the mesh's size are in the same place."""

MAX_MATCHED_CORNERS = 2000
"""Matching more corners of one kind than this would take longer than refining anew."""

NO_VERTICES = np.zeros(0, dtype=np.int64)
OTHER_LAYOUT = "its soils and boundaries are laid out differently"


class MismatchError(Exception):
    """A mesh cannot be carried to another model. The message says why."""


def mesh_by_soil(model: Model) -> Mesh:
    """Returns the mesh without the borders between regions that differ only in their overburden.

    Such borders follow the first mesh's cells, so they differ between two similar models.
    """
    soils = [replace(soil, overburden=()) for soil in model.soils]
    merged = np.array([soils.index(soil) for soil in soils])
    return replace(model.mesh, regions=merged[model.mesh.regions])


def corners_of(mesh: Mesh) -> np.ndarray:
    """Returns the vertices that cannot move without changing a region's or a boundary's shape."""
    held = (find_sliding(mesh, NO_VERTICES).rows < 0).all(axis=1)
    return np.intersect1d(np.flatnonzero(held), mesh.cells)


def matched_corners(old: Model, new: Model) -> tuple[np.ndarray, np.ndarray]:
    """Returns the coordinates of each corner in the old model and in the new one."""
    before, after = _corners_by_kind(old), _corners_by_kind(new)
    places, wanted = np.vstack(list(before.values())), np.vstack(list(after.values()))
    if KDTree(places).query(wanted)[0].max() <= SAME_PLACE * np.ptp(wanted, axis=0).max():
        return places, places  # the new model may lack a border, as between layers that are equal
    if {k: len(points) for k, points in before.items()} != {
        k: len(points) for k, points in after.items()
    }:
        raise MismatchError(OTHER_LAYOUT)
    targets = [
        after[kind][_assignment(points, old, after[kind], new)] for kind, points in before.items()
    ]
    return places, np.vstack(targets)


def _corners_by_kind(model: Model) -> dict[tuple[object, ...], np.ndarray]:
    """Groups the corners' coordinates by the number of soils and the supports that meet there."""
    mesh, places = mesh_by_soil(model), defaultdict(list)
    soils, tags = _labels_at(mesh.cells, mesh.regions), _labels_at(mesh.facets, mesh.tags)
    for vertex in corners_of(mesh).tolist():
        supports = sorted(model.boundaries[tag].support for tag in tags[vertex])
        places[len(soils[vertex]), *supports].append(mesh.points[vertex])
    return {kind: np.array(points) for kind, points in places.items()}


def _labels_at(simplices: np.ndarray, labels: np.ndarray) -> dict[int, set[int]]:
    found, each = defaultdict(set), labels.repeat(simplices.shape[1])
    for vertex, label in zip(simplices.ravel().tolist(), each.tolist(), strict=True):
        found[vertex].add(label)
    return found


def _assignment(before: np.ndarray, old: Model, after: np.ndarray, new: Model) -> np.ndarray:
    """Returns the number in `after` of each corner in `before`.

    The pairs have the least sum of squared distances, which keeps their order along a line.
    """
    distances, nearest = KDTree(after).query(before)
    if distances.max() <= SAME_PLACE * np.ptp(new.mesh.points, axis=0).max():
        return np.asarray(nearest)
    if len(before) > MAX_MATCHED_CORNERS:
        raise MismatchError("its curved boundaries have moved")
    scaled = (
        (places - model.mesh.points.min(axis=0)) / np.ptp(model.mesh.points, axis=0)
        for places, model in ((before, old), (after, new))
    )
    return np.asarray(linear_sum_assignment(cdist(*scaled, "sqeuclidean"))[1])
