"""This module chooses each bound's next task, from the counted work and the results so far.

A *round* improves a mesh, and its iterate estimates the bound that the mesh would prove. A *solve*
proves that bound, and costs about as much as a round. So in 3D the rounds go by the estimates, and
a mesh is solved only at the end or when the last bracket is old. No choice reads the clock.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Literal

import numpy as np

from fela.analysis.budget import Allowance
from fela.analysis.options import Options
from fela.certificate import Bracket
from fela.model import Problem
from fela.program import Side
from fela.refine import Failure, FailureZone, Refinement, Trials

GAP_EXPONENT = 0.7
"""The gap falls as the number of cells to minus this power."""

SPLIT_EXPONENT = 0.8
"""A growth without moves of the vertices gains as much as this power of it does with them."""

GROWTH_MARGIN = 1.12
"""The last growth is this much more than predicted, since a miss costs a round and a solve."""

CENTRING_SHARE = 0.4
"""This share of a round's work centres the iterate on the new mesh, and the rest moves vertices."""

BRACKET_INTERVAL = 1.9
"""A new bracket is planned before the work grows by this factor, and each bound by its cube.

That leaves a margin for tasks that take longer than predicted, before the work has doubled.
"""

LEAST_USED = 2 / 3
"""Until this share of the budget is used, a bound goes on even if its work may not fit."""

MINOR_SHARE = 0.25
"""The bound that is unlikely to settle `decide` gets this share of the other bound's work."""

QUADRATIC_WORK = 0.4
"""A plane solve with quadratic stresses takes about this share of the work of a cubic one."""

MOST_FINER = 4.0
"""In a field of cohesion, a mechanism tries no mesh with more than this many times its cells."""

SINGLE_TOLERANCE = 1e-4
"""This is the solver's tolerance if the first mesh is the only one."""


@dataclass(frozen=True)
class Task:
    """A task is one piece of work on one bound's mesh.

    "centre" estimates the bound of a given mesh. "round" multiplies the cells by `growth` and moves
    the vertices. "rival" tries the mesh of the other bound's failure. "solve" proves a bound, after
    a split by `growth`, or after it `nests` the mesh in that of a field of cohesion.
    """

    kind: Literal["centre", "round", "rival", "solve"]
    reason: str  # for the log
    growth: float = 1.0
    failures: tuple[Failure, Failure] | None = None  # this bound's and the other's
    is_stalled: bool = False  # whether the last trials of a rival have all failed
    tolerance: float | None = None
    is_rough: bool = False
    is_last: bool = False  # whether this is planned as the bound's last refinement
    is_retry: bool = False  # whether it follows a solve that just missed the gap
    early_work: float | None = None  # for rounds before a first solve, if it may have any
    nests: bool = False
    degree: int | None = None  # of the nested mesh, if it is another
    allowed_loss: float = 0.0  # the share of the bound that the field's margins may keep

    @property
    def is_last_growth(self) -> bool:
        """This is true if the task adds the last cells that are planned for its bound."""
        return self.is_last and self.growth > 1


@dataclass
class BoundState:
    """This is all that the planner knows of one bound, as of the end of its last task."""

    side: Side
    cells: int
    max_cells: float  # that fit in memory
    is_given: bool = False  # whether the first mesh comes from an earlier run
    active_share: float = 1.0  # of the cells, which the last round worked on
    estimate: float | None = None  # the bound that the mesh would prove
    error: float = 1.0  # the likely distance of that from the truth, as a share
    zone: FailureZone | None = None  # of the last round
    failure: Failure | None = None
    nested_cells: int | None = None  # of a mesh nested in a field's, if that would pay
    moves_vertices: bool = True
    is_moved: bool = False  # whether the vertices have moved since the last split
    is_solved: bool = False
    is_rough: bool = False  # whether its last solve had a loose tolerance, which cost it tightness
    has_proof: bool = False
    needs_solve: bool = False  # a round has failed, so its estimate is missing
    rounds: int = 0
    solves: int = 0  # a bound that is held from an earlier run counts as one
    refined_share: float = 0.0  # the sum of `active_share` over the rounds since the last solve
    work: float = 0.0
    round_work: float = 0.0  # of the last round
    factor_share: float = 0.0  # of the last task's work, which its factorisations took
    solve_ratio: float = 0.8  # of a solve's work to a round's, as learnt from the solves so far
    solved_at: float = 0.0
    idle_since: float = 0.0
    task: Task | None = None  # the one that is running
    task_end: float = 0.0  # as predicted

    def read(self, refinement: Refinement) -> None:
        """Copies what a finished task has changed."""
        self.cells = len(refinement.mesh.cells)
        if self.task and self.task.kind != "solve":
            self.active_share = refinement.active_cells / self.cells
        self.error, self.estimate = refinement.convergence.error, refinement.estimate
        self.is_moved |= refinement.zone is not self.zone
        self.zone, self.failure = refinement.zone, refinement.failure
        self.moves_vertices = refinement.moves_vertices
        self.nested_cells = refinement.nesting.cells if refinement.nesting else None


class Planner:
    """The planner of one problem. `allows` is its share of the budget."""

    def __init__(self, problem: Problem, options: Options, allows: Allowance) -> None:
        self._problem, self._options, self._allows = problem, options, allows
        self._growth = options.refinement_settings.growth
        self.trials = Trials(options.refinement_settings)
        self.least_growth = self._growth**0.5
        # In plane strain a solve is cheap, and the gaps are too fine for an iterate to estimate.
        self._solves_each_step = options.steps is not None or problem.dim == 2

    def next_task(self, own: BoundState, other: BoundState | None, now: float) -> Task | None:
        """Returns the next task of an idle bound, or None if it has none for now."""
        if own.solves == 0:
            return self._before_first_solve(own, other, now)
        if own.is_solved and own.solves > self._options.step_limit:
            return None
        if own.work == 0:
            return Task("centre", "to go on from a held bound")
        wanted = self._wanted_growth(own, other)
        if not own.is_solved and own.needs_solve:
            return Task("solve", "a round failed")
        if (not own.is_solved or own.is_rough) and wanted <= self._allowed_shortfall(own, other):
            return Task("solve", "it may end the run", is_last=True)
        # After a miss both bounds go on, since either's estimate may have been the wrong one.
        is_covered = wanted <= 1 and not (other and other.task and other.task.is_retry)
        if other and other.task and (is_covered or self._can_rest(own, other)):
            return None
        if not own.is_solved and self._has_done_a_step(own):
            return Task("solve", "the step is complete")
        if own.is_solved and other and self._waits_to_follow(own, other):
            return None
        task = self._nesting(own, now) or self._rival(own, other, now)
        # The other bound's growth has a margin too, which this one must not use up.
        is_helped = other and other.task and other.task.is_last_growth
        task = task or self._refinement(own, wanted * (GROWTH_MARGIN if is_helped else 1.0), now)
        if own.is_solved:
            return task or self._long_shot(own, now) or self._precise_solve(own, now)
        if task is None:
            return Task("solve", "no further round fits")
        if self._is_solve_due(own, other, task, now):
            return Task("solve", "the last bracket is old", is_rough=wanted > self._growth)
        return task

    def learn(
        self, own: BoundState, work: float, now: float, has_failed: bool, prior_work: float = 0.0
    ) -> None:
        """Records the work of a bound's task, which has just ended.

        `prior_work` is the part that prepared it: centring the whole mesh before a round on a
        submodel, or rounds before a first solve. It is left out when later work is predicted.
        """
        task, own.task, own.idle_since = own.task, None, now
        assert task is not None
        own.work, own.needs_solve = own.work + work, has_failed
        if task.kind == "solve":
            if own.rounds:
                own.solve_ratio *= (1 + work / (own.task_end - (now - work))) / 2
            first = (work - prior_work) / (own.solve_ratio + CENTRING_SHARE)
            own.round_work = self._round_work(own, task.growth) or first
            own.solves, own.is_solved, own.solved_at = own.solves + 1, True, now
            own.is_rough = task.is_rough and own.side == "kinematic"  # a stress field loses little
            own.refined_share, own.is_moved = 0.0, own.is_moved and task.growth == 1
        elif task.kind == "centre":
            own.round_work, own.solved_at = work, now
        elif task.failures and own.failure:
            self.trials.record(*task.failures, own.failure)
            if own.failure.zone is not task.failures[0].zone:  # it has changed to that mesh
                own.round_work, own.is_solved = work, False
        else:
            own.round_work = work - prior_work if own.active_share < 1 else work
            own.rounds, own.is_solved = own.rounds + 1, False
            own.refined_share += own.active_share

    def predicted_work(self, own: BoundState, task: Task) -> float:
        """Returns the likely work of a task."""
        if task.kind == "solve":
            return self._solve_work(own, task)
        return self._round_work(own, task.growth)

    def _solve_work(self, own: BoundState, task: Task) -> float:
        """Returns the likely work of solving the whole mesh, once the task has grown it."""
        growth, idle = task.growth, 1 / own.active_share - 1
        needs_centring = idle > 0 or (task.kind == "solve" and growth > 1)
        ratio = own.solve_ratio + CENTRING_SHARE * needs_centring
        return ratio * self._round_work(own, growth + idle)

    def _round_work(self, own: BoundState, growth: float) -> float:
        """Returns the likely work of a round that multiplies the cells by `growth`.

        The flops of a factorisation grow as the square of the cells, and the rest linearly.
        """
        return own.round_work * growth * (1 + own.factor_share * (growth - 1))

    def _work_to_bound(self, own: BoundState, task: Task) -> float:
        """Returns the likely work of a task and of the solve that must follow it."""
        return self.predicted_work(own, task) + self._solve_after(own, task)

    def _solve_after(self, own: BoundState, task: Task) -> float:
        """Returns the likely work of the solve that must follow a task."""
        return 0.0 if task.kind == "solve" else self._solve_work(own, task)

    def _fits(self, own: BoundState, growth: float, end: float) -> bool:
        return growth * own.cells <= own.max_cells and self._allows(end)

    def _before_first_solve(
        self, own: BoundState, other: BoundState | None, now: float
    ) -> Task | None:
        """Adapts a neighbour's mesh that would miss the gap, and would thus be solved twice."""
        options = self._options
        has_estimates = not self._solves_each_step and self._problem.quantity == "safety-factor"
        if own.is_given and has_estimates and options.target_gap and not own.needs_solve:
            if own.work == 0:
                return Task("centre", "to judge a neighbour's mesh")
            is_estimating = other and other.task and other.task.kind != "solve"
            if other and is_estimating and (other.work == 0 or other.rounds < own.rounds):
                return None
            wanted = GROWTH_MARGIN * self._wanted_growth(own, other)
            growth = max(wanted, self.least_growth) if own.rounds else 1.0
            task = Task("round", "to adapt a neighbour's mesh", growth)
            is_useful = wanted > 1 and own.rounds < 2 and growth <= self._growth
            if is_useful and self._fits(own, growth, now + self._work_to_bound(own, task)):
                return task
        tolerance = SINGLE_TOLERANCE if options.steps == 0 else None
        is_rough = not (self._solves_each_step or own.is_given)
        task = Task("solve", "the first bound", tolerance=tolerance, is_rough=is_rough)
        return replace(task, early_work=self._early_work(own) if has_estimates else None)

    def _early_work(self, own: BoundState) -> float:
        """Returns the work that a run to a narrow gap gives to rounds before its first solve.

        A bracket is due each time the work doubles, so a later first one means fewer solves.
        """
        options, settings = self._options, self._options.refinement_settings
        is_long = options.decide is None and options.target_gap < 100 * settings.initial_error
        is_wanted = is_long and not own.is_given and self._allows(settings.early_work)
        return settings.early_work if is_wanted else 0.0

    def _wanted_growth(self, own: BoundState, other: BoundState | None) -> float:
        """Returns the growth of this mesh that would end the run, after the other's running task.

        It is at most 1 if the mesh will do as it is, and infinite if that cannot be told.
        """
        threshold, target = self._options.decide, self._options.target_gap
        if self._solves_each_step or own.estimate is None:
            return inf
        if threshold is not None and self._distance(own, threshold) < 0:
            return inf if own.is_solved and not own.is_rough else 0.0
        if not (target and other) or other.estimate is None:
            return inf
        gap = Bracket(*sorted((own.estimate, other.estimate))).gap_percent
        both = (gap / target) ** (1 / GAP_EXPONENT)  # if both meshes grew alike
        coming = other.task.growth if other.task else 1.0
        if other.task and other.task.kind == "solve":
            coming **= SPLIT_EXPONENT
        # The estimates of the errors are rough, so they count for half.
        other_share = (other.error / (own.error + other.error) + 0.5) / 2
        others_part = both / coming ** (2 * other_share)  # the growth that it still lacks
        is_ending = other.task and other.task.is_last
        return float(both * (others_part if is_ending else min(others_part, 1.0)))

    def _allowed_shortfall(self, own: BoundState, other: BoundState | None) -> float:
        """Returns the largest wanted growth at which a bound solves instead of refining again.

        It is over 1 for the upper bound while the lower can still make up the rest, since a split
        of the stress field's mesh takes less work than another round on the mechanism's.
        """
        is_ending = not other or (other.task and other.task.is_last_growth)
        return 1.0 if own.side == "static" or is_ending else self.least_growth

    def _distance(self, own: BoundState, threshold: float) -> float:
        """Returns how far a bound must still tighten to decide against the threshold."""
        if own.estimate is None:
            return inf
        is_lower = (own.side == "static") != self._problem.seeks_least
        return threshold - own.estimate if is_lower else own.estimate - threshold

    def _can_rest(self, own: BoundState, other: BoundState) -> bool:
        """Says whether the other bound is likelier to end the run, and should have both cores."""
        threshold = self._options.decide
        is_tight = own.is_solved and 100 * own.error < self._options.target_gap
        if is_tight and other.task and other.task.nests:
            return True
        if threshold is None or not own.has_proof or own.work < MINOR_SHARE * other.work:
            return False
        if other.task and other.task.nests:  # its bound is about to leap
            return self._distance(own, threshold) > own.error * abs(threshold)
        return self._distance(other, threshold) < self._distance(own, threshold)

    def _has_done_a_step(self, own: BoundState) -> bool:
        """A step is one round on the whole mesh, or as many cells' worth of rounds on submodels."""
        return (self._solves_each_step or not own.has_proof) and own.refined_share >= 1

    def _refinement(self, own: BoundState, wanted: float, now: float) -> Task | None:
        """Returns the next round, or the last split with its solve, or None if neither fits."""
        usual, least = self._growth, self.least_growth

        def round_by(growth: float) -> Task:
            return Task("round", "to tighten the bound", growth)

        def split_by(growth: float) -> Task:
            return Task("solve", "the last split", growth)

        def largest(task_by: Callable[[float], Task], most: float) -> Task | None:
            for growth in np.linspace(most, min(least, most), 12):
                task = task_by(float(growth))
                if self._fits(own, task.growth, now + self._work_to_bound(own, task)):
                    return task
            return None

        if not own.moves_vertices:  # the round is then little more than a split
            return largest(round_by, usual ** (1 / SPLIT_EXPONENT))
        is_near_miss = own.rounds > 0 and GROWTH_MARGIN * wanted < least
        if not (own.is_moved or is_near_miss) or self._solves_each_step:
            return largest(round_by, usual if own.is_moved else 1.0)
        wanted, last_by = max(GROWTH_MARGIN * wanted, least), round_by
        # A split and its solve take half the work of a round and its solve. For a stress field,
        # more cells gain more than moves at the end.
        if is_near_miss or (own.side == "static" and own.rounds):
            wanted, last_by = wanted ** (1 / SPLIT_EXPONENT), split_by
        for growth in (usual, least) if wanted > usual**2 else ():
            work = self._round_work(own, growth) + self._work_to_bound(own, last_by(growth * usual))
            if self._fits(own, growth * usual, now + work):
                return round_by(growth)
        most = min(wanted, usual**2)
        last = largest(last_by, most) or (largest(split_by, most) if own.rounds else None)
        return last and replace(last, is_last=True, is_retry=is_near_miss and own.is_solved)

    def _nesting(self, own: BoundState, now: float) -> Task | None:
        """Returns the solve on a mesh that is nested in a field's, if that pays and fits."""
        if not (own.is_solved and own.nested_cells and own.nested_cells <= own.max_cells):
            return None
        options, reason = self._options, "the field's margins hold the bound back"
        is_large = own.nested_cells > options.refinement_settings.max_cubic_cells
        degree = 2 if is_large and options.stress_degree is None else None
        work = own.nested_cells / own.cells * (QUADRATIC_WORK if degree else 1.0)
        task = Task("solve", reason, max(work, 1.0), nests=True, degree=degree)
        task = replace(task, allowed_loss=options.target_gap / 100)
        return task if self._allows(now + self._work_to_bound(own, task)) else None

    def _long_shot(self, own: BoundState, now: float) -> Task | None:
        """Returns the smallest round, if stopping now would leave much of the budget unused."""
        growth = self.least_growth if own.is_moved or not own.moves_vertices else 1.0
        if self._fits(own, growth, now / LEAST_USED):
            return Task("round", "much of the budget is left", growth)
        return None

    def _precise_solve(self, own: BoundState, now: float) -> Task | None:
        """Returns a second solve of the last mesh, if the first was rough and another fits."""
        task = Task("solve", "the last solve was rough")
        return task if own.is_rough and self._allows(now + self._solve_work(own, task)) else None

    def _is_solve_due(
        self, own: BoundState, other: BoundState | None, task: Task, now: float
    ) -> bool:
        """Says whether a bound is needed sooner than the task would lead to one."""
        if self._solves_each_step:
            return False
        next_bound = now + self._work_to_bound(own, task)
        # A solve just before the last refinement takes a fifth of the run, and is soon outdone.
        if next_bound > BRACKET_INTERVAL**3 * own.solved_at and not task.is_last:
            return True
        latest = max(own.solved_at, other.solved_at if other else 0.0)
        # The mechanism is cheaper to solve and nearer the truth, so it proves most brackets.
        if other and other.task and (own.side == "static" or other.task.kind == "solve"):
            others_next = other.task_end + self._solve_after(other, other.task)
            if others_next <= BRACKET_INTERVAL * latest:
                return False
        return next_bound > BRACKET_INTERVAL * latest

    def _rival(self, own: BoundState, other: BoundState | None, now: float) -> Task | None:
        """Returns a trial of the lower bound's mesh, if `fela.refine.following` finds one due."""
        if own.side == "static" or not (own.failure and other and other.failure):
            return None
        is_nested = self._problem.model.cohesion_field and other.cells > MOST_FINER * own.cells
        if is_nested or not self.trials.is_due(own.failure, other.failure):
            return None
        failures = own.failure, other.failure
        reason = "the lower bound yields elsewhere"
        task = Task("rival", reason, failures=failures, is_stalled=self.trials.is_stalled)
        return task if self._allows(now + 2 * self._work_to_bound(own, task)) else None

    def _waits_to_follow(self, own: BoundState, other: BoundState) -> bool:
        """Says whether a mechanism would use up its steps before the lower bound shows the way."""
        if self._options.steps is None or own.side == "static" or not own.failure:
            return False
        settings = self._options.refinement_settings
        is_apart = not other.failure or own.failure.is_apart_from(other.failure, settings)
        return is_apart and other.task is not None and other.solves <= own.solves
