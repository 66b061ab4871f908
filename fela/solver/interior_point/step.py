"""One step of the interior-point method: Mehrotra's predictor and corrector, then Gondzio's.

Among many thousands of cones, a few always cut a step short. An aggressive step goes on without
them: they stop near their boundaries, and the next step meets the residual that this leaves.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from fela.solver.cones import Change, Cones
from fela.solver.interior_point.iterate import Iterate
from fela.solver.interior_point.newton import NewtonSystem, Side
from fela.solver.settings import SolverSettings


def take_step(
    system: NewtonSystem,
    least_gap: float,
    aggressive: bool,
    settings: SolverSettings,
    closing: Side | None = None,
) -> np.ndarray:
    """Gives the primal and dual step lengths. No cone of the `closing` side is left behind."""
    iterate, weights = system.iterate, np.array(settings.corrector_weights, float)
    reach = settings.aggressive_step_fraction if aggressive else settings.step_fraction
    held_back = (
        settings.outlier_fraction * aggressive * np.array([closing != "primal", closing != "dual"])
    )

    def common(limits: np.ndarray, share: float = 1.0) -> np.ndarray:
        """(..., 2): the steps that all cones but those held back can take."""
        if system.equal_steps:
            return np.repeat(limits.min(axis=(-2, -1))[..., None], 2, axis=-1)
        ranks = enumerate((share * held_back * limits.shape[-1]).astype(int))
        return np.stack(
            [np.partition(limits[..., side, :], rank)[..., rank] for side, rank in ranks], axis=-1
        )

    gap, predictor = iterate.gap, system.aim(0.0, None)
    lengths = common(system.limits(predictor, 0.8))
    shrink = (
        settings.centring_parameter
        if aggressive
        else (_gap_after(iterate.cones, predictor.changes, lengths) / gap) ** 2
    )
    wanted = max(shrink * gap, least_gap)
    # A predictor that cannot go far says little about the second-order term.
    direction = system.aim(wanted, _scaled(predictor.changes, lengths.prod() ** 0.25))
    each = reach * system.limits(direction, 1 / reach)
    lengths = common(each)
    for _ in range(settings.max_correctors):
        if lengths.min() > 0.97 * reach:
            break
        farther = 1.0 if aggressive else min(1.5 * lengths.min() + 0.2, 1.0)
        more = system.recentre(wanted, _scaled(direction.changes, farther))
        parts = zip(iterate.cones, direction.changes, more.changes, strict=True)
        trials = reach * np.concatenate(
            [cones.limits(one, other, weights, 1 / reach) for cones, one, other in parts], axis=2
        )
        longer = common(trials)
        best = longer.prod(axis=1).argmax()
        if longer[best].prod() <= lengths.prod():
            break
        each, lengths, direction = trials[best], longer[best], direction.plus(more, weights[best])

    # Ever fewer cones are left behind, until they do little harm.
    before = iterate.cones
    for share in (1, 1 / 4, 1 / 16, 0) if aggressive else (0,):
        lengths, iterate.cones = common(each, share), [copy(cones) for cones in before]
        advance_cones(
            iterate,
            direction.changes,
            lengths[:, None] * np.ones_like(each),
            settings.min_boundary_distance,
        )
        gap = iterate.gap
        if (
            abs(gap - _gap_after(before, direction.changes, lengths))
            < settings.max_outlier_gap * gap
        ):
            break
    system.move(iterate, direction, *lengths)
    return lengths


def advance_cones(
    iterate: Iterate, changes: Sequence[Change], lengths: np.ndarray, kept: float
) -> None:
    """`lengths` is (2, cones), for the cones of all runs."""
    for cones, change, own in zip(iterate.cones, changes, by_run(iterate, lengths), strict=True):
        cones.advance(change, own, kept)


def by_run(iterate: Iterate, by_cone: np.ndarray) -> list[np.ndarray]:
    ends = np.cumsum([len(weights) for weights in iterate.weights])
    return [np.ascontiguousarray(part) for part in np.split(by_cone, ends[:-1], axis=-1)]


def _scaled(changes: list[Change], share: float) -> list[Change]:
    return changes if share == 1 else [change.scaled(share) for change in changes]


def _gap_after(runs: Sequence[Cones], changes: Sequence[Change], lengths: np.ndarray) -> float:
    """If no cone were left behind."""
    primal, dual = lengths
    return float(
        sum(
            np.vdot(cones.slack + primal * change.slack, cones.dual + dual * change.dual)
            for cones, change in zip(runs, changes, strict=True)
        )
    )
