"""A step is Mehrotra's predictor and corrector, followed by Gondzio's centrality correctors.

Among many thousands of cones, a few always cut a step short. An aggressive step goes on without
them: they stop near their boundaries, and the next step meets the residual that this leaves.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from fela.solver.cones import ConeDirection, Cones
from fela.solver.interior_point.iterate import Iterate
from fela.solver.interior_point.newton import FeasibleSide, NewtonSystem
from fela.solver.settings import SolverSettings


def take_step(
    system: NewtonSystem,
    least_gap: float,
    aggressive: bool,
    settings: SolverSettings,
    closing: FeasibleSide | None = None,
) -> np.ndarray:
    """Takes a step and returns its primal and dual lengths. The `closing` side has no outliers."""
    iterate, weights = system.iterate, np.array(settings.corrector_weights, float)
    to_boundary = settings.aggressive_step_fraction if aggressive else settings.step_fraction
    is_open = np.array([closing != "primal", closing != "dual"])
    outliers = settings.outlier_fraction * aggressive * is_open

    def common(limits: np.ndarray, fraction: float = 1.0) -> np.ndarray:
        """Returns the primal and dual lengths (..., 2) that all cones but the outliers allow."""
        if system.equal_steps:
            return np.repeat(limits.min(axis=(-2, -1))[..., None], 2, axis=-1)
        ranks = enumerate((fraction * outliers * limits.shape[-1]).astype(int))
        return np.stack(
            [np.partition(limits[..., side, :], rank)[..., rank] for side, rank in ranks], axis=-1
        )

    gap, predictor = iterate.gap, system.aim(0.0, None)
    lengths = common(system.limits(predictor, 0.8))
    sigma = settings.centring_parameter
    if not aggressive:
        # A diverging iterate must overflow to infinity, where the ** of a float would raise.
        sigma = float(np.square(_gap_after(iterate.cones, predictor.changes, lengths) / gap))
    wanted = max(sigma * gap, least_gap)
    # A predictor that cannot go far says little about the second-order term.
    direction = system.aim(wanted, _scaled(predictor.changes, lengths.prod() ** 0.25))
    each = to_boundary * system.limits(direction, 1 / to_boundary)
    lengths = common(each)
    for _ in range(settings.max_correctors):
        if lengths.min() > 0.97 * to_boundary:
            break
        farther = 1.0 if aggressive else min(1.5 * lengths.min() + 0.2, 1.0)
        more = system.recentre(wanted, _scaled(direction.changes, farther))
        parts = zip(iterate.cones, direction.changes, more.changes, strict=True)
        trials = to_boundary * np.concatenate(
            [cones.limits(one, other, weights, 1 / to_boundary) for cones, one, other in parts],
            axis=2,
        )
        longer = common(trials)
        best = longer.prod(axis=1).argmax()
        if longer[best].prod() <= lengths.prod():
            break
        each, lengths, direction = trials[best], longer[best], direction.plus(more, weights[best])

    # Ever fewer cones are left behind, until they do little harm.
    before = iterate.cones
    for fraction in (1, 1 / 4, 1 / 16, 0) if aggressive else (0,):
        lengths, iterate.cones = common(each, fraction), [copy(cones) for cones in before]
        by_cone = lengths[:, None] * np.ones_like(each)
        advance_cones(iterate, direction.changes, by_cone, settings.min_boundary_distance)
        gap = iterate.gap
        added_gap = abs(gap - _gap_after(before, direction.changes, lengths))
        if added_gap < settings.max_outlier_gap * gap:
            break
    system.move(iterate, direction, *lengths)
    return lengths


def advance_cones(
    iterate: Iterate, changes: Sequence[ConeDirection], lengths: np.ndarray, kept: float
) -> None:
    """Moves the cones of all runs by their `lengths`, of shape (2, cones)."""
    for cones, change, run_lengths in zip(
        iterate.cones, changes, by_run(iterate, lengths), strict=True
    ):
        cones.advance(change, run_lengths, kept)


def by_run(iterate: Iterate, by_cone: np.ndarray) -> list[np.ndarray]:
    ends = np.cumsum([len(weights) for weights in iterate.weights])
    return [np.ascontiguousarray(part) for part in np.split(by_cone, ends[:-1], axis=-1)]


def _scaled(changes: list[ConeDirection], fraction: float) -> list[ConeDirection]:
    return changes if fraction == 1 else [change.scaled(fraction) for change in changes]


def _gap_after(
    runs: Sequence[Cones], changes: Sequence[ConeDirection], lengths: np.ndarray
) -> float:
    """Returns the duality gap after a step that every cone takes in full."""
    primal, dual = lengths
    return float(
        sum(
            np.vdot(cones.slack + primal * change.slack, cones.dual + dual * change.dual)
            for cones, change in zip(runs, changes, strict=True)
        )
    )


class CentringStep:
    """A centring step holds the gap of an iterate whose program keeps changing.

    A few cones would hold a common step length to a few per cent. Here each cone takes as much of
    the step as it can, and the next step removes the residual that this leaves. The caller may
    shorten the primal and dual `lengths` before it calls `take`.
    """

    def __init__(self, system: NewtonSystem, gap: float, settings: SolverSettings) -> None:
        self._settings = settings
        self._system, self._gap = system, max(gap, system.iterate.gap / 3)
        predictor = system.aim(self._gap, None)
        limits = by_run(system.iterate, system.limits(predictor, 1.0))
        guess = [
            ConeDirection(change.slack * primal[:, None], change.dual * dual[:, None])
            for change, (primal, dual) in zip(predictor.changes, limits, strict=True)
        ]
        self.direction = system.aim(self._gap, guess)
        self._each = settings.centring_step_fraction * system.limits(self.direction, 2.0)
        common = np.quantile(self._each, settings.centring_outlier_fraction, axis=1)
        self.lengths = np.minimum(common, 1.0)

    def take(self) -> None:
        iterate, each = self._system.iterate, self._each
        self._system.move(iterate, self.direction, *self.lengths)
        advance_cones(iterate, self.direction.changes, np.minimum(each, self.lengths[:, None]), 0.0)
        floors = iterate.centres(self._settings.min_centrality * self._gap)
        slack_limited = each[0] < each[1]
        for cones, floor, chosen in zip(
            iterate.cones, floors, by_run(iterate, slack_limited), strict=True
        ):
            cones.lift(floor, chosen)
