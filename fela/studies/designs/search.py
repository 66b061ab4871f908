"""This module chooses the trials of a design search, from the brackets of those before.

A trial at the root can never be decided. So, with ln F measured from the required factor and g the
half-width of a bracket, the search aims at ±(g + margin), where one bound just decides:

1. Trials on coarse meshes find a proved value near the root, and the slope of ln F.
2. One long trial there refines the meshes until 2(g + margin) fits the tolerance.
3. Short trials on those meshes close in from the proved side, and then from the refuted side.

Bisection takes over wherever the slope misleads, as at a jump in F. Nothing here runs an analysis
or reads the clock, so the same trials always lead to the same next one.
"""

from collections.abc import Sequence
from itertools import pairwise, permutations, product
from math import exp, inf, log, log1p, tanh

from fela.studies.designs.trials import Goal, Plan, Trial, round_within

GAP_SHARE = 0.42
"""The meshes are refined to this half-width, as a share of the tolerance. The rest is margin."""

FIRST_GAP = 0.1
"""A trial that is to refine nothing stops at this half-width, if it has no narrower example."""

DRIFT = 0.1
"""When its meshes move to a near value, a bracket shifts or widens by up to this share."""

ROOM_SHARE, COARSE_MARGIN = 0.45, 0.25
"""A margin is the first share of the room that the tolerance leaves beside a bracket, so that it
lies near the middle of that room. With no room, it is the second share of the half-width."""

LIKE_GAPS = 1.4
"""Brackets whose widths are within this ratio count as those of like meshes."""

STAGE = 6
"""One trial narrows the bracket at most this many times, since a wide one aims it badly."""

REFINING_SHARE, AIMED_SHARE = 0.6, 0.4
"""A trial that refines the meshes, and any other, may take these shares of the work left."""

SLOPE_ERROR = 0.15
"""A prediction is taken to be wrong by this share of the change in ln F that it spans."""

LEAST_CHANGE = 1e-3
"""A smaller relative change in F shows no trend, as a method's own search wavers that much."""

LEEWAYS = 3.0, 1.5
"""An end is tried again if its bound is over so many margins off: the worse misses first."""

MAX_TRIALS, MAX_ERRORS = 60, 3
"""A search ends after this many trials, or once this many of them have given no bracket."""

WIDE = 10
"""A stretch of this many tolerances with no trial may be a plateau of F, so its middle is tried."""


class Search:
    """A search reads the trials so far. It works in a coordinate z that rises toward safety."""

    def __init__(self, goal: Goal, trials: Sequence[Trial]) -> None:
        self._goal, (low, high) = goal, goal.limits
        self._trials = [trial for trial in trials if low <= trial.value <= high]
        self._measured = [t for t in self._trials if t.lower > 0 and t.upper < inf]
        pairs = permutations(self._trials, 2)
        self._rises = [(a, b) for a, b in pairs if a.upper * (1 + LEAST_CHANGE) < b.lower]
        self.trend = self._trend()
        verdicts = {trial.verdict(goal.required_factor) for trial in self._trials}
        if verdicts >= {"proved", "refuted"} and None in self._best_pair():
            self.trend *= -1  # the only limit that has been seen is on the other side
        self._ends = sorted(map(self._z, goal.limits))
        self.proved, self.refuted = self._best_pair()

    @property
    def has_effect(self) -> bool:
        """This is true if two brackets prove that the field changes F."""
        return bool(self._rises)

    @property
    def contradiction(self) -> tuple[Trial, Trial] | None:
        """These two trials prove that F moves against the `trend`. The first has the lesser F."""
        against = [(a, b) for a, b in self._rises if self._z(a.value) > self._z(b.value)]
        return max(against, key=lambda pair: pair[1].lower - pair[0].upper, default=None)

    @property
    def stands_throughout(self) -> bool:
        """This is true if the worse end of the range is proved."""
        return self.proved is not None and self._z(self.proved.value) == self._ends[0]

    @property
    def fails_throughout(self) -> bool:
        """This is true if the better end of the range is refuted, and nothing is proved."""
        at_end = self.refuted is not None and self._z(self.refuted.value) == self._ends[1]
        return at_end and self.proved is None

    @property
    def has_converged(self) -> bool:
        """This is true if the two ends meet a tolerance, or no value lies between them."""
        proved, refuted = self.proved, self.refuted
        if proved is None or refuted is None:
            return False
        if abs(proved.value - refuted.value) <= self._tolerance(proved.value) * (1 + 1e-9):
            return True
        low, high = self._z(refuted.value), self._z(proved.value)
        is_indivisible = self._rounded((low + high) / 2, low, high, inf) is None
        return is_indivisible or (self._is_close(proved) and self._is_close(refuted))

    def next_trial(self, work_left: float) -> Plan | None:
        """Return the next trial, or None if the search is over or can gain no more by that work."""
        if not self._trials:
            return Plan(self._goal.first, None, 100 * FIRST_GAP, AIMED_SHARE * work_left)
        if work_left <= 0 or sum(bool(trial.error) for trial in self._trials) >= MAX_ERRORS:
            return None
        if self.stands_throughout or self.fails_throughout:
            return None if self.has_effect else self._at_untried_end(work_left)
        if self.has_converged:
            return self._across_plateau(work_left)
        if self.proved is None:
            plan = self._aimed(1, work_left)
            if plan := plan or (None if self.has_effect else self._at_untried_end(work_left)):
                return plan
        if plan := self._refining(work_left, is_last_resort=False):
            return plan
        for leeway, (side, end) in product(LEEWAYS, [(1, self.proved), (-1, self.refuted)]):
            if not (end and self._is_close(end)) and (plan := self._aimed(side, work_left, leeway)):
                return plan
        return self._refining(work_left, is_last_resort=True)

    def _trend(self) -> int:
        """Return the sign of the slope of F: as proved, else as expected, else as it seems."""
        proved = {1 if b.value > a.value else -1 for a, b in self._rises}
        if len(proved) == 1:
            return proved.pop()
        slopes = [trial.rate for trial in self._trials if trial.rate]
        if self._goal.trend or slopes:
            return self._goal.trend or (1 if slopes[0] > 0 else -1)
        if len(self._measured) < 2:
            return 1
        first, *_, last = sorted(self._measured, key=lambda trial: trial.value)
        return 1 if self._middle(last) >= self._middle(first) else -1

    def _best_pair(self) -> tuple[Trial | None, Trial | None]:
        """Return the safest proved trial that has a refuted one next to it, with that one."""
        required = self._goal.required_factor
        decided = [trial for trial in self._trials if trial.verdict(required) != "undecided"]
        decided.sort(key=lambda trial: -self._z(trial.value))
        for safer, other in pairwise(decided):
            if other.upper < required <= safer.lower:
                return safer, other
        if decided and decided[-1].lower >= required:
            return decided[-1], None
        return None, decided[0] if decided else None

    def _z(self, value: float) -> float:
        origin = self._goal.origin
        return self.trend * (value if origin is None else log(value - origin))

    def _value(self, z: float) -> float:
        origin = self._goal.origin
        return self.trend * z if origin is None else origin + exp(self.trend * z)

    def _scale(self, value: float) -> float:
        """Return the change in the value for a unit change in z."""
        return 1.0 if self._goal.origin is None else value - self._goal.origin

    def _tolerance(self, value: float) -> float:
        return self._goal.tolerance + self._goal.relative_tolerance * abs(value)

    def _middle(self, trial: Trial) -> float:
        return log(trial.lower * trial.upper) / 2 - log(self._goal.required_factor)

    def _is_close(self, trial: Trial) -> bool:
        required, share = self._goal.required_factor, self._goal.factor_tolerance
        return (1 - share) * required <= trial.lower and trial.upper <= (1 + share) * required

    def _anchor(self, side: int) -> Trial | None:
        """Return the trial that best predicts where the bound of that side meets the factor."""

        def error(trial: Trial) -> float:
            return _gap(trial) + SLOPE_ERROR * abs(self._middle(trial) - side * _gap(trial))

        return min(reversed(self._measured), key=error, default=None)

    def _slope(self, anchor: Trial) -> float | None:
        """Return the slope of ln F by z at a trial: its own estimate, or else the nearest secant.

        An estimate is dropped if the nearest trial that can test it is far from its prediction.
        """
        z, steps = self._z(anchor.value), []
        for other in self._measured:
            run, rise = self._z(other.value) - z, self._middle(other) - self._middle(anchor)
            # Brackets on like meshes err alike, so their middles can be compared closely.
            noise = abs(_gap(other) - _gap(anchor)) / 2 + 2 * DRIFT * max(_gap(other), _gap(anchor))
            if run:
                steps.append((abs(run), rise / run, noise / abs(run)))
        steps.sort()
        own = self.trend * self._scale(anchor.value) * (anchor.rate or 0.0)
        secants = [(run, secant) for run, secant, noise in steps if secant > 2 * noise]
        if own > 0 and not (secants and own * secants[0][0] < 2 * abs(self._middle(anchor))):
            secants.insert(0, (0.0, own))
        for _, slope in secants[:2]:
            tests = (secant for _, secant, noise in steps if slope > 3 * noise)
            if next(tests, slope) > slope / 3:
                return slope
        return None

    def _width(self, anchor: Trial) -> float:
        """Return the greatest change in ln F between two ends that would meet a tolerance."""
        spanned = (1 - SLOPE_ERROR) * self._tolerance(anchor.value) / self._scale(anchor.value)
        return max(log1p(self._goal.factor_tolerance), (self._slope(anchor) or 0.0) * spanned)

    def _margin(self, anchor: Trial, gap: float) -> float:
        """Return how far in ln F beyond the required factor the deciding bound is aimed."""
        if self._fits(anchor, gap):
            return ROOM_SHARE * (self._width(anchor) - 2 * gap)
        return COARSE_MARGIN * gap

    def _fits(self, anchor: Trial, gap: float) -> bool:
        """Say whether brackets of that half-width leave room to meet a tolerance."""
        return 2 * (1 + DRIFT) * gap < self._width(anchor)

    def _aim(self, anchor: Trial, side: int, gap: float) -> float | None:
        """Return the z at which a bracket of that half-width would just decide for that side."""
        if (slope := self._slope(anchor)) is None:
            return None
        target = side * (gap + self._margin(anchor, gap))
        return self._z(anchor.value) + (target - self._middle(anchor)) / slope

    def _interval(self, side: int, gap: float) -> tuple[float, float]:
        """Return the range of z in which brackets of that half-width may improve one side.

        An undecided trial rules out the values beyond it, unless its bracket was much wider.
        """
        low = self._z(self.refuted.value) if self.refuted else -inf
        high = self._z(self.proved.value) if self.proved else inf
        undecided = [
            z
            for trial in self._trials
            if low < (z := self._z(trial.value)) < high
            and (trial not in self._measured or _gap(trial) <= (LIKE_GAPS + DRIFT) * gap)
        ]
        return (max([low, *undecided]), high) if side > 0 else (low, min([high, *undecided]))

    def _aimed(self, side: int, work_left: float, leeway: float = LEEWAYS[0]) -> Plan | None:
        """Return a trial that improves the proved (1) or the refuted (−1) end on like meshes.

        There is none if that end's bound is within `leeway` margins of the required factor.
        """
        anchor, end = self._anchor(side), self.proved if side > 0 else self.refuted
        gap = _gap(anchor) if anchor else FIRST_GAP
        low, high = self._interval(side, gap)
        if anchor and end and end in self._measured:
            spare = side * self._middle(end) - min(_gap(end), gap)
            if spare <= leeway * self._margin(anchor, gap):
                return None
        aim, slack = self._aim(anchor, side, gap) if anchor else None, inf
        if anchor and aim is not None and (slope := self._slope(anchor)):
            slack, missed = self._margin(anchor, gap) / slope, low if side > 0 else high
            if abs(aim - missed) < slack:  # a trial there has missed, narrowly or at a jump in F
                is_narrow = any(self._z(trial.value) == missed for trial in self._measured)
                aim = missed + side * slack if is_narrow else None
        if aim is None or not low < aim < high:
            aim, slack = self._blind_aim(low, high), inf
        value = self._rounded(aim, low, high, slack / 3)
        return None if value is None else self._plan(value, anchor, work_left)

    def _blind_aim(self, low: float, high: float) -> float:
        """Return the middle of an interval, or a growing step into one that is open."""
        if -inf < low and high < inf:
            return (low + high) / 2
        tried = [self._z(trial.value) for trial in self._trials]
        step = max((self._ends[1] - self._ends[0]) / 10, 3 * (max(tried) - min(tried)))
        if low == -inf and high == inf:
            return self._z(self._goal.first) + step
        return low + step if high == inf else high - step

    def _rounded(self, aim: float, low: float, high: float, slack: float) -> float | None:
        """Return a round value in range, near `aim` and between `low` and `high`, or None."""
        if aim <= self._ends[0] or aim >= self._ends[1]:
            value = self._goal.limits[(aim >= self._ends[1]) == (self.trend > 0)]
        else:
            value = self._value(aim)
            if (high - low) * self._scale(value) < self._finest(value):
                return None
            room = min(aim - low, high - aim, aim - self._ends[0], self._ends[1] - aim)
            slack = max(min(slack, room / 4) * self._scale(value), self._finest(value) / 1000)
            value = self._goal.admissible(round_within(value, slack))
        is_in_range = self._goal.limits[0] <= value <= self._goal.limits[1]
        return value if is_in_range and low < self._z(value) < high else None

    def _finest(self, value: float) -> float:
        """Return the least interval of the value that is worth dividing."""
        return self._tolerance(value) / 4 or 1e-6 * (self._goal.limits[1] - self._goal.limits[0])

    def _start(self, value: float, anchor: Trial | None) -> Trial | None:
        """Return the trial whose meshes serve a value best: the nearest of the finest."""
        fine = [t for t in self._measured if anchor and _gap(t) <= (1 + DRIFT) * _gap(anchor)]
        return min(fine, key=lambda trial: abs(trial.value - value), default=None)

    def _refining(self, work_left: float, *, is_last_resort: bool) -> Plan | None:
        """Return a trial that refines the meshes near the root, if that is due and affordable."""
        anchor, work = self._anchor(1), REFINING_SHARE * work_left
        if anchor is None or not _gap(anchor) or work < max(trial.work for trial in self._trials):
            return None
        gap, wanted = _gap(anchor), GAP_SHARE * self._width(anchor)
        if abs(self._middle(anchor)) > 2 * gap + self._width(anchor):
            return None
        # With no slope, a tolerance on the value alone asks for no particular width.
        if self._fits(anchor, gap) or not wanted:
            if not is_last_resort or gap < wanted / 2:
                return None
            wanted = gap / LIKE_GAPS
        wanted = max(wanted, gap / STAGE)
        aim, slope, value = self._aim(anchor, 1, wanted), self._slope(anchor), None
        if aim is not None and slope and wanted < gap / LIKE_GAPS:  # else it goes on where it is
            slack = self._margin(anchor, wanted) / slope
            value = self._rounded(aim, *self._interval(1, wanted), slack)
        # Deciding gives one bound most of the work, so it is only for an end of the range.
        is_refining = value not in self._goal.limits
        value = anchor.value if value is None else value
        return Plan(value, anchor, _percent(wanted), work, is_refining)

    def _at_untried_end(self, work_left: float) -> Plan | None:
        """Return a trial at the other end of the range, since the trend is only expected."""
        untried = set(self._goal.limits) - {trial.value for trial in self._trials}
        return self._plan(min(untried), self._anchor(1), work_left) if untried else None

    def _across_plateau(self, work_left: float) -> Plan | None:
        """Return a trial in the middle of any wide stretch beyond the proved value."""
        assert self.proved is not None
        value, gap = self.proved.value, _gap(self.proved) if self.proved in self._measured else 0.0
        low, high = self._interval(1, gap)
        if abs(self._value(low) - value) <= WIDE * (self._tolerance(value) or inf):
            return None
        middle = self._rounded((low + high) / 2, low, high, inf)
        return None if middle is None else self._plan(middle, self._anchor(1), work_left)

    def _plan(self, value: float, anchor: Trial | None, work_left: float) -> Plan:
        """Return a trial on meshes like the anchor's.

        Moved meshes lose a little. Only those that are fine enough to end the search win it back.
        """
        stop = FIRST_GAP
        if anchor:
            gap = _gap(anchor)
            stop = min((1 + DRIFT if self._fits(anchor, gap) else LIKE_GAPS) * gap, stop)
            stop = max(stop, GAP_SHARE * self._width(anchor))
        return Plan(value, self._start(value, anchor), _percent(stop), AIMED_SHARE * work_left)


def _gap(trial: Trial) -> float:
    """Return the half-width of a trial's bracket on ln F."""
    return log(trial.upper / trial.lower) / 2


def _percent(gap: float) -> float:
    """Return a half-width on ln F as the `gap` of `fela.bounds`."""
    return float(f"{100 * tanh(gap):.3g}")
