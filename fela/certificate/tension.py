"""Tells a stress field that keeps to its tension cut-offs from one that uses a trace more.

The difference matters. At an unsupported vertical face, a trace T adds about (T/c)^(1/3) of the
load that stands, and nothing bounds that share in general. A field with a trace therefore proves
its bound only for soil of that tensile strength, and the result says so.
"""

import numpy as np

from fela.model.fields import StressField
from fela.model.problem import Problem

MOST_TRACE = 1e-7
"""Of the stress scale: the most tension that a field may have in soil that was given less."""

ROUNDING = 1e-14
"""Of the largest principal stress at the same point: the error in computing the others."""

ALLOWANCE = "tension_allowance"
"""In format 2, the residual that holds the share taken off a bound as an estimate for a trace."""


def trace_of_tension(problem: Problem, field: StressField) -> float:
    """The largest tension, in kPa, among those that pass a cut-off. It is 0 if none does."""
    limits = problem.given_tensions[field.mesh.regions]
    own = limits < MOST_TRACE * problem.stress_scale_at(field.multiplier)
    principal = np.linalg.eigvalsh(field.coefficients[own])
    major = principal[..., -1]
    passes = major > limits[own, None] + ROUNDING * np.abs(principal).max(axis=-1)
    return float(major[passes].max(initial=0.0))
