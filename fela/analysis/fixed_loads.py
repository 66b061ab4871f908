"""This module checks whether the ground stands with none of the loads that are to be scaled.

If it does not, the programs for a collapse load have no solution, and take long to show that. The
one for the safety factor always has a solution, and says how far the ground is from standing.
"""

from dataclasses import replace

import numpy as np

from fela.analysis.options import Options
from fela.certificate import Bracket, ProvedBound, Surface, multiplied_work
from fela.model import Problem, VelocityField
from fela.result import cannot_stand, may_fail_unloaded

MAX_STEPS = 3
"""The check is refined at most this often, while its middle is under the required factor."""

MAX_CELLS = {2: 3000, 3: 1500}
"""A larger first mesh is slow, and is checked only if its first solve for the load fails."""

IDLE_SHARE = 0.01
"""Loads are idle if they do under this share of the work that they would on every outer face."""


def unloaded_problem(problem: Problem) -> Problem | None:
    """Returns the problem of F under the fixed loads alone, unless nothing calls for it."""
    if problem.quantity != "load" or not may_fail_unloaded(problem):
        return None
    return None if cannot_stand(problem.unloaded) else problem.unloaded  # the load may hold it


def is_quick(problem: Problem) -> bool:
    """Says whether the first mesh is small enough to be checked before the load is sought."""
    return len(problem.model.mesh.cells) <= MAX_CELLS[problem.dim]


def check_options(options: Options) -> Options:
    """Returns the options of the check, given those of the search for the load."""
    steps = int(min(options.step_limit, MAX_STEPS))
    return replace(
        options, quantity="safety-factor", required_factor=1.0, gap=None, decide=None, steps=steps
    )


def is_settled(required_factor: float, bracket: Bracket) -> bool:
    """Says whether the fixed loads are proved to fail the ground, or are unlikely to."""
    middle = (max(bracket.lower, 0.0) + bracket.upper) / 2
    return bracket.upper < required_factor or middle >= required_factor


def may_hold(problem: Problem, mechanism: ProvedBound, *, may_pull: bool) -> bool:
    """Says whether some size of the scaled loads may stop this mechanism of the unloaded ground.

    With `may_pull`, a negative size counts too. This decides only whether the search goes on.
    """
    field = mechanism.field
    assert isinstance(field, VelocityField)
    outer = Surface.of(field.mesh, field.mesh.faces.outer)
    motion = np.linalg.norm(outer.trace(field), axis=2).mean(axis=1) @ outer.areas
    work = multiplied_work(replace(problem, model=mechanism.problem.model), field)
    return bool((abs(work) if may_pull else -work) > IDLE_SHARE * problem.load_sizes[1] * motion)
