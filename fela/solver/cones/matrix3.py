"""These subroutines work on 3 × 3 matrices, which are stored row by row as tuples."""

import math

import numpy as np

from fela.solver.compiled import subroutine

Matrix = tuple[float, float, float, float, float, float, float, float, float]
HALF_ROOT = math.sqrt(0.5)
IDENTITY = 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0


@subroutine
def load(vectors: np.ndarray, i: int) -> Matrix:
    """Returns the matrix whose Mandel components are row i of the array."""
    xy, xz, yz = vectors[i, 3] * HALF_ROOT, vectors[i, 4] * HALF_ROOT, vectors[i, 5] * HALF_ROOT
    return vectors[i, 0], xy, xz, xy, vectors[i, 1], yz, xz, yz, vectors[i, 2]


@subroutine
def store(vectors: np.ndarray, i: int, a: Matrix) -> None:
    """Writes the Mandel components of the symmetric part of `a` into row i."""
    vectors[i, 0], vectors[i, 1] = a[0], a[4]
    vectors[i, 2], vectors[i, 3] = a[8], (a[1] + a[3]) * HALF_ROOT
    vectors[i, 4], vectors[i, 5] = (a[2] + a[6]) * HALF_ROOT, (a[5] + a[7]) * HALF_ROOT


@subroutine
def times(a: Matrix, b: Matrix) -> Matrix:
    return (
        a[0] * b[0] + a[1] * b[3] + a[2] * b[6],
        a[0] * b[1] + a[1] * b[4] + a[2] * b[7],
        a[0] * b[2] + a[1] * b[5] + a[2] * b[8],
        a[3] * b[0] + a[4] * b[3] + a[5] * b[6],
        a[3] * b[1] + a[4] * b[4] + a[5] * b[7],
        a[3] * b[2] + a[4] * b[5] + a[5] * b[8],
        a[6] * b[0] + a[7] * b[3] + a[8] * b[6],
        a[6] * b[1] + a[7] * b[4] + a[8] * b[7],
        a[6] * b[2] + a[7] * b[5] + a[8] * b[8],
    )


@subroutine
def transposed(a: Matrix) -> Matrix:
    return a[0], a[3], a[6], a[1], a[4], a[7], a[2], a[5], a[8]


@subroutine
def inverse_root(a: Matrix) -> Matrix:
    """Returns L⁻¹ for a = L·Lᵀ, which is NaN unless `a` is positive definite."""
    p = 1 / np.sqrt(a[0])
    l10, l20 = a[3] * p, a[6] * p
    q = 1 / np.sqrt(a[4] - l10 * l10)
    l21 = (a[7] - l20 * l10) * q
    r = 1 / np.sqrt(a[8] - l20 * l20 - l21 * l21)
    m10 = -l10 * p * q
    return p, 0.0, 0.0, m10, q, 0.0, -(l20 * p + l21 * m10) * r, -l21 * q * r, r


@subroutine
def plus(a: Matrix, b: Matrix, fraction: float) -> Matrix:
    return (
        a[0] + fraction * b[0],
        a[1] + fraction * b[1],
        a[2] + fraction * b[2],
        a[3] + fraction * b[3],
        a[4] + fraction * b[4],
        a[5] + fraction * b[5],
        a[6] + fraction * b[6],
        a[7] + fraction * b[7],
        a[8] + fraction * b[8],
    )


@subroutine
def symmetric(a: Matrix) -> Matrix:
    xy, xz, yz = (a[1] + a[3]) / 2, (a[2] + a[6]) / 2, (a[5] + a[7]) / 2
    return a[0], xy, xz, xy, a[4], yz, xz, yz, a[8]


@subroutine
def is_definite(a: Matrix) -> bool:
    """Tests for positive definiteness by two steps of elimination without division."""
    yy, yz, zz = a[0] * a[4] - a[1] ** 2, a[0] * a[5] - a[1] * a[2], a[0] * a[8] - a[2] ** 2
    return (a[0] > 0) & (yy > 0) & (yy * zz > yz * yz)


@subroutine
def spread(a: Matrix) -> tuple[float, float]:
    """Returns the mean eigenvalue and a radius.

    All eigenvalues lie within two radii of the mean.
    """
    mean = (a[0] + a[4] + a[8]) / 3
    x, y, z = a[0] - mean, a[4] - mean, a[8] - mean
    return mean, np.sqrt((x * x + y * y + z * z + 2 * (a[1] ** 2 + a[2] ** 2 + a[5] ** 2)) / 6)


@subroutine
def eigenvalues(a: Matrix) -> tuple[float, float, float]:
    """Returns the eigenvalues of a symmetric matrix in rising order."""
    mean, radius = spread(a)
    if radius == 0:
        return mean, mean, mean
    x, y, z = a[0] - mean, a[4] - mean, a[8] - mean
    determinant = x * y * z + 2 * a[1] * a[2] * a[5] - x * a[5] ** 2 - y * a[2] ** 2 - z * a[1] ** 2
    angle = np.arccos(min(max(determinant / (2 * radius**3), -1.0), 1.0)) / 3
    along, across = radius * np.cos(angle), math.sqrt(3) * radius * np.sin(angle)
    return mean - along - across, mean - along + across, mean + 2 * along


@subroutine
def least_eigenvalue(a: Matrix, ceiling: float) -> float:
    """Returns the least eigenvalue, or `ceiling` if that is less.

    A cheap estimate often decides.
    """
    mean, radius = spread(a)
    return ceiling if mean - 2 * radius >= ceiling else min(eigenvalues(a)[0], ceiling)


@subroutine
def with_eigenvalues(a: Matrix, old: tuple[float, ...], new: tuple[float, ...]) -> Matrix:
    """Returns the matrix with the eigenvectors of `a` and new eigenvalues, by Newton
    interpolation.
    """
    apart = 1e-9 * (abs(old[0]) + abs(old[2])) + 1e-300
    first = (new[1] - new[0]) / max(old[1] - old[0], apart)
    second = ((new[2] - new[1]) / max(old[2] - old[1], apart) - first) / max(old[2] - old[0], apart)
    low, middle = plus(a, IDENTITY, -old[0]), plus(a, IDENTITY, -old[1])
    level = (new[0], 0.0, 0.0, 0.0, new[0], 0.0, 0.0, 0.0, new[0])
    return plus(plus(level, low, first), times(low, middle), second)
