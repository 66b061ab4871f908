"""Run a method of slices on the given surface, or find its critical one."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Literal

import numpy as np

from analytic.errors import InputError
from analytic.notices import Notice, notice
from analytic.result import NotApplicable
from analytic.site import Circle, Site
from analytic.site.checks import check_choice, check_number
from analytic.slope import equilibrium
from analytic.slope.equilibrium import LEAST_M_ALPHA
from analytic.slope.notices import (
    crack_ends,
    crack_notes,
    cut_off_notes,
    pushes_off_a_slab,
    search_warnings,
    site_notes,
    slope_scope,
    water_warnings,
)
from analytic.slope.results import SliceResult
from analytic.slope.section import SlopeSection, searched_sections, sections
from analytic.slope.sides import janbu_generalised
from analytic.slope.solver import Equilibrium, SliceSolver, TrialSurface

Search = Literal["auto", "circle", "non-circular"]

SLICES = 50
CLEARLY_LOWER = 0.02  # in uniform ground too, the best polyline is about 1% under the best circle
FAR_LOWER = 0.1
UNSOLVED = f"the iteration does not converge to a solution with m_α above {LEAST_M_ALPHA}"


def analyse(site: Site, method: Equilibrium, slices: int, search: Search | None) -> SliceResult:
    """Return a method's result, with its notices.

    `search` is None for a method that holds only on circles.
    """
    check_number("slices", slices, at_least=4, at_most=2000)
    if not isinstance(slices, int | np.integer):
        raise InputError(f"slices must be a whole number, not {slices!r}")
    check_choice("search", search, ("auto", "circle", "non-circular", None))
    faces, solver = sections(site), SliceSolver(method, slices)
    slope = faces[0].slope
    left_out = slope_scope(site).omissions(site)
    notes = site_notes(faces[0]) + left_out.notes
    warnings = left_out.warnings + water_warnings(site)
    with np.errstate(all="ignore"):
        if slope.circle is not None or slope.slip_surface is not None:
            if slope.circle is None and search is None:
                raise NotApplicable("it holds only on a circle, and the case gives a slip_surface")
            best = _on_given_surface(solver, faces)
            notes += (notice("given-surface"),)
            notes += cut_off_notes(best.section, best.surface, best.cut_off)
        else:
            layered = slope.seam is not None or faces[0].is_layered
            non_circular = search == "non-circular" or (search == "auto" and layered)
            best = _critical(solver, searched_sections(site), non_circular)
            warnings += search_warnings(best.section, best.surface)
            if best.factor < 0.1 and best.section.is_wet:
                warnings += (notice("factor-near-zero"),)
            if slope.seam is not None and not non_circular:
                warnings += (notice("circles-miss-seam"),)
            elif layered and search == "circle":
                warnings += (notice("circles-miss-weak-layer"),)
            if layered and search is None:
                warnings += _non_circular_warnings(site, slices)
            if best.arc is None and best.ratio is None and method is not janbu_generalised:
                warnings += _moment_warnings(best, slices)
            elif best.arc is None:
                notes += (notice("internal-shear-smoothed"),)
            if search is not None and solver.unsolved:
                warnings += _missed_circle_warnings(site, replace(solver), best)
    circle = slope.circle
    if circle is None and best.arc is not None:
        centre = best.section.to_case(best.arc.centre())[0]
        circle = Circle(centre=centre, radius=float(best.arc.radius[0]))
    return SliceResult(
        safety_factor=best.factor,
        surface=best.section.to_case(best.surface),
        circle=circle,
        interslice_ratio=best.ratio,
        surfaces_tried=solver.tried,
        surfaces_unsolved=solver.unsolved,
        crack=crack_ends(best.section, best.surface),
        notes=notes + crack_notes(best.section, best.surface),
        warnings=warnings,
    )


def _on_given_surface(solver: SliceSolver, faces: list[SlopeSection]) -> TrialSurface:
    trials, refusals = [], []
    for section in faces:  # a surface that ends in the crack can slide one way only
        try:
            trials.append(solver.given(section))
        except NotApplicable as refusal:
            refusals.append(refusal)
    if not trials:
        raise refusals[0]
    if solver.tried < len(trials):
        raise NotApplicable("the given surface leaves the ground between its ends")
    if solver.unsolved:
        raise NotApplicable(f"on the given surface, {UNSOLVED}")
    return min(trials, key=lambda trial: trial.factor)


def _critical(solver: SliceSolver, faces: list[SlopeSection], non_circular: bool) -> TrialSurface:
    """Return the critical circle of all sections, or the critical polyline if that is lower."""
    trials = [solver.critical_circle(section) for section in faces]
    if non_circular:
        trials += [solver.critical_polyline(section) for section in faces]
    solved = [trial for trial in trials if trial is not None and np.isfinite(trial.factor)]
    if not solved:
        cause = UNSOLVED if solver.unsolved else "nothing drives the soil"
        raise NotApplicable(f"on every trial surface, {cause}")
    return min(solved, key=lambda trial: trial.factor)


def _missed_circle_warnings(
    site: Site, solver: SliceSolver, best: TrialSurface
) -> tuple[Notice, ...]:
    """Warn if the method has no solution on a lower circle of Bishop's.

    A search sees only the surfaces that its method can solve, and Bishop's solves nearly all.
    """
    other = bishop_circle(site, solver.slices)
    if other is None or other.factor > best.factor * 0.995:
        return ()
    if not np.isnan(solver.trial(other.section, other.surface[None], other.arc).factor):
        return ()
    return (notice("unsolved-on-bishop-circle", bishop=other.factor),)


def _moment_warnings(best: TrialSurface, slices: int) -> tuple[Notice, ...]:
    """Warn if a force method's polyline is weak only because its moments do not balance."""
    full = SliceSolver(equilibrium.spencer, slices).trial(best.section, best.surface[None]).factor
    if best.factor >= (1 - FAR_LOWER) * full:
        return ()
    return (notice("far-below-spencer", spencer=None if np.isnan(full) else full),)


@lru_cache(maxsize=1)
def _non_circular_warnings(site: Site, slices: int) -> tuple[Notice, ...]:
    """Warn if a polyline is clearly lower than any circle, by Spencer's method."""
    faces, solver = searched_sections(site), SliceSolver(equilibrium.spencer, slices)
    circle, polyline = (
        min((t.factor for t in map(search, faces) if t and t.factor >= 0), default=np.inf)
        for search in (solver.critical_circle, solver.critical_polyline)
    )
    if not polyline < (1 - CLEARLY_LOWER) * circle < np.inf:
        return ()
    return (notice("non-circular-lower", non_circular=polyline, circular=circle),)


@lru_cache(maxsize=1)
def bishop_circle(site: Site, slices: int = SLICES) -> TrialSurface | None:
    """Return Bishop's critical circle, or None, whatever surface the site gives."""
    try:
        with np.errstate(all="ignore"):
            return _critical(
                SliceSolver(equilibrium.bishop, slices), searched_sections(site), non_circular=False
            )
    except NotApplicable:
        return None


@lru_cache(maxsize=4)
def crack_place(site: Site) -> float | None:
    """Return the x of the slope's crack: the user's, or where the methods of slices find it worst.

    It is None if no surface can end in the crack, or if the worst place is a steep face itself.
    """
    assert site.slope is not None and site.slope.crack is not None
    if site.slope.crack.x is not None:
        return site.slope.crack.x
    faces = [section for section in searched_sections(site) if section.cracked]
    non_circular = site.slope.seam is not None or any(section.is_layered for section in faces)
    trials = []
    with np.errstate(all="ignore"):
        # Spencer's method follows weak soil, but cannot solve the small slips behind a steep face.
        for method in (equilibrium.bishop, equilibrium.spencer)[: 1 + non_circular]:
            with suppress(NotApplicable):
                solver = SliceSolver(method, SLICES)
                trials.append(_critical(solver, faces, method is equilibrium.spencer))
    best = min(trials, key=lambda trial: trial.factor, default=None)
    if best is None or pushes_off_a_slab(best.section, best.surface):
        return None
    x = best.section.to_case(best.surface[-1:])[0][0]
    return round(x, 3 - int(np.floor(np.log10(site.slope.crack.depth))))
