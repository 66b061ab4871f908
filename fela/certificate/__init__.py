"""A certificate derives a bound from a field alone.

Nothing in this package imports the elements or a solver, so a fault in either cannot make a bound
wrong. `static` checks a stress field, and `kinematic` a velocity field. `boiling`, `cannot_stand`,
`loose_body` and `wall_under_water` prove that a safety factor is zero.
"""

from fela.certificate.kinematic import certify_velocity
from fela.certificate.proof import Proof, RejectedError
from fela.certificate.static import certify_stress
from fela.model.fields import StressField, VelocityField
from fela.model.problem import Problem

__all__ = ["Proof", "RejectedError", "certify"]


def certify(problem: Problem, field: StressField | VelocityField) -> Proof:
    """Returns the bound that a field proves, or raises `RejectedError` with the reason."""
    if isinstance(field, StressField):
        return certify_stress(problem, field)
    return certify_velocity(problem, field)
