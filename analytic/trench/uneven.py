"""The wedge and the slices search here if there is a `surface`, or a foundation at depth.

On each side it tries planes, and the base that is critical in level ground, stretched.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.notices import notice
from analytic.scope import keys
from analytic.trench.angles import LARGEST_DEMAND, Shape, greatest_demand
from analytic.trench.bank import Bank
from analytic.trench.equilibrium import SliceStack, slice_stack
from analytic.trench.notices import LENGTH, WIDTH
from analytic.trench.problem import TrenchProblem
from analytic.trench.profile import Array

STRETCHES = np.linspace(-3.5, 3.5, 29)  # logarithms
ZOOMS = 6

Objective = Callable[[SliceStack, Array, Array], Array]
"""An objective maps bodies, their runs and their toes to the values to maximise."""


class UnevenSearch:
    """This search tries bodies on both sides. `length` is infinite in plane strain."""

    def __init__(self, problem: TrenchProblem, shape: Shape, length: float) -> None:
        self.problem, self.shape, self.length = problem, shape, length
        self.banks = [Bank(problem, "right", length), Bank(problem, "left", length)]

    def demand(self, toes: Array) -> Array:
        """Return the largest 1/F for each toe."""
        return self._critical(toes, self._demand)[0]

    def fields(self) -> tuple[dict[str, Any], Array, Array]:
        """Return the fields of a `TrenchResult`, and the run and the normal force of each slice."""
        problem, curve = self.problem, self.problem.search(self.demand)
        weight = problem.search(lambda toes: self._critical(toes, self._weight)[0])
        toes = np.array([curve.toe])
        _, number, run = self._critical(toes, self._demand)
        bank = self.banks[number[0]]
        body, reach = bank.bodies(toes, run)
        used, demand = body.thickness > 0, curve.peak if np.isfinite(curve.peak) else 1.0
        climbs = np.append(0.0, np.cumsum(body.thickness[used][::-1]))
        distances = np.append(0.0, np.cumsum((body.thickness * run)[used][::-1]))
        panel = self.length if self.length < np.inf else None
        forces = body.forces(run, demand, float(problem.slurry_force(toes)[0]), panel)
        uses = WIDTH | keys("surcharge.patches", "pressure x depth")
        if panel is not None:
            uses |= LENGTH | {"surcharge.patches.y"}
        notes = [
            notice("body-on-side", side=bank.side),
            *[notice("patch-on-body-only")] * bool(bank.loads),
        ]
        result = problem.fields(
            curve, weight.peak, notes=notes, uses=uses, uses_k0=panel is not None
        )
        result |= {
            "side": bank.side,
            "surface": tuple(zip(distances.tolist(), (curve.toe - climbs).tolist(), strict=True)),
            "angle": float(np.degrees(np.arctan2(climbs[-1], reach[0]))),
            "forces": replace(forces, guide_wall=problem.wall_force * (panel or 1.0)),
        }
        return result, run[used], body.normal_forces(run, demand)[used]

    def _critical(self, toes: Array, objective: Objective) -> tuple[Array, NDArray[np.intp], Array]:
        """Return, for each toe, the largest objective, the number of its bank, and its runs."""
        bases = [np.ones((len(toes), len(self.problem.profile.top)))]
        if self.shape != "plane" and bases[0].shape[1] > 1:
            level = slice_stack(self.problem.profile, toes, self.length)
            bases.append(greatest_demand(level, self.shape, self.problem.support(toes))[1])
        by_base = [_stretched(bank, toes, base, objective) for bank in self.banks for base in bases]
        values, runs = (np.array(column) for column in zip(*by_base, strict=True))
        best, rows = values.argmax(0), np.arange(len(toes))
        return values[best, rows], best // len(bases), runs[best, rows]

    def _demand(self, bodies: SliceStack, run: Array, toes: Array) -> Array:
        """Return 1/F.

        The thrust is convex and falling in it, so Newton's steps rise to the root.
        """
        support, demand = self.problem.support(toes) - bodies.water.sum(1), np.zeros(len(run))
        for _ in range(60):
            thrust, slope = bodies.thrust(run, demand)
            rise = np.maximum(thrust - support, 0.0) / np.maximum(-slope, 1e-200)
            demand = np.minimum(demand + rise, LARGEST_DEMAND)
            if ((rise <= 1e-9 * demand) | (demand == LARGEST_DEMAND)).all():
                break
        return np.where(demand < LARGEST_DEMAND, demand, np.inf)

    def _weight(self, bodies: SliceStack, run: Array, toes: Array) -> Array:
        """Return the slurry weight that gives each body the required F."""
        thrust, _ = bodies.thrust(run, np.full(len(run), 1 / self.problem.required_factor))
        return self.problem.weight_to_hold(thrust + bodies.water.sum(1), toes)


def _stretched(bank: Bank, toes: Array, base: Array, objective: Objective) -> tuple[Array, Array]:
    """Return the largest objective for each toe, and its runs, on ever finer grids of stretches."""
    runs, steps, rows = np.c_[base[:, 0], base], STRETCHES, np.arange(len(toes))
    for _ in range(1 + ZOOMS):
        trials = (np.exp(steps)[:, None] * runs[:, None]).reshape(-1, runs.shape[1])
        trial_toes = toes.repeat(len(steps))
        values = objective(bank.bodies(trial_toes, trials)[0], trials, trial_toes).reshape(
            len(toes), -1
        )
        best = values.argmax(1)
        runs = runs * np.exp(steps[best])[:, None]
        steps = np.linspace(-2, 2, 5) * (steps[1] - steps[0]) / 3
    return values[rows, best], runs
