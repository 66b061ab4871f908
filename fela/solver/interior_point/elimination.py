"""These kernels eliminate each block's variables from the Newton system, and recover them.

A block's variables u have the curvature H = Σ Gᵀ·W·G over its cones. `maps` holds G for one run of
cones, as (distinct, copies, size, variables). An empty residual stands for zero. Each kernel works
on the blocks from `begin` to `end`.
"""

import numpy as np

from fela.solver.compiled import Loop, kernel, subroutine

RunData = tuple[np.ndarray, np.ndarray, np.ndarray, Loop, Loop]
"""A run's data are `maps`, each block's index into it, W, and the loops over rows and variables."""

BlockData = tuple[np.ndarray, np.ndarray, np.ndarray, Loop, Loop]
"""The blocks' data are the Cholesky factors of H, the matrices P that give x = P·u,
each block's index into them, and the loops over the variables in the equalities and
over all variables.
"""

Equalities = tuple[np.ndarray, np.ndarray, np.ndarray]


@kernel
def add_curvature(curvature: np.ndarray, run: RunData, begin: int, end: int) -> None:
    """Adds Gᵀ·W·G for one run of cones to each block's H."""
    maps, map_of, scaling, rows, variables = run
    size, count, copies = len(rows), len(variables), maps.shape[1]
    scaled = np.empty(count)
    for block in range(begin, end):
        index = map_of[block]
        for copy in range(copies):
            cone = block * copies + copy
            for a in range(size):
                for i in range(count):
                    if scaling.shape[2] == 1:
                        scaled[i] = scaling[cone, a, 0] * maps[index, copy, a, i]
                    else:
                        total = 0.0
                        for b in range(size):
                            total += scaling[cone, a, b] * maps[index, copy, b, i]
                        scaled[i] = total
                for i in range(count):
                    factor = maps[index, copy, a, i]
                    for j in range(count):
                        curvature[block, i, j] += factor * scaled[j]


@kernel
def gather(
    force: np.ndarray, shift: np.ndarray, pull: np.ndarray, run: RunData, begin: int, end: int
) -> None:
    """Adds the cones' force on the variables, Gᵀ·(pull − W·shift)."""
    maps, map_of, scaling, rows, variables = run
    size, count, copies = len(rows), len(variables), maps.shape[1]
    net = np.empty(size)
    for block in range(begin, end):
        index = map_of[block]
        for copy in range(copies):
            cone = block * copies + copy
            for a in range(size):
                total = pull[cone, a] if len(pull) else 0.0
                if len(shift) and scaling.shape[2] == 1:
                    total -= scaling[cone, a, 0] * shift[cone, a]
                elif len(shift):
                    for b in range(size):
                        total -= scaling[cone, a, b] * shift[cone, b]
                net[a] = total
            for i in range(count):
                total = 0.0
                for a in range(size):
                    total += maps[index, copy, a, i] * net[a]
                force[block, i] += total


@kernel
def condense(
    force: np.ndarray, blocks: BlockData, equalities: Equalities, height: int, begin: int, end: int
) -> np.ndarray:
    """Returns A·P·H⁻¹·force, the forces' part in the right-hand side of the normal equations."""
    roots, bases, map_of, coupled, variables = blocks
    starts, rows, entries = equalities
    width, count = len(coupled), len(variables)
    u = force[begin:end].copy()
    _substitute(u, roots[begin:end], variables)
    result, x = np.zeros(height), np.empty(width)
    for block in range(begin, end):
        index = map_of[block]
        for a in range(width):
            total = 0.0
            for i in range(count):
                total += bases[index, a, i] * u[block - begin, i]
            x[a] = total
        for line in range(starts[block], starts[block + 1]):
            total = 0.0
            for a in range(width):
                total += entries[line, a] * x[a]
            result[rows[line]] += total
    return result


@kernel
def expand(
    force: np.ndarray,
    y: np.ndarray,
    blocks: BlockData,
    equalities: Equalities,
    begin: int,
    end: int,
) -> None:
    """Puts Δu = H⁻¹·(force + Pᵀ·Aᵀ·y) in the place of the force."""
    roots, bases, map_of, coupled, variables = blocks
    starts, rows, entries = equalities
    width, count = len(coupled), len(variables)
    pulled = np.empty(width)
    for block in range(begin, end):
        index = map_of[block]
        for a in range(width):
            pulled[a] = 0.0
        for line in range(starts[block], starts[block + 1]):
            multiplier = y[rows[line]]
            for a in range(width):
                pulled[a] += entries[line, a] * multiplier
        for i in range(count):
            total = force[block, i]
            for a in range(width):
                total += bases[index, a, i] * pulled[a]
            force[block, i] = total
    _substitute(force[begin:end], roots[begin:end], variables)


@subroutine
def _substitute(u: np.ndarray, roots: np.ndarray, variables: Loop) -> None:
    """Solves L·Lᵀ·u = force in place. An inverse of H would spoil the duals near the optimum."""
    count = len(variables)
    for n in range(len(u)):
        for i in range(count):
            total = u[n, i]
            for j in range(count):
                if j < i:
                    total -= roots[n, i, j] * u[n, j]
            u[n, i] = total * roots[n, i, i]
        for back in range(count):
            i = count - 1 - back
            total = u[n, i]
            for j in range(count):
                if j > i:
                    total -= roots[n, j, i] * u[n, j]
            u[n, i] = total * roots[n, i, i]


@kernel
def spread(
    slack: np.ndarray,
    dual: np.ndarray,
    u: np.ndarray,
    shift: np.ndarray,
    pull: np.ndarray,
    run: RunData,
    begin: int,
    end: int,
) -> None:
    """Fills in ΔS = G·Δu + shift and ΔZ = pull − W·ΔS."""
    maps, map_of, scaling, rows, variables = run
    size, count, copies = len(rows), len(variables), maps.shape[1]
    moved = np.empty(size)
    for block in range(begin, end):
        index = map_of[block]
        for copy in range(copies):
            cone = block * copies + copy
            for a in range(size):
                total = shift[cone, a] if len(shift) else 0.0
                for i in range(count):
                    total += maps[index, copy, a, i] * u[block, i]
                moved[a] = total
            for a in range(size):
                total = pull[cone, a] if len(pull) else 0.0
                if scaling.shape[2] == 1:
                    total -= scaling[cone, a, 0] * moved[a]
                else:
                    for b in range(size):
                        total -= scaling[cone, a, b] * moved[b]
                slack[cone, a], dual[cone, a] = moved[a], total
