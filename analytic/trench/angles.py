"""This module finds the critical base angles of a stack of slices, for all toes at once.

A projected Newton method maximises the thrust over log(run). Since the thrust is convex and
falling in the demand 1/F, Newton steps in the demand rise to the root without passing it.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from analytic.trench.equilibrium import SliceStack
from analytic.trench.profile import Array

Shape = Literal["bowl", "plane", "free"]

MAX_BOWL_ANGLES = 24
LARGEST_DEMAND = 1e4  # beyond it F counts as 0
LOG_RUN_LIMITS = (-20.0, 8.0)
TOLERANCE = 1e-11
BATCH = 500_000  # entries in the largest work array


def greatest_thrust(stack: SliceStack, shape: Shape, demand: float) -> tuple[Array, Array]:
    """Return the soil's largest thrust for each toe at a given 1/F, and the runs that give it."""
    demands = np.full(len(stack.thickness), demand)
    run = _in_batches(stack, shape, demands, None)
    return stack.thrust(run, demands)[0], run


def greatest_demand(stack: SliceStack, shape: Shape, slurry_force: Array) -> tuple[Array, Array]:
    """Return the largest 1/F in equilibrium with the slurry for each toe, and its runs."""
    demands = np.zeros(len(slurry_force))
    run = _in_batches(stack, shape, demands, slurry_force - stack.water.sum(axis=1))
    return np.where(demands < LARGEST_DEMAND, demands, np.inf), run


def _basis(shape: Shape, slices: int) -> tuple[Array, Array]:
    """Return the basis in which log(run) = x @ basis.T, and the lower limit of x.

    In a bowl, x holds the amounts by which the base flattens.
    """
    if shape == "free":
        return np.eye(slices), np.full(slices, LOG_RUN_LIMITS[0])
    count = 1 if shape == "plane" else min(slices, MAX_BOWL_ANGLES)
    starts = np.arange(count) * slices // count
    lowest = np.append(LOG_RUN_LIMITS[0], np.zeros(count - 1))
    return (np.arange(slices)[:, None] >= starts).astype(float), lowest


def _in_batches(stack: SliceStack, shape: Shape, demand: Array, support: Array | None) -> Array:
    """Return the best runs. With a `support` to balance, `demand` is solved for in place."""
    basis, lowest = _basis(shape, stack.thickness.shape[1])
    run = np.empty(stack.thickness.shape)
    size = max(BATCH // basis.size, 1)
    for start in range(0, len(run), size):
        rows = slice(start, start + size)
        held = None if support is None else support[rows]
        run[rows] = _maximise_thrust(stack.rows(rows), basis, lowest, demand[rows], held)
    return run


def _maximise_thrust(
    stack: SliceStack, basis: Array, lowest: Array, demand: Array, support: Array | None
) -> Array:
    """Return the runs that maximise the thrust, by projected Newton steps."""
    x = np.tile(np.where(lowest < 0, np.log(0.6), 0.0), (len(demand), 1))
    active = np.arange(len(demand))
    for _ in range(200):
        part, before = stack.rows(active), demand[active]
        if support is not None:
            demand[active] = _update_demand(part, _run(x[active], basis), before, support[active])
        x[active], gained = _newton_step(part, basis, lowest, x[active], demand[active])
        active = active[gained | (demand[active] > before * (1 + 1e-6))]
        if active.size == 0:
            break
    run = _run(x, basis)
    if support is not None:
        demand[:] = _update_demand(stack, run, demand, support)
    return run


def _run(x: Array, basis: Array) -> Array:
    return np.exp(np.clip(x @ basis.T, *LOG_RUN_LIMITS))


def _update_demand(stack: SliceStack, run: Array, demand: Array, support: Array) -> Array:
    """Take two Newton steps in 1/F toward equilibrium, damped so that the angles can follow."""
    for _ in range(2):
        thrust, slope = stack.thrust(run, demand)
        rise = np.maximum(thrust - support, 0.0) / np.maximum(-slope, 1e-200)
        demand = np.minimum(demand + np.minimum(rise, 1 + demand), LARGEST_DEMAND)
    return demand


def _newton_step(
    stack: SliceStack, basis: Array, lowest: Array, x: Array, demand: Array
) -> tuple[Array, NDArray[np.bool_]]:
    """Take one Newton step with backtracking, and say which rows it still improved."""
    run = _run(x, basis)
    thrust, slope = stack.thrust(run, demand)
    negligible = TOLERANCE * np.abs(slope) * demand
    gradient, hessian = stack.curvature(run, demand, basis)
    at_limit = (x < lowest + 1e-4) & (gradient <= 0)
    step = _ascent(gradient * ~at_limit, hessian * ~(at_limit[:, :, None] | at_limit[:, None, :]))
    step /= np.maximum(np.abs(step @ basis.T).max(axis=1, keepdims=True), 1.0)
    step = np.where(at_limit, lowest - x, step)
    trying = (gradient * step).sum(axis=1) > negligible
    gained = np.zeros(len(x), dtype=bool)
    for _ in range(12):
        if not trying.any():
            break
        trial = np.maximum(x + step, lowest)
        better = trying & (stack.thrust(_run(trial, basis), demand)[0] > thrust)
        x = np.where(better[:, None], trial, x)
        gained, trying, step = gained | better, trying & ~better, step / 3
    return x, gained


def _ascent(gradient: Array, hessian: Array) -> Array:
    """Return Newton's step, with the Hessian made negative definite so that it climbs."""
    size = np.abs(hessian).max(axis=2)
    scale = np.where(size > 0, 1 / np.sqrt(np.maximum(size, 1e-200)), 0.0)
    values, vectors = np.linalg.eigh(hessian * scale[:, :, None] * scale[:, None, :])
    along = np.einsum("tij,ti->tj", vectors, gradient * scale) / np.maximum(np.abs(values), 1e-8)
    return np.einsum("tij,tj->ti", vectors, along) * scale
