"""This module answers a design question by the bounds: it runs the trials, and saves each."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

from fela.analysis import bounds, check_whole
from fela.errors import AnalysisError, InputError, UnwritableError
from fela.result import Result, shareable_notice
from fela.storage import write_result
from fela.studies.designs.answer import Design
from fela.studies.designs.by_method import Guide
from fela.studies.designs.folder import (
    remove_trials,
    require_design_folder,
    saved_result,
    saved_trials,
    trial_folder,
    write_design,
)
from fela.studies.designs.question import FACTOR_TOLERANCES, Question
from fela.studies.designs.search import AIMED_SHARE, MAX_TRIALS, Search
from fela.studies.designs.trials import Goal, Plan, Trial
from fela.studies.sweeps.keys import case_key
from fela.studies.sweeps.warm import UNUSED_START_CODES
from fela.text import hide_progress, notice

TRIAL_CODES = (*UNUSED_START_CODES, "gap-not-reached", "unfinished", "not-saved")
"""These notices are about how a trial was run, and say nothing of the design."""

PLANE_WORK = 5.0
"""The trial in plane strain may take this much work, which decides all but the closest cases."""


class BoundsSearch:
    """This runs the trials of one question. With a `folder`, it goes on from those saved there."""

    def __init__(
        self, question: Question, folder: Path | None, *, overwrite: bool, elements: int | None
    ) -> None:
        check_whole("elements", elements, 1, inf)
        self._question, self._folder, self._elements = question, folder, elements
        self._guide, self._key = Guide(question), case_key(question.case)
        self._trials: list[Trial] = []
        self._results: dict[float, Result] = {}
        self._first: float | None = None
        self._spent = 0.0
        if folder:
            self._open(folder, overwrite)

    def run(
        self,
        max_work: float,
        max_time: float,
        progress: Callable[[Design], None] | None,
    ) -> Design:
        """Run trials until the search is over, or its work or its time is used."""
        began, count = time.perf_counter(), 0
        while count < MAX_TRIALS:
            elapsed = time.perf_counter() - began
            speed = self._spent / elapsed if self._spent else 1.0
            work_left = min(max_work - self._spent, speed * (max_time - elapsed))
            if (plan := self._next(work_left)) is None:
                break
            before = self._brackets
            self._try(plan, max_time - elapsed)
            design, count = self._saved(), count + 1
            if progress:
                progress(design)
            if self._brackets == before:  # the same trial would follow, with even less work
                break
        if all(trial.error for trial in self._trials):
            raise AnalysisError(f"no trial gave a bound: {self._trials[-1].error}")
        design = self._saved()
        if self._folder and design.converged:
            ends = design.proved, design.refuted
            remove_trials(self._folder, [end for end in ends if end is not None])
        return design

    def _open(self, folder: Path, overwrite: bool) -> None:
        question = self._question
        require_design_folder(folder)
        if overwrite:
            self._saved()
            remove_trials(folder)
        for trial in saved_trials(folder, question):
            if result := saved_result(folder, question.variable, trial.value):
                self._results[trial.value] = self._without_trial_notices(trial.value, result)
                trial = replace(trial, lower=max(result.lower, 0.0), upper=result.upper)
            self._trials.append(trial)
        self._forget_unsaved_ends()
        self._saved()

    def _forget_unsaved_ends(self) -> None:
        """Drop each trial that would be an end of the answer, but whose result is gone."""
        while True:
            design = self._question.answer(self._goal, self._trials, self._results)
            lost = {design.proved, design.refuted} - {None, *self._results}
            if not lost:
                return
            self._trials = [trial for trial in self._trials if trial.value not in lost]

    @property
    def _brackets(self) -> set[tuple[float, float, float]]:
        return {(trial.value, trial.lower, trial.upper) for trial in self._trials}

    @property
    def _goal(self) -> Goal:
        dims = (result.problem.dim for value, result in self._results.items() if value < inf)
        return self._question.goal(max(dims, default=3), self._first)

    def _next(self, work_left: float) -> Plan | None:
        plane = next((trial for trial in self._trials if trial.value == inf), None)
        if self._question.tries_plane and plane is None:
            work = min(PLANE_WORK, max(AIMED_SHARE * work_left, 0.0))
            return Plan(inf, None, FACTOR_TOLERANCES[2] / 2, work)
        if plane and plane.lower >= self._question.required_factor:
            return None
        if all(trial.value == inf for trial in self._trials):
            self._first = self._guide.first_value()
        return Search(self._goal, self._trials).next_trial(work_left)

    def _try(self, plan: Plan, seconds_left: float) -> None:
        """Run one trial and record it. After Ctrl-C, record what it had decided."""
        question, value = self._question, plan.value
        out = trial_folder(self._folder, value) if self._folder else None
        start = self._start(plan)
        earlier = start if start is self._results.get(value) else None
        if value not in self._results and out and out.exists():  # from an interrupted search
            earlier = saved_result(out.parent, question.variable, value)
        options: dict[str, Any] = {"gap": plan.gap, "out": out, "overwrite": True}
        options["max_work"] = round(max(plan.max_work, 0.0), 2) if plan.max_work < inf else None
        options["max_time"] = max(seconds_left, 1.0) if seconds_left < inf else None
        # A refining trial is meant to be undecided, and needs both bounds to have their share.
        options["decide"] = None if plan.is_refining else question.required_factor
        if earlier is None:
            options |= {"elements": self._elements, "start": start}
        try:
            with hide_progress():
                result = bounds(earlier or question.variable.case_at(value), **options)
        except KeyboardInterrupt:
            if out:
                self._keep_interrupted(value, out)
            raise
        except (InputError, AnalysisError) as error:
            is_first = value < inf and self._results.keys() <= {inf}
            if isinstance(error, UnwritableError) or (is_first and isinstance(error, InputError)):
                raise
            self._results.pop(value, None)
            reason = shareable_notice(notice("design-error", error=str(error)), question.case)
            self._trials = [trial for trial in self._trials if trial.value != value]
            self._trials.append(Trial(value, error=str(reason)))
            self._forget_unsaved_ends()
            return
        self._spent += result.work
        self._record(value, self._without_trial_notices(value, result), self._rate(value, result))

    def _start(self, plan: Plan) -> Result | None:
        """Return the planned trial's result, or the nearest that is kept if that one is not."""
        kept = [value for value in self._results if value < inf]
        if (start := plan.start) is None or not kept:
            return None
        return self._results[min(kept, key=lambda value: abs(value - start.value))]

    def _keep_interrupted(self, value: float, out: Path) -> None:
        with suppress(InputError, AnalysisError, OSError):  # it must not hide the interruption
            result = saved_result(out.parent, self._question.variable, value, is_fresh=True)
            if result and result.bracket.side_of(self._question.required_factor) != "undecided":
                self._record(value, result, None)
                self._saved()

    def _without_trial_notices(self, value: float, result: Result) -> Result:
        """Return the result without `TRIAL_CODES`, and save that or raise `UnwritableError`."""
        kept = tuple(each for each in result.notices if each.code not in TRIAL_CODES)
        if len(kept) < len(result.notices):
            result = replace(result, warnings=kept)
            if self._folder:
                write_result(trial_folder(self._folder, value), result)
        return result

    def _record(self, value: float, result: Result, rate: float | None) -> None:
        work = round(result.work + sum(t.work for t in self._trials if t.value == value), 2)
        self._trials = [trial for trial in self._trials if trial.value != value]
        self._trials.append(Trial(value, max(result.lower, 0.0), result.upper, work, rate))
        self._results[value] = result
        self._forget_unsaved_ends()

    def _rate(self, value: float, result: Result) -> float | None:
        """Return the slope of ln F, by the result's sensitivities or else by the quick method."""
        rate = (result.sensitivities or {}).get(self._question.variable.field)
        if rate is not None and result.estimate:
            return rate / result.estimate or None
        return self._guide.rate(value)

    def _saved(self) -> Design:
        design = self._question.answer(self._goal, self._trials, self._results)
        if self._folder:
            write_design(self._folder, design, self._key)
        return design
