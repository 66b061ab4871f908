"""This module compiles a criterion's cvxpy constraints for one point into rows of cones."""

from dataclasses import replace
from math import inf

import cvxpy as cp
import numpy as np

from fela.conic import Condition, Cone, mandel, with_rows
from fela.criteria.point import Criterion, SoilAtPoint
from fela.errors import InputError
from fela.solver import CVXPY_LOCK, BlockSolver, standard_form_of

COMPONENTS = len(mandel.pairs(3))
NOT_CONVEX = (
    "is not convex by the rules of cvxpy (DCP); write it as a convex function of the stress on the "
    "left of <= and a concave one on the right"
)


class NotAffineError(InputError):
    """The criterion fails with a variable for the cohesion, but may compile with a number."""


def trace(
    criterion: Criterion, soil: SoilAtPoint, factor: float, *, any_cohesion: bool
) -> tuple[list[Condition], np.ndarray]:
    """Returns a criterion's cones and equalities, with the columns of a 3D `Template`.

    With `any_cohesion` the cohesion is a variable, so that cvxpy's rules prove the criterion convex
    in the stress and the cohesion together. The bounds rest on that where the cohesion varies.
    """
    with CVXPY_LOCK:
        components = cp.Variable(COMPONENTS)
        stress = cp.Variable((3, 3), symmetric=True)
        cohesion = cp.Variable()
        try:
            returned = criterion(
                stress, replace(soil, cohesion=cohesion) if any_cohesion else soil, factor
            )
        except InputError:
            raise
        except Exception as error:
            kind = NotAffineError if any_cohesion else InputError
            raise kind(f"raised {type(error).__name__}: {error}") from error
        constraints = _checked(returned, stress, NotAffineError if any_cohesion else InputError)
        ties = [mandel.basis(3).reshape(COMPONENTS, 9) @ cp.vec(stress, order="F") == components]
        problem = cp.Problem(cp.Minimize(cohesion + cp.sum(components)), ties + constraints)
        try:
            data = problem.get_problem_data(BlockSolver(), ignore_dpp=True)[0]
        except cp.SolverError:
            raise InputError(
                "needs more than linear, second-order and semidefinite cones; exponentials, "
                "logarithms and whole numbers are not taken"
            ) from None
        except (ValueError, cp.error.ParameterError) as error:
            raise InputError(f"does not compile: {error}") from None
    form, columns = standard_form_of(data)[0], data[cp.settings.PARAM_PROB].var_id_to_col
    inputs = [
        *range(columns[components.id], columns[components.id] + COMPONENTS),
        columns[cohesion.id],
    ]
    order = [*inputs[:-1], *(j for j in range(len(form.gain)) if j not in inputs), -1, inputs[-1]]
    table = np.column_stack([form.maps.toarray(), form.offsets])[:, order]
    equalities = np.column_stack([form.equalities.toarray(), -form.right])[:, order]
    if not (np.isfinite(table).all() and np.isfinite(equalities).all()):
        raise InputError("holds a number that is not finite")
    cones = [form.kinds[kind] for kind in form.kind_of]
    return [Condition(cone, table[rows]) for cone, rows in with_rows(cones)], equalities


def with_cut_off(conditions: list[Condition], tension: float) -> list[Condition]:
    """Adds the tension cut-off T·I − σ ⪰ 0, if T is finite."""
    if tension == inf:
        return conditions
    rows = np.zeros((COMPONENTS, conditions[0].rows.shape[1]))
    rows[:, :COMPONENTS], rows[:, -2] = -np.eye(COMPONENTS), tension * mandel.identity(3)
    return [*conditions, Condition(Cone("semidefinite", COMPONENTS), rows, True)]


def _checked(
    given: object, stress: cp.Variable, not_convex: type[InputError]
) -> list[cp.Constraint]:
    constraints = [given] if isinstance(given, cp.Constraint) else given
    if constraints is None or (isinstance(constraints, list | tuple) and not constraints):
        raise InputError("returns no constraints; return a list of cvxpy constraints on the stress")
    if not isinstance(constraints, list | tuple) or not all(
        isinstance(each, cp.Constraint) for each in constraints
    ):
        raise InputError(f"must return a list of cvxpy constraints, not {given!r:.60}")
    if not all(each.is_dcp() for each in constraints):
        raise not_convex(NOT_CONVEX)
    if not any(variable is stress for each in constraints for variable in each.variables()):
        raise InputError("puts no constraint on the stress that it is given")
    return list(constraints)
