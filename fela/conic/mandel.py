"""Mandel notation writes a symmetric tensor as a vector with the same inner product.

The vector holds the diagonal components, and then √2 times the others.
"""

from functools import cache
from itertools import combinations
from math import isqrt

import numpy as np


@cache
def pairs(dim: int) -> tuple[tuple[int, int], ...]:
    """Return the tensor's row and column for each Mandel component."""
    return (*((i, i) for i in range(dim)), *combinations(range(dim), 2))


def dim_of(components: int) -> int:
    """Return the dimension of a symmetric tensor that has this many components."""
    return isqrt(2 * components)


@cache
def basis(dim: int) -> np.ndarray:
    """Return the orthonormal basis tensors, as an array (components, dim, dim)."""
    tensors = np.zeros((len(pairs(dim)), dim, dim))
    for tensor, (i, j) in zip(tensors, pairs(dim), strict=True):
        tensor[i, j] = tensor[j, i] = 1.0 if i == j else np.sqrt(0.5)
    return tensors


@cache
def identity(dim: int) -> np.ndarray:
    """Return the Mandel components of the identity tensor."""
    return np.trace(basis(dim), axis1=1, axis2=2)


def to_tensors(vectors: np.ndarray, dim: int) -> np.ndarray:
    """Convert Mandel vectors (..., components) to tensors (..., dim, dim)."""
    return np.tensordot(vectors, basis(dim), axes=1)


def to_vectors(tensors: np.ndarray) -> np.ndarray:
    """Convert the symmetric part of tensors (..., dim, dim) to Mandel vectors."""
    return np.tensordot(tensors, basis(tensors.shape[-1]), axes=((-2, -1), (1, 2)))


def outer(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the Mandel components of the symmetric part of a ⊗ b, for vectors (..., dim)."""
    return np.stack(
        [
            a[..., i] * b[..., i]
            if i == j
            else (a[..., i] * b[..., j] + a[..., j] * b[..., i]) * np.sqrt(0.5)
            for i, j in pairs(a.shape[-1])
        ],
        axis=-1,
    )
