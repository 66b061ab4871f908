"""Fits the constants to the middles of brackets, and cross-validates them.

The search for the critical wedge is the slow part. So the constants are fitted with each site's
rival wedges held still, which is exact to first order, and the wedges are then sought again.
"""

from collections.abc import Sequence

import numpy as np

from analytic.trench.profile import Array
from analytic.trench.wedge_silo.constants import Constants
from analytic.trench.wedge_silo.method import wedge_silo_problem
from analytic.trench.wedge_silo.search import critical_wedges, demand_objective
from fela.studies import Record

START = Constants(1.2, 0.1, 0.5, 0.5, 0.5, 1.0)
MOST_STEPS, SETTLED, STEP = 8, 2e-3, 1e-3
FOLDS = 5


def middle(record: Record) -> float:
    return (record.lower + record.upper) / 2


def errors_and_slopes(records: Sequence[Record], constants: Constants) -> tuple[Array, Array]:
    """F over the middle, less 1; and its derivatives by the logarithms of the constants."""
    rows = []
    changed = [Constants(*(constants * np.exp(step))) for step in STEP * np.eye(len(constants))]
    for record in records:
        problem = wedge_silo_problem(record.site)
        shapes, needs = critical_wedges(problem, demand_objective(problem, constants))
        best = [needs.argmax()]
        factors = [
            each.rigid_share / demand_objective(problem, each)(shapes[:, best], needs[best])[0]
            for each in (constants, *changed)
        ]
        rows.append(np.array(factors) / middle(record) - 1)
    found = np.array(rows)
    return found[:, 0], (found[:, 1:] - found[:, :1]) / STEP


def fitted(records: Sequence[Record]) -> tuple[Constants, Array, Array]:
    """By the Gauss–Newton method, to three decimals. With them come `errors_and_slopes`."""
    constants = START
    for _ in range(MOST_STEPS):
        errors, slopes = errors_and_slopes(records, constants)
        step = np.linalg.lstsq(slopes, -errors)[0]
        if np.abs(slopes @ step).max() < SETTLED:
            return constants, errors, slopes
        constants = Constants(*(constants * np.exp(step.clip(-0.5, 0.5))).round(3).tolist())
    raise RuntimeError(f"the fit did not settle in {MOST_STEPS} steps")


def cross_validated(
    records: Sequence[Record], constants: Constants, errors: Array, slopes: Array
) -> Array:
    """Each case's error with the constants that one more step gives on the other folds."""
    fold, found = np.random.default_rng(0).permutation(len(records)) % FOLDS, errors.copy()
    for rows in (fold == number for number in np.unique(fold)):
        own = Constants(*(constants * np.exp(np.linalg.lstsq(slopes[~rows], -errors[~rows])[0])))
        found[rows] = errors_and_slopes([records[row] for row in np.flatnonzero(rows)], own)[0]
    return found
