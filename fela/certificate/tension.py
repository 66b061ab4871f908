"""This module tells a stress field that keeps to its tension cut-offs from one that uses more.

The difference matters. At an unsupported vertical face, a trace T adds about (T/c)^(1/3) of the
load that stands, and nothing bounds that share in general. A field with a trace therefore proves
its bound only for soil of that tensile strength, and the result says so.
"""

import numpy as np

from fela.model import Problem, StressField

MOST_TRACE = 1e-7
"""A trace of tension may be at most this fraction of the stress scale."""

ROUNDING = 1e-14
"""A principal stress is computed to this fraction of the largest one at the same point."""

EXACT_BALANCE = 1e-11
"""In unconfined cells, an imbalance over this fraction of the stress scale counts as a trace."""

ALLOWANCE = "tension_allowance"
"""In format 2, this residual holds the fraction taken off a bound as an estimate for a trace."""


def unconfined_cells(problem: Problem, field: StressField) -> np.ndarray:
    """Marks the cells that take no tension, and have next to no compression in some direction."""
    small = MOST_TRACE * problem.stress_scale_at(field.multiplier)
    cells = problem.given_tensions[field.mesh.regions] < small
    cells[cells] = (np.linalg.eigvalsh(field.coefficients[cells])[..., -1] > -small).all(axis=1)
    return np.asarray(cells)


def trace_of_tension(problem: Problem, field: StressField) -> float:
    """Returns the largest tension, in kPa, among those that pass a cut-off, or 0 if none does."""
    limits = problem.given_tensions[field.mesh.regions]
    cells = limits < MOST_TRACE * problem.stress_scale_at(field.multiplier)
    principal = np.linalg.eigvalsh(field.coefficients[cells])
    major = principal[..., -1]
    passes = major > limits[cells, None] + ROUNDING * np.abs(principal).max(axis=-1)
    return float(major[passes].max(initial=0.0))
