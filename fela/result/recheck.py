"""This module checks a saved proof: its model against the case, and its bound against its field."""

from dataclasses import replace
from functools import cache
from typing import Any, cast

import numpy as np

from fela.audit import check_model
from fela.case import Case
from fela.certificate import (
    ALLOWANCE,
    DIGITS,
    ProvedBound,
    RejectedError,
    States,
    corner_states,
    has_rays,
    prove,
    slacks,
    witness_rows,
)
from fela.model import Model, StressField, VelocityField
from fela.result.identity import same_ground
from fela.result.selection import shaken_face


class Recheck:
    """A recheck certifies saved proofs of one case again. `body` is the model they must be for."""

    def __init__(self, case: Case | None, body: Model) -> None:
        self._case, self._body = case, body
        self.model_faults = cache(self._model_faults)

    def __call__(self, claimed: ProvedBound) -> tuple[ProvedBound | None, list[str]]:
        """Return what the field proves about the case, if anything, and the faults of the claim."""
        faults = list(self.model_faults(claimed.problem.model))
        try:
            with np.errstate(all="ignore"):
                proved = prove(claimed.problem, _with_corner_witness(claimed))
            proved = replace(proved, field=claimed.field)
            faults += _template_faults(claimed)
        except RejectedError as error:
            return None, [*faults, f"{claimed.kind} field: {error}"]
        except (ValueError, IndexError, TypeError) as error:
            cause = f"its arrays do not fit together ({error})"
            return None, [*faults, f"{claimed.kind} field: {cause}"]
        if faults:
            return None, faults
        if not claimed.tightness <= proved.tightness + _last_digit(proved.value):
            text = f"the saved {claimed.end} bound is {claimed.value}"
            return proved, [f"{text}; the fields prove {proved.value}"]
        if ALLOWANCE in claimed.residuals:  # format 2 claimed less than its trace of tension proves
            residuals = proved.residuals | {ALLOWANCE: claimed.residuals[ALLOWANCE]}
            return replace(proved, value=claimed.value, residuals=residuals), []
        return proved, []

    def _model_faults(self, model: Model) -> list[str]:
        case = self._case
        faults = model_mismatches(case, model) if case else []
        if model.given_fields != self._body.given_fields:
            faults = [*faults, "a bound is for another given field"]
        elif not same_ground(case, self._body, model):
            faults = [*faults, "a field belongs to another body"]
        return [f"the model is not that of the case: {fault}" for fault in faults]


def model_mismatches(case: Case, model: Model) -> list[str]:
    """Return the ways in which a model is not that of the case, or of one of its shaken faces."""
    if (face := shaken_face(case, model)) and (site := case.site):
        shaken = replace(cast(Any, site.structure), face=face)
        case = replace(case, site=site.with_structure(shaken))
    return check_model(case, model)


def _with_corner_witness(claimed: ProvedBound) -> StressField | VelocityField:
    """Add the witness of the corner regions to a field of format 2, which has none for them."""
    problem, field, witness = claimed.problem, claimed.field, claimed.field.witness
    if not isinstance(field, StressField) or witness is None:
        return field
    corners = corner_states(problem, field)
    if not corners or len(witness.values) >= witness_rows(problem, field):
        return field
    from fela.criteria import best_auxiliaries  # loads cvxpy

    states = States.joined(*corners)
    blank = replace(witness, values=np.zeros((len(states.soils), witness.values.shape[1])))
    cohesion = problem.cohesion_at(states.soils, states.places)
    for template, selected, vectors in slacks(blank, states, cohesion):
        outside = template.least_eigenvalues(vectors) < 0
        distinct, number = np.unique(vectors[outside], axis=0, return_inverse=True)
        for index, vector in enumerate(distinct):
            auxiliaries = best_auxiliaries(template, vector)[0]
            blank.values[selected[outside][number.ravel() == index], : len(auxiliaries)] = (
                auxiliaries
            )
    before_rays = len(witness.values) - 2 * has_rays(problem)
    values = np.insert(witness.values, before_rays, blank.values, axis=0)
    return replace(field, witness=replace(witness, values=values))


def _template_faults(claimed: ProvedBound) -> list[str]:
    """Compare the saved templates of built-in criteria with freshly compiled ones.

    A user's criterion is known by its template alone.
    """
    problem, witness, faults = claimed.problem, claimed.field.witness, []
    if witness is None:
        return []
    from fela.criteria import SoilCriterion  # loads cvxpy, which most checks do without

    for number, saved in witness.templates.items():
        if not (soil := problem.soils[number]).has_user_criterion:
            wanted = SoilCriterion(problem, number).template(witness.factor)
            same = (saved.cones, saved.table.shape) == (wanted.cones, wanted.table.shape)
            if not (same and np.allclose(saved.table, wanted.table, rtol=1e-10, atol=1e-12)):
                faults.append(
                    f"{claimed.kind} field: the template of {soil.name} is not its criterion"
                )
    return faults


def _last_digit(value: float) -> float:
    """Return a unit of a bound's last digit, by which another machine's rounding may differ."""
    if not np.isfinite(value) or value == 0:
        return 0.0
    return float(1.01 * 10 ** (np.floor(np.log10(abs(value))) + 1 - DIGITS))
