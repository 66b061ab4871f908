"""Plans one bound's rounds of refinement between two solves, to suit the gap and the time left.

A solve with its certificate costs nearly as much as a round, and only the last is kept. So in 3D
the rounds go by the values of the two bounds' smoothed iterates, and few meshes are solved.
"""

import time
from collections.abc import Callable
from math import inf

import numpy as np

from fela.analysis.costs import Costs
from fela.refine import FailureZone, Refinement
from fela.solver import hold_a_core, working_time

LEAST_GROWTH, MOST_ROUNDS = 1.15, 8
"""Of the mechanism's cells in a round that is worth its time; and the rounds in one step."""

LAST_GROWTH, WITHOUT_MOVES = (1.4, 2.0), 0.8
"""The last mesh for a stress field in 3D is split this much and not moved, which gains as that
power of the growth. A mechanism gains more from the moves, to the end."""

CLOSING, SPARE, ENOUGH = 0.7, 1.12, 0.98
"""The gap falls as that power of the cells. A growth has some to spare, as a miss costs a round.
But no round is begun for the sake of that spare alone."""

MOST_SHARE = 0.7
"""Of the gap, that is put down to one bound. Their estimates of their errors are rough."""

AMPLE = 0.95
"""A bound waits for the other's work in hand, if it then wants no more growth than this."""

ONLY_JUST = 0.92
"""Of the gap that is asked for. Iterates that have only settled make the gap seem narrower."""

NEAR_MISS = 1.27
"""A solve has missed the gap narrowly if it wants less than this growth."""

SOLVES_APART, FAR = 3.0, 5.0
"""A mesh on the way is solved after so many times the cost, if the end is so many rounds off."""

CHEAP_APART, CHEAP_SHARE = 1.5, 0.06
"""Or after so many times, while it takes under this share of the work ahead.
Else an interruption, or a last solve that fails, would leave the first mesh's bound."""

CAUTION = 1.2
"""Times the likely cost, where a time limit would cut the last solve off."""

AT_RISK, RISK_APART = 0.07, 8.0
"""A gain of this share of the bound is proved, if there is time for so many solves."""

OTHER_ZONE, SAME_ZONE = 0.6, 0.25
"""Distances between two failure zones."""


class Rounds:
    """`fits` says whether the memory holds a growth. `seconds_left` raises to stop the work."""

    def __init__(
        self,
        refinement: Refinement,
        target: float,
        seconds_left: Callable[[], float],
        fits: Callable[[float], bool],
        may_overrun: bool = False,
    ) -> None:
        self._growth = refinement.settings.growth
        self._caution = 1.0 if may_overrun or refinement.problem.dim == 2 else CAUTION
        self.refinement, self._target = refinement, target
        self._seconds_left, self._fits = seconds_left, fits
        self.partner: Rounds | None = None  # the other bound's, while it runs
        self.costs = Costs(refinement, 0.0)
        self.planned = 1.0  # the growth of the work in hand
        self.solves = 0.0  # since the first; no end of them once this bound has stopped
        self.adaptations = 0.0  # of a neighbour's mesh; no end of them once no more will come
        self.owes_a_solve = self.is_rough = False  # the solve that it owes
        self.steady_zone: FailureZone | None = None  # the last, if the round before had it too
        self._tried: FailureZone | None = None
        self._is_first = self._is_unmoved = True  # the first round only moves the vertices
        self._ends_on_a_split = refinement.element.side == "static"

    def one_step(self) -> bool:
        """Rounds of a fixed size, which depend on nothing but this bound. False if out of time."""
        refinement, work, grown = self.refinement, 0.0, 1.0
        for rounds in range(MOST_ROUNDS):
            growth = self._largest(1.0 if self._is_first else self._growth, self._round_and_solve)
            if growth < (LEAST_GROWTH if rounds else 1.0):
                return rounds > 0
            before = len(refinement.mesh.cells)
            self._round(growth)
            cells, active = len(refinement.mesh.cells), refinement.active_cells
            work += (active / cells) ** refinement.settings.work_exponent
            grown *= active / max(active - (cells - before), 1)
            # A small mechanism offers few edges to split, so it may take more rounds.
            if work > 2.5 or (work > 0.9 and (growth == 1 or grown > LEAST_GROWTH)):
                break
        return True

    def toward_the_limits(self) -> bool:
        """Rounds until a solve is due, or a split alone. False if there is no time for either."""
        return self._rounds_to_a_solve() or (self._ends_on_a_split and self._split(LAST_GROWTH[0]))

    def _rounds_to_a_solve(self) -> bool:
        began, rounds = working_time(), 0
        self._wait_while(lambda partner: partner.owes_a_solve and self._wanted() <= AMPLE)
        if self._ends_on_a_split and self.partner:  # a mechanism makes up a hair's breadth sooner
            due = self.partner.solves + self.partner.owes_a_solve + 1
            self._wait_while(lambda partner: partner.solves < due and self._is_within(partner))
        self.owes_a_solve = True
        if self._wanted() < NEAR_MISS and not self._is_first:
            return self._make_up()
        while not rounds or self._wanted() > ENOUGH:
            self._try_rival()
            wanted = max(SPARE * self._wanted(), LEAST_GROWTH)
            if self._ends_on_a_split and not self._is_unmoved:
                most = min(max(wanted / LAST_GROWTH[0], LEAST_GROWTH), self._growth)
                growth = self._largest(most, self._round_and_last_mesh)
                last = wanted ** (1 / WITHOUT_MOVES)
                if last <= LAST_GROWTH[1] or growth < LEAST_GROWTH:
                    return self._split(min(last, LAST_GROWTH[1])) or rounds > 0
            elif self._is_first:
                if not (growth := self._largest(1.0, self._round_and_solve)):
                    return False
            else:
                growth = self._even_share(wanted)
                if growth < (LEAST_GROWTH if rounds else 1.0):
                    return rounds > 0
            self._round(growth)
            rounds += 1
            if self._is_solve_due(working_time() - began):
                self.is_rough = self._ends_on_a_split and self._fits(self._growth)
                break
        return True

    def adapt(self, in_time: Callable[[], bool]) -> None:
        """Moves a neighbour's mesh unless it will do, and splits it if it then misses narrowly."""
        self.refinement.settle()
        self._meet_partner()
        if self._likely_gap() < ONLY_JUST * self._target:
            return
        self.refinement.improve(1.0, in_time)
        self._meet_partner()
        wanted = self._wanted()
        growth = max(SPARE * wanted, LEAST_GROWTH)
        if ENOUGH < wanted < NEAR_MISS and in_time() and self._fits(growth):
            self.refinement.improve(growth, in_time)

    def begin(self, first_solve: float, is_moved: bool) -> None:
        self.costs = Costs(self.refinement, first_solve)
        self._is_first = not is_moved and self.refinement.zone is None

    def note_solve(self, seconds: float) -> None:
        if not self.is_rough:
            self.costs.note_solve(seconds)
        self.is_rough = False
        self.planned, self.owes_a_solve, self.solves = 1.0, False, self.solves + 1

    def end(self) -> None:
        """Tells the other bound to wait for nothing."""
        self.planned, self.owes_a_solve, self.adaptations, self.solves = 1.0, False, inf, inf

    def _meet_partner(self) -> None:
        self.adaptations += 1
        self._wait_while(lambda partner: partner.adaptations < self.adaptations)

    def _wait_while(self, condition: Callable[["Rounds"], bool]) -> None:
        """Meanwhile the other bound has both cores."""
        while self.partner and condition(self.partner):
            hold_a_core(False)
            self._seconds_left()
            time.sleep(0.02)
        hold_a_core(True)

    def _likely_gap(self) -> float:
        own = self.refinement.convergence.likely_bound
        other = self.partner.refinement.convergence.likely_bound if self.partner else None
        if own is None or other is None:
            return inf
        return 100 * abs(own - other) / (abs(own) + abs(other) or 1.0)

    def _is_within(self, partner: "Rounds") -> bool:
        """Whether the other bound's least round would close the gap, and sooner than its own."""
        if partner._round_and_solve(LEAST_GROWTH) > self._round_and_solve(LEAST_GROWTH):
            return False
        gain = partner.refinement.convergence.error * (1 - LEAST_GROWTH**-CLOSING)
        return self._likely_gap() - 100 * gain / 2 < self._target

    def _wanted(self) -> float:
        """The growth of both meshes that closes the gap, after what the other has in hand."""
        partner, gap = self.partner, self._likely_gap()
        if not (self._target and partner) or gap == inf:
            return inf
        growth = (gap / self._target) ** (1 / CLOSING)
        errors = [each.refinement.convergence.error for each in (self, partner)]
        share = float(np.clip(errors[1] / sum(errors), 1 - MOST_SHARE, MOST_SHARE))
        return growth * min(growth / partner.planned ** (2 * share), 1.0)

    def _is_solve_due(self, since: float) -> bool:
        """Of a mesh on the way. A large gain is not left to the last solve, which may fail."""
        costs, convergence, left = self.costs, self.refinement.convergence, self._seconds_left()
        if self._wanted() <= self._growth**2:
            return False
        if left > FAR * costs.round(1.0) and since > SOLVES_APART * costs.solve_now():
            return True
        ahead = min(left, costs.round(self._wanted()))
        if costs.solve_now() < min(since / CHEAP_APART, CHEAP_SHARE * ahead):
            return True
        is_at_risk = convergence.unproved > AT_RISK > 4 * convergence.change
        return is_at_risk and left > RISK_APART * costs.solve_now()

    def _make_up(self) -> bool:
        """One round after a near miss, which is too small for the iterates' values to judge."""
        moves_will_do = self._ends_on_a_split and self._is_unmoved
        most = 1.0 if moves_will_do else max(SPARE * self._wanted(), LEAST_GROWTH)
        if growth := self._largest(most, self._round_and_solve):
            self._round(growth)
        return growth > 0

    def _even_share(self, wanted: float) -> float:
        """The growth of the next round. The last is made larger, or the last two alike, to fit."""
        if wanted < self._growth * LEAST_GROWTH:
            return self._largest(wanted, self._round_and_solve)
        growth = self._largest(min(self._growth, wanted**0.5), self._two_rounds_and_solve)
        if growth < LEAST_GROWTH:
            return self._largest(self._growth * LEAST_GROWTH, self._round_and_solve)
        return growth

    def _largest(self, most: float, cost: Callable[[float], float]) -> float:
        """The largest growth for which there is time and memory, or 0."""
        left, growths = self._seconds_left() / self._caution, np.linspace(most, 1.0, 21)
        return next((float(g) for g in growths if cost(g) < left and self._fits(g)), 0.0)

    def _two_rounds_and_solve(self, growth: float) -> float:
        return self.costs.round(growth) + self._round_and_solve(growth**2)

    def _round_and_solve(self, growth: float) -> float:
        return self.costs.round(growth) + self.costs.solve_after_round(growth)

    def _round_and_last_mesh(self, growth: float) -> float:
        return self.costs.round(growth) + self.costs.solve(growth * LAST_GROWTH[0])

    def _round(self, growth: float) -> None:
        refinement, began, before = self.refinement, working_time(), self.refinement.zone
        self.planned, reserve = growth, self.costs.solve_after_round(growth)
        refinement.improve(growth, lambda: self._seconds_left() > reserve)
        self.costs.note_round(working_time() - began)
        self.planned, zone = 1.0, refinement.zone
        self._is_first = self._is_unmoved = False
        self.steady_zone = zone if before and zone and zone.distance(before) < SAME_ZONE else None

    def _split(self, most: float) -> bool:
        if (growth := self._largest(most, self.costs.solve)) < LEAST_GROWTH:
            return False
        self.planned, self._is_unmoved = growth**WITHOUT_MOVES, True
        self.refinement.split(growth)
        self.costs.note_split(growth)
        return True

    def _try_rival(self) -> None:
        """A mechanism is refined where it is, and may miss a better one that a 3D mesh hides.

        A stress field must hold everywhere, so the lower bound does find the zone that governs.
        """
        refinement, costs = self.refinement, self.costs
        zone = self.partner and self.partner.steady_zone
        if refinement.element.side == "static" or not (zone and refinement.zone):
            return
        if min(zone.distance(own) for own in (refinement.zone, self._tried) if own) > OTHER_ZONE:
            began, reserve = working_time(), costs.solve(1.0)
            if self._seconds_left() > 3 * reserve:
                self._tried = zone
                if refinement.try_zone(zone, lambda: self._seconds_left() > reserve):
                    costs.note_round(working_time() - began)
