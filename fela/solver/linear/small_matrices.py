"""These kernels work on stacks of small symmetric positive definite matrices."""

import numpy as np

from fela.solver.compiled import Loop, kernel, loop_over

MIN_PIVOT = 1e-15


def invert_blocks(blocks: np.ndarray) -> np.ndarray:
    """Inverts each matrix through its Cholesky factor, which keeps the inverse definite."""
    roots, size = blocks.copy(), blocks.shape[1]
    loop, inverses = loop_over(size, len(blocks)), np.empty_like(roots)
    factor_in_place(roots, loop)
    project(inverses, roots, np.eye(size)[None], np.zeros(len(roots), np.int64), loop, loop)
    return inverses


@kernel
def factor_in_place(blocks: np.ndarray, variables: Loop) -> None:
    """Puts the Cholesky factor L into the lower triangle, with the reciprocals of its diagonal."""
    for n in range(len(blocks)):
        for i in range(len(variables)):
            least = MIN_PIVOT * blocks[n, i, i]
            for j in range(i + 1):
                total = blocks[n, i, j]
                for k in range(j):
                    total -= blocks[n, i, k] * blocks[n, j, k]
                blocks[n, i, j] = (
                    total * blocks[n, j, j] if j < i else 1 / np.sqrt(max(total, least))
                )


@kernel
def project(
    products: np.ndarray,
    roots: np.ndarray,
    bases: np.ndarray,
    basis_of: np.ndarray,
    rows: Loop,
    variables: Loop,
) -> None:
    """Fills in P·(L·Lᵀ)⁻¹·Pᵀ, where P is the first `rows` of a block's basis."""
    width, count = len(rows), len(variables)
    half = np.empty((count, width))
    for n in range(len(roots)):
        index = basis_of[n]
        for i in range(count):
            for a in range(width):
                total = bases[index, a, i]
                for j in range(count):
                    if j < i:
                        total -= roots[n, i, j] * half[j, a]
                half[i, a] = total * roots[n, i, i]
        for a in range(width):
            for b in range(width):
                total = 0.0
                for i in range(count):
                    total += half[i, a] * half[i, b]
                products[n, a, b] = total


@kernel
def multiply_blocks(blocks: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    products = np.empty(vectors.shape)
    for n in range(len(vectors)):
        for i in range(vectors.shape[1]):
            total = 0.0
            for j in range(vectors.shape[1]):
                total += blocks[n, i, j] * vectors[n, j]
            products[n, i] = total
    return products


def added(one: np.ndarray, other: np.ndarray, fraction: float) -> np.ndarray:
    """Returns one + fraction · other, in one pass over the arrays."""
    return _added(one.reshape(-1), other.reshape(-1), fraction).reshape(one.shape)


@kernel
def _added(one: np.ndarray, other: np.ndarray, fraction: float) -> np.ndarray:
    total = np.empty_like(one)
    for i in range(len(one)):
        total[i] = one[i] + fraction * other[i]
    return total
