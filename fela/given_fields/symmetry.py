"""This module proves that a field is symmetric about a plane, so that one side stands for both."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import KDTree

from fela.given_fields.grid import ROUNDED, grid_field
from fela.given_fields.shaping import along_y
from fela.model import GivenField, Mesh, Mirror, Model, overlay_values, with_images

SAME_VALUE = 1e-9
"""Two values that differ by less than this share of their size differ by rounding."""


def differ(one: np.ndarray, other: np.ndarray, tolerance: float = SAME_VALUE) -> bool:
    """Says whether any pair of values differs. NaN stands for no value, and differs from none.

    Each pair is judged by its own size, so that strong rock cannot hide a difference in soft clay.
    """
    sizes = np.fmin(np.abs(one), np.abs(other))
    floor = 1e-3 * np.max(sizes, initial=0.0, where=np.isfinite(sizes))
    return bool((np.abs(one - other) > tolerance * np.maximum(sizes, floor)).any())


def broken_by_samples(
    sample: Callable[[np.ndarray], np.ndarray], points: np.ndarray, mirrors: Sequence[Mirror]
) -> list[Mirror]:
    """Returns the planes to unfold, from a function's values at the points and all their images."""
    if not mirrors:
        return []
    everywhere = with_images(points, mirrors).reshape(-1, points.shape[1])
    values = sample(everywhere)
    if not differ(values.reshape(-1, len(points)), values[: len(points)]):
        return []
    broken = [mirror for mirror in mirrors if differ(values, sample(mirror.reflect(everywhere)))]
    return to_unfold(mirrors, broken or mirrors)


def to_unfold(mirrors: Sequence[Mirror], broken: Sequence[Mirror]) -> list[Mirror]:
    """Returns the broken planes in order, with a square's diagonal, which needs both others."""
    return [mirror for mirror in mirrors if mirror in broken or (broken and mirror.axis is None)]


def is_symmetric_table(
    points: np.ndarray,
    values: np.ndarray,
    mesh: Mesh,
    mirror: Mirror,
    tolerance: float = SAME_VALUE,
) -> bool:
    """Says whether a table is its own mirror image, wherever it covers both sides of the plane.

    Each row must have the field's value at its image. Unless that suffices, the field must equal
    its image at each corner of their overlay, and so everywhere.
    """
    if points.shape[1] < mesh.dim:  # a section, which is the same at every y
        if mirror.axis == 1:
            return True
        if not mirror.normal[1]:
            mirror = Mirror(mirror.normal[::2], mirror.offset)

    def field_of(values: np.ndarray) -> GivenField:
        field = grid_field(points, values, mesh)
        if points.shape[1] == len(mirror.normal):
            return field
        return along_y(field, np.vstack([mesh.points, mirror.reflect(mesh.points)]))

    def rows_match(field: GivenField) -> bool:
        rows = slice(len(points))  # later vertices lie where the field was cut along its zero
        images = mirror.reflect(field.points[rows])
        return not differ(field.values[rows], field.at(images), tolerance)

    if not rows_match(field := field_of(values)):
        return False
    # A suction counts as zero, but it places the water table between the rows, and must match.
    suctions_match = values.min() >= 0 or rows_match(field_of(values - 2 * values.min()))
    if suctions_match and _rows_suffice(points, values, mirror, tolerance):
        return True
    image = GivenField(mirror.reflect(field.points), field.cells, field.values)
    return not any(differ(*pair, tolerance) for pair in overlay_values(field, image))


def _rows_suffice(points: np.ndarray, values: np.ndarray, mirror: Mirror, tolerance: float) -> bool:
    """Says whether a table whose rows match their images is symmetric between them too.

    The overlay would take a minute to show that for a large table in 3D.
    """
    shape = [len(np.unique(column)) for column in points.T]
    if np.prod(shape, dtype=float) == len(points):
        # Each line of a grid across the plane is linear between its rows, and so symmetric.
        levels = values.reshape(-1, shape[-1])
        if mirror.axis is not None or not (mirror.normal[-1] or differ(levels, levels[0])):
            return True
    if points.shape[1] < len(mirror.normal):
        return False
    distances, twins = KDTree(points).query(images := mirror.reflect(points))
    if distances.max() <= SAME_VALUE * np.ptp(points, axis=0).max():
        return not differ(values, values[twins], tolerance)
    original, mirrored = (
        np.insert(places - points[0], 0, 1.0, axis=1) for places in (points, images)
    )
    linear = np.linalg.lstsq(original, values)[0]
    return not (differ(original @ linear, values) or differ(mirrored @ linear, values, tolerance))


def covers_images(field: GivenField, kind: str, model: Model, mirrors: Sequence[Mirror]) -> bool:
    """Says whether a table's convex field covers all images of the soil that takes it."""
    mesh = model.mesh
    takes = [
        x.takes_cohesion_field if kind == "cohesion" else x.takes_pore_field for x in model.soils
    ]
    points = mesh.points[np.unique(mesh.cells[np.take(takes, mesh.regions)])]
    if not len(points):
        return True
    images = with_images(points, mirrors).reshape(-1, mesh.dim)
    centre = images.mean(axis=0)
    images = centre + (1 - 4 * ROUNDED) * (images - centre)
    if _is_section(field):
        images[:, 1] = field.points[:, 1].mean()
    return bool((field.locate(images) >= 0).all())


def _is_section(field: GivenField) -> bool:
    """Says whether the field is a plane one that `along_y` has extended."""
    if field.points.shape[1] == 2 or len(field.points) % 2:
        return False
    near, far = np.split(np.column_stack([field.points[:, ::2], field.values]), 2)
    return np.array_equal(near, far)
