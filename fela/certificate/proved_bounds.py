"""This module keeps a bound together with the field that proves it and with its problem."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from math import inf, isfinite
from typing import Literal, NamedTuple

from fela.certificate.kinematic import certify_velocity
from fela.certificate.proof import Proof
from fela.certificate.static import certify_stress, hidden_tension
from fela.certificate.tension import trace_of_tension
from fela.model import Problem, StressField, VelocityField

BOUNDLESS = 1e4
"""The search for a collapse ends once a stress field proves this F, or this ratio of loads."""


class Bracket(NamedTuple):
    """A bracket is a lower and an upper bound. An end that is not proved is infinite."""

    lower: float = -inf
    upper: float = inf

    @property
    def gap_percent(self) -> float:
        """The gap is the half-width of the bracket, in per cent of its middle."""
        lower, upper = self
        if lower == upper:
            return 0.0
        return 100 * (upper - lower) / (abs(upper) + abs(lower)) if isfinite(upper - lower) else inf

    def side_of(self, value: float) -> Literal["above", "below", "undecided"]:
        """Says whether the true value is proved to be at least `value`, or to be under it."""
        return "above" if self.lower >= value else "below" if self.upper < value else "undecided"

    def to_dict(self) -> dict[str, float | None]:
        """Returns the ends and the gap as JSON data, with None for what is infinite."""
        numbers = {**self._asdict(), "gap_percent": self.gap_percent}
        return {name: value if isfinite(value) else None for name, value in numbers.items()}


@dataclass(frozen=True, eq=False)
class ProvedBound:
    """A proved bound is one end of a bracket, with its field and its problem.

    `checked` is false while `value` is only what a file or a caller says.
    """

    problem: Problem
    field: StressField | VelocityField
    value: float
    residuals: dict[str, float] = dataclasses.field(default_factory=dict)
    checked: bool = False

    @property
    def is_static(self) -> bool:
        """A bound is static if a stress field proves it."""
        return isinstance(self.field, StressField)

    @property
    def kind(self) -> Literal["stress", "velocity"]:
        """The kind of field is "stress" or "velocity"."""
        return "stress" if self.is_static else "velocity"

    @property
    def end(self) -> Literal["lower", "upper"]:
        """A stress field gives the lower end, unless the least value that stands is sought."""
        return "lower" if self.is_static != self.problem.seeks_least else "upper"

    @property
    def tightness(self) -> float:
        """This is the value, signed so that a larger one is a tighter bound."""
        return self.value if self.end == "lower" else -self.value

    @cached_property
    def tension_trace(self) -> float:
        """This is the tension in kPa that the bound rests on, or 0 if the soil has that much."""
        if not isinstance(self.field, StressField):
            return 0.0
        stated = self.field.multiplier * self.problem.unit
        is_scaled = self.problem.quantity != "safety-factor" and stated
        share = max(self.value / stated, 1.0) if is_scaled else 1.0
        return share * (
            trace_of_tension(self.problem, self.field) or hidden_tension(self.problem, self.field)
        )

    @property
    def merit(self) -> tuple[bool, float]:
        """This key orders the bounds on one end. Any that needs a trace of tension ranks last."""
        return not self.tension_trace, self.tightness


def certify(problem: Problem, field: StressField | VelocityField) -> Proof:
    """Returns the bound that a field proves, or raises `RejectedError` with the reason."""
    if isinstance(field, StressField):
        return certify_stress(problem, field)
    return certify_velocity(problem, field)


def prove(problem: Problem, field: StressField | VelocityField) -> ProvedBound:
    """Certifies a field, and raises `RejectedError` if it proves no bound."""
    proof = certify(problem, field)
    return ProvedBound(problem, field, proof.bound, proof.residuals, checked=True)


def bracket_of(*proofs: ProvedBound | None) -> Bracket:
    """Returns the bracket of at most one proof for each end."""
    return Bracket(**{proof.end: proof.value for proof in proofs if proof})


def is_boundless(problem: Problem, bound: float) -> bool:
    """Says whether a lower bound is so high that no collapse is worth seeking.

    Then the strength that is needed, or all else beside the multiplied loads, is next to nothing.
    """
    if problem.quantity == "safety-factor":
        return bound > BOUNDLESS
    if problem.seeks_least or problem.has_user_criterion:  # its strength may be of any size
        return False
    # The strongest soil counts here, since the load may stand on it alone.
    strongest = problem.most_cohesions[: len(problem.model.soils)].max()
    size = bound / problem.unit * problem.load_sizes[1]
    return size > BOUNDLESS * max(strongest, problem.stress_scale_at(0.0))
