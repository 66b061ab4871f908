"""The slices and the wedges share this search for the slurry's weight, and these result fields."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from analytic.trench.angles import Shape, greatest_thrust
from analytic.trench.equilibrium import SliceStack
from analytic.trench.problem import TrenchProblem
from analytic.trench.profile import Array


def required_weight(
    problem: TrenchProblem, stack: Callable[[Array], SliceStack], shape: Shape
) -> float:
    """Return the least slurry weight for the required strength factor, over all toes."""

    def weight(toes: Array) -> Array:
        slices = stack(toes)
        thrust, _ = greatest_thrust(slices, shape, 1 / problem.required_factor)
        return problem.weight_to_hold(thrust + slices.water.sum(axis=1), toes)

    return problem.search(weight).peak


def body_fields(
    problem: TrenchProblem, stack: SliceStack, run: Array, demand: float, length: float
) -> dict[str, Any]:
    """Return the surface, angle and forces of a stack of one row.

    `length` is inf in plane strain.
    """
    surface = stack.surface(run)
    toe, reach = surface[0][1], surface[-1][0]
    slurry = float(problem.slurry_force(np.array(toe)))
    # Where F is 0 there is no equilibrium, so the forces are those at full strength.
    mobilised = demand if np.isfinite(demand) else 1.0
    panel = length if np.isfinite(length) else None
    forces = stack.forces(run, mobilised, slurry, panel)
    return {
        "surface": surface,
        "angle": float(np.degrees(np.arctan2(toe, reach))),
        "forces": replace(forces, guide_wall=problem.wall_force * (panel or 1.0)),
    }
