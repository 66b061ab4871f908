"""Symmetric tensors are Mandel vectors: three normal components, then the shears times √2.

Plane strain has four components, of which the third is out of the plane. 3D has six.
"""

import numpy as np

ROOT_2 = np.sqrt(2.0)
SHEARS = {2: ((0, 1),), 3: ((0, 1), (0, 2), (1, 2))}


def dimension(tensors: np.ndarray) -> int:
    return tensors.shape[-1] // 2


def identity(dim: int) -> np.ndarray:
    return 1.0 * (np.arange(2 * dim) < 3)


def deviator(tensors: np.ndarray) -> np.ndarray:
    return tensors - tensors[..., :3].mean(axis=-1, keepdims=True) * identity(dimension(tensors))


def equivalent_strain(strains: np.ndarray) -> np.ndarray:
    """Returns √(⅔ e : e), where e is the deviatoric strain."""
    return np.sqrt(2 / 3 * (deviator(strains) ** 2).sum(axis=-1))


def as_matrices(tensors: np.ndarray) -> np.ndarray:
    matrices = np.zeros((*tensors.shape[:-1], 3, 3))
    matrices[..., range(3), range(3)] = tensors[..., :3]
    for number, (i, j) in enumerate(SHEARS[dimension(tensors)], 3):
        matrices[..., i, j] = matrices[..., j, i] = tensors[..., number] / ROOT_2
    return matrices


def extreme_values(tensors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the largest and the least principal value, in closed form."""
    if dimension(tensors) == 2:
        xx, zz, across, shear = tensors.T
        centre, radius = (xx + zz) / 2, np.sqrt((xx - zz) ** 2 / 4 + shear**2 / 2)
        return np.maximum(centre + radius, across), np.minimum(centre - radius, across)
    rest = deviator(tensors)
    mean, radius = tensors[:, 0] - rest[:, 0], np.sqrt(np.einsum("na,na->n", rest, rest) / 6)
    a, b, c, ab, ac, bc = rest.T / np.where(radius > 0, radius, 1.0)
    determinant = a * b * c + ab * ac * bc / ROOT_2 - (a * bc**2 + b * ac**2 + c * ab**2) / 2
    lode = np.arccos(np.clip(determinant / 2, -1, 1)) / 3
    return mean + 2 * radius * np.cos(lode), mean + 2 * radius * np.cos(lode + 2 * np.pi / 3)


def principal_frames(tensors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the principal values (n, 3), and the rotations (n, count, count) from their axes.

    Row k of a rotation is the k-th unit tensor of those axes. In plane strain the third axis stays
    out of the plane, so the values are not sorted.
    """
    if dimension(tensors) == 2:
        xx, zz, across, shear = tensors.T
        centre, radius = (xx + zz) / 2, np.sqrt((xx - zz) ** 2 / 4 + shear**2 / 2)
        twice = np.arctan2(ROOT_2 * shear, xx - zz)
        cos, sin = np.cos(twice), np.sin(twice) / ROOT_2
        along, normal, none = (1 + cos) / 2, (1 - cos) / 2, 0 * cos
        rows = [
            [along, normal, none, sin],
            [normal, along, none, -sin],
            [none, none, none + 1, none],
            [-sin, sin, none, cos],
        ]
        values = np.column_stack([centre + radius, centre - radius, across])
        return values, np.ascontiguousarray(np.moveaxis(np.array(rows), 2, 0))
    values, axes = np.linalg.eigh(as_matrices(tensors))
    one, other = np.array([(0, 0), (1, 1), (2, 2), *SHEARS[3]]).T
    size = np.where(one == other, 1 / ROOT_2, 1.0)
    i, j, a, b = one[None], other[None], one[:, None], other[:, None]
    dyads = axes[:, i, a] * axes[:, j, b] + axes[:, j, a] * axes[:, i, b]
    return values, dyads * np.outer(size, size)
