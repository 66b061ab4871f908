"""This module holds the reflections that turn the analysed part back into the whole."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fela.model.model import Model

MAX_IMAGES = 200
"""Planes that make this many images are taken not to close round the axis."""


@dataclass(frozen=True)
class Mirror:
    """A mirror is the plane of symmetry normal · x = offset.

    The normal need not have unit length: whole numbers reflect points with no rounding.
    """

    normal: tuple[float, ...]
    offset: float = 0.0

    @classmethod
    def across(cls, axis: int, dim: int) -> "Mirror":
        """Return the plane on which this coordinate is 0."""
        return cls(tuple(np.eye(dim)[axis].tolist()))

    @property
    def axis(self) -> int | None:
        """Return the axis that is normal to the plane, or None if the plane is oblique."""
        axes = np.flatnonzero(self.normal)
        return int(axes[0]) if len(axes) == 1 else None

    def reflect(self, points: np.ndarray) -> np.ndarray:
        """Return the mirror images of points (..., dim)."""
        normal = np.array(self.normal)
        scaled = 2 * normal / (normal @ normal)
        matrix = np.eye(len(normal)) - np.outer(normal, scaled)
        return np.asarray(points @ matrix + self.offset * scaled + 0.0)

    def equation(self) -> str:
        """Return the plane's equation for a message, such as "x = 0" or "x - y = 0"."""
        names = "xz" if len(self.normal) == 2 else "xyz"
        first = next(part for part in self.normal if part)
        terms = [
            f"{'-' if size < 0 else '+'} {f'{abs(size):.4g} '.removeprefix('1 ')}{name}"
            for name, size in zip(names, np.divide(self.normal, first), strict=True)
            if size
        ]
        return f"{' '.join(terms)[2:]} = {self.offset / first + 0.0:.6g}"


DIAGONAL = Mirror((1.0, -1.0, 0.0))


def with_images(points: np.ndarray, mirrors: Iterable[Mirror]) -> np.ndarray:
    """Return the points (n, dim) and their images (copies, n, dim), plane by plane."""
    copies = points[None]
    for mirror in mirrors:
        copies = np.concatenate([copies, mirror.reflect(copies)])
    return copies


def site_mirrors(model: Model) -> list[Mirror]:
    """Return the planes of a built-in model, in the order in which they unfold.

    A square is meshed as an eighth. The wedge of a circle is not provided for.
    """
    dim = model.mesh.dim
    if len(mirror_normals(model)) > len(model.mirrors):
        return [DIAGONAL, Mirror.across(0, dim), Mirror.across(1, dim)]
    return [Mirror.across(axis, dim) for axis in model.mirrors]


def mirror_normals(model: Model) -> np.ndarray:
    """Return the normals (planes, 3) of the model's mirrors, and of a sector's oblique side."""
    normals, mesh = np.eye(3)[list(model.mirrors)], model.mesh
    if mesh.dim == 2 or len(normals) != 1:
        return normals
    rollers = np.array([side.support == "roller" for side in model.boundaries])
    corners = mesh.points[mesh.facets[rollers[mesh.tags]]]
    sides = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    offsets = np.abs(np.sum(sides * corners[:, 0], axis=1)) / np.abs(mesh.points).max()
    oblique = (offsets < 1e-9) & (np.abs(sides[:, 2]) < 1e-9) & (np.abs(sides[:, :2]) > 1e-6).all(1)
    sector = np.vstack([normals, sides[oblique][:1]])
    return sector if len(images(sector)) < MAX_IMAGES else normals


def images(normals: np.ndarray) -> list[np.ndarray]:
    """Return the group of 3 × 3 matrices that these reflections generate, the identity first."""
    group = [np.eye(3)]
    for known in group:
        for normal in normals:
            image = known - 2 * np.outer(known @ normal, normal)
            is_new = np.abs(np.array(group) - image).max(axis=(1, 2)).min() > 1e-6
            if is_new and len(group) < MAX_IMAGES:
                group.append(image)
    return group
