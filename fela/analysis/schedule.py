"""The problems that one analysis solves, in their order and each in its share of the time.

Most analyses have one. A slope that is shaken both ways has one for each face. Side problems come
last: the half-space, where the lower bound assumes a base, and the other end of a multiplier.
"""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import inf

from fela.analysis.options import Options
from fela.analysis.prepare import prepare
from fela.analysis.search import Search
from fela.analysis.warm_start import PreviousResult
from fela.case import Case
from fela.certificate import Bracket
from fela.errors import AnalysisError, InputError
from fela.geometry import half_space_model, shaken_faces
from fela.model import Model, Problem
from fela.result import Result, may_fail_unloaded, outweighs_the_soil, shaken_face
from fela.text import notice

ProgressEvents = Generator[None, None, None]

SIDE_SHARE = 0.15
"""The share of a time limit that is kept for side problems, if there are any."""

SIDE_SECONDS = 2.0
"""Side problems may refine for half as long as the main ones did, but at least for this long."""

STALL = 1e-3
"""A half-space bound that a step raises by less than this share has reached its ceiling."""

NEGLIGIBLE = 0.02
"""A least load under this share of the greatest is not refined."""

OTHER_END_GAP = 2.0
"""In per cent. The other end is a warning, and need not be as sharp as the answer."""


class Schedule:
    def __init__(
        self, source: Case | Model, options: Options, earlier: PreviousResult | None = None
    ) -> None:
        self._options, self._earlier = options, earlier
        self._case = source if isinstance(source, Case) else None
        self.held = earlier.result.proofs if earlier and earlier.is_held else ()
        self._sources = (isinstance(source, Case) and shaken_faces(source)) or (source,)
        self.main = [self._main_search(each) for each in self._sources]
        self.side: list[Search] = []
        self.warnings: list[str] = []
        for search in self.main:
            self._begin(search)

    @property
    def steps(self) -> int:
        """How many the main problems have completed."""
        return sum(state.steps for search in self.main for state in search.states)

    def run_main(self, deadline: float) -> ProgressEvents:
        if any(map(self._has_side_problem, self.main, self._sources)) and deadline < inf:
            deadline -= SIDE_SHARE * self._options.limits[1]
        if len(self.main) == 1:
            yield from self.main[0].run(self._options, deadline)
        else:
            yield from self._run_faces(deadline)

    def run_side(self, found: Bracket, deadline: float, main_seconds: float) -> ProgressEvents:
        """`found` is the bracket of the main problems."""
        options, gap = self._options, self._options.limits[0]
        planned: list[tuple[Search, Options, Callable[[Bracket], bool]]] = []
        for main, source in zip(self.main, self._sources, strict=True):
            if _has_other_end(main.problem, found):
                search = Search(replace(main.problem, other_end=True))
                loose = replace(options, gap=max(gap, OTHER_END_GAP))
                planned.append((search, loose, partial(_is_negligible, main.problem, found)))
            if problem := self._half_space(main.problem, source):
                enlarge = partial(self._half_space, main.problem, source)
                search = Search(problem, enlarge, ("static",))
                planned.append((search, options, partial(_goes_no_further, search, found, gap)))
        counts_steps = options.gap is None and options.max_time is None and options.limits[2] < inf
        allowed = inf if counts_steps else max(main_seconds / 2, SIDE_SECONDS)
        end = min(deadline, time.perf_counter() + allowed)
        for place, (search, own_options, enough) in enumerate(planned):
            if time.perf_counter() >= deadline:
                return
            self.side.append(search)
            try:
                self._begin(search)
                events = search.run(own_options, _share(end, len(planned) - place), deadline)
                yield from _until(events, search, enough)
            except Exception as error:  # it must not cost the bounds that are proved already
                self.warnings.append(notice("side-problem-error", error=repr(error)))

    def _run_faces(self, deadline: float) -> ProgressEvents:
        """The stronger face is refined first, and only until it is seen not to govern."""
        options, (gap, _, steps) = self._options, self._options.limits
        for search in self.main:
            yield from search.run(replace(options, steps=0, gap=gap or None), deadline)

        def settled(own: Bracket) -> bool:
            return own.lower >= min(search.bracket.upper for search in self.main)

        waiting = sorted(self.main, key=lambda search: -search.bracket.upper) if steps else []
        for place, search in enumerate(waiting):
            done = search.bracket.gap_percent <= gap or search.states[-1].cannot_collapse
            if not (done or settled(search.bracket)) and time.perf_counter() < deadline:
                events = search.run(options, _share(deadline, len(waiting) - place), deadline)
                yield from _until(events, search, settled)

    def _begin(self, search: Search) -> None:
        if self._earlier is not None:
            search.begin_from(self._earlier, self._case)

    def _main_search(self, source: Case | Model) -> Search:
        earlier = self._earlier
        if earlier and earlier.is_held and not (isinstance(source, Case) and source.site):
            source = earlier.result.model  # the mesh file may be gone
        elif earlier and earlier.is_held and earlier.result.model.given_fields:
            source = _saved_model(earlier.result, source)
        problem = prepare(source, self._options, 1.0)
        if isinstance(source, Case) and source.site is not None:
            return Search(problem, partial(prepare, source, self._options))
        return Search(problem)

    def _has_side_problem(self, main: Search, source: Case | Model) -> bool:
        problem = main.problem
        return _has_other_end(problem, Bracket()) or bool(self._half_space(problem, source))

    def _half_space(
        self, main: Problem, source: Case | Model, scale: float = 1.0
    ) -> Problem | None:
        if main.model.truncation is None or not isinstance(source, Case):
            return None
        try:
            model = half_space_model(source, self._options.elements, scale)
        except (InputError, AnalysisError):
            return None  # the result says that this bound is open
        return replace(main, model=model) if model else None


def _saved_model(result: Result, source: Case | Model) -> Case | Model:
    """The result's model of the same face. It has the given fields, whose source may be gone."""
    site = source.site if isinstance(source, Case) else None
    models = (result.model, *(proof.problem.model for proof in result.proofs))
    faces = None, site and site.structure.face
    return next((model for model in models if shaken_face(result.case, model) in faces), source)


def _has_other_end(problem: Problem, found: Bracket) -> bool:
    if problem.quantity != "slurry-weight":
        return may_fail_unloaded(problem)
    return outweighs_the_soil(problem, max(problem.unit, found.upper if found.upper < inf else 0))


def _is_negligible(problem: Problem, found: Bracket, own: Bracket) -> bool:
    greatest = found.lower if found.upper < inf and not problem.seeks_least else 0.0
    return own.upper <= NEGLIGIBLE * max(greatest, 0.0)


def _goes_no_further(search: Search, found: Bracket, gap: float, own: Bracket) -> bool:
    """Whether a lower bound for the half-space has stalled, or is as good as the one on a base."""
    if own.lower >= found.lower or Bracket(own.lower, found.upper).gap_percent <= gap:
        return True
    *earlier, last = (bracket.lower for bracket in search.progress)
    return bool(earlier) and 0 <= last - max(earlier) < STALL * abs(last)


def _share(deadline: float, waiting: int) -> float:
    """The deadline of the first of several that share the time left."""
    now = time.perf_counter()
    return now + (deadline - now) / waiting


def _until(
    events: ProgressEvents, search: Search, enough: Callable[[Bracket], bool]
) -> ProgressEvents:
    with closing(events):
        for _ in events:
            yield
            if enough(search.bracket):
                return
