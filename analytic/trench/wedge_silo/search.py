"""Finds the wedge that needs the most of something: of the soil's strength, or of slurry."""

from collections.abc import Callable
from itertools import product

import numpy as np

from analytic.trench.problem import Problem, ratio
from analytic.trench.profile import Array
from analytic.trench.wedge_silo.constants import Constants
from analytic.trench.wedge_silo.mechanism import Bodies

Need = Callable[[Array, Array], Array]
"""From shapes, as for `Bodies`, and a guess at each one's need, to that need."""

RIVALS, MOST_ROUNDS, FINEST = 4, 24, 2e-3
THINNEST = 1e-4  # of the trench's depth
HEIGHTS = np.array([0.05, 0.2, 0.45, 0.9, 1.8, 4.0])  # of the panel's length
DIPS = 0.6, 1.1, 2.2
MOST_KINKS = 14
SECANT_STEPS = 25


def strength_need(problem: Problem, constants: Constants) -> Need:
    """1/F of the rigid wedge."""

    def need(shapes: Array, guess: Array) -> Array:
        bodies, weight = Bodies(problem, constants, shapes), problem.slurry_weight
        support = (weight * bodies.unit_support - bodies.water)[:, 0]

        def excess(demand: Array) -> Array:
            forces = bodies.forces(demand)
            return forces.thrust - weight * forces.grip - support

        return _root(excess, np.where(guess > 0, guess, 0.5))

    return need


def slurry_need(problem: Problem, constants: Constants, demand: float) -> Need:
    """The unit weight that holds a wedge at that 1/F."""

    def need(shapes: Array, guess: Array) -> Array:
        bodies = Bodies(problem, constants, shapes)
        forces = bodies.forces(np.full(len(guess), demand))
        return ratio(forces.thrust + bodies.water[:, 0], bodies.unit_support[:, 0] + forces.grip)

    return need


def neediest(problem: Problem, need: Need) -> tuple[Array, Array]:
    """Shapes (3, n) and their needs. The first few are local maxima, and the rest a grid."""
    wall, floor = problem.trench.guide_wall_depth, problem.trench.depth
    grid, thinnest = _grid(problem), min(THINNEST * floor, (floor - wall) / 2)
    on_grid = need(grid, np.zeros(grid.shape[1]))
    chosen = _apart(grid, on_grid)
    shapes, needs, reach = grid[:, chosen], on_grid[chosen], np.full(len(chosen), 0.3)
    toe_moves = (0, -1, 1) if problem.toe == "search" else (0,)
    moves = np.array(list(product((0, -1, 1), toe_moves, (0, -1, 1))), float).T[:, None]
    for _ in range(MOST_ROUNDS):
        if not (open_ := np.flatnonzero((reach > FINEST) & np.isfinite(needs))).size:
            break
        own, steps = shapes[:, open_, None], moves * reach[open_, None]
        top, bottom = own[:2] + steps[:2] * (own[1] - own[0])
        bottom = np.clip(bottom, wall + thinnest, floor)
        tried = np.array([np.clip(top, wall, bottom - thinnest), bottom, own[2] * np.exp(steps[2])])
        found = need(tried.reshape(3, -1), needs[open_].repeat(moves.shape[2])).reshape(top.shape)
        best, rows = found.argmax(axis=1), np.arange(len(open_))
        gains = found[rows, best] > needs[open_] + 1e-7 * np.abs(needs[open_])
        shapes[:, open_], needs[open_] = tried[:, rows, best], found[rows, best]
        reach[open_] *= np.where(gains, 0.8, 0.25)
        # Once it is near its own best, a rival that is far behind cannot pass the leader.
        if np.isfinite(most := needs.max()):
            reach[(reach < 0.03) & (needs < most - 0.05 * abs(most))] = 0.0
    return np.hstack([shapes, grid]), np.append(needs, on_grid)


def _grid(problem: Problem) -> Array:
    """Tops and bottoms at the bands' boundaries, where the need has kinks, and between them."""
    trench = problem.trench
    wall, floor = trench.guide_wall_depth, trench.depth
    kinks = np.unique(np.clip([wall, *problem.profile.bottom], wall, floor))
    tops, heights = (
        np.union1d(kinks, np.linspace(wall, floor, 6)),
        HEIGHTS * min(trench.length or floor, floor),
    )
    few = np.union1d(kinks[:: -(-len(kinks) // MOST_KINKS)], floor)
    if problem.toe == "search":
        toes = kinks
        pairs = {*product(few, few), *zip(kinks, kinks[1:], strict=False)}
        pairs |= {(top, min(top + height, floor)) for top in tops for height in heights}
    else:
        toes = problem.toes()
        pairs = set(product(np.union1d(few, np.linspace(wall, floor, 6)), toes))
    pairs |= {(max(toe - height, wall), toe) for toe in toes for height in heights[1:]}
    spans = [pair for pair in sorted(pairs) if pair[1] > pair[0] + 1e-9 * floor]
    return np.array([(*span, dip) for span in spans for dip in DIPS]).T


def _apart(grid: Array, needs: Array) -> list[int]:
    """The neediest wedges, of which none has much the same depths as one before it."""
    chosen, left = [], needs.copy()
    for _ in range(RIVALS):
        chosen.append(best := int(left.argmax()))
        shared = np.minimum(grid[1], grid[1, best]) - np.maximum(grid[0], grid[0, best])
        both = np.maximum(grid[1], grid[1, best]) - np.minimum(grid[0], grid[0, best])
        left[shared > 0.55 * both] = -np.inf
    return chosen


def _root(excess: Callable[[Array], Array], guess: Array) -> Array:
    """Secants, inside a bracket once there is one. It is 0 if none holds, and inf if all fail."""
    old = 0.95 * guess
    at_old = excess(old)
    low, high = np.where(at_old > 0, old, 0.0), np.where(at_old > 0, np.inf, old)
    new = np.where(at_old > 0, guess, 0.9 * old)
    for _ in range(SECANT_STEPS):
        at_new = excess(new)
        low, high = np.where(at_new > 0, new, low), np.where(at_new > 0, high, new)
        fall = at_old - at_new
        step = np.divide(at_new * (new - old), fall, out=np.zeros_like(new), where=fall != 0)
        inside = (low <= new + step) & (new + step <= np.minimum(high, 5 * new)) & (fall != 0)
        fallback = np.where(low > 0, np.minimum((low + high) / 2, 5 * new), new / 30)
        is_found = (np.abs(new - old) <= 1e-6 * new) | (high < 1e-9) | (low > 1e9)
        old, at_old = new, at_new
        new = np.where(is_found, new, np.where(inside, new + step, fallback))
        if (np.abs(new - old) <= 1e-6 * new).all():
            break
    return np.where(high < 1e-9, 0.0, np.where(low > 1e9, np.inf, new))
