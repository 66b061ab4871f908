"""One bound with the field that proves it and the problem that it is proved for."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from math import inf, isfinite
from typing import Literal, NamedTuple

from fela.certificate import certify
from fela.certificate.tension import trace_of_tension
from fela.model.fields import StressField, VelocityField
from fela.model.problem import Problem


class Bracket(NamedTuple):
    """An end that is not proved is infinite."""

    lower: float = -inf
    upper: float = inf

    @property
    def gap_percent(self) -> float:
        lower, upper = self
        if lower == upper:
            return 0.0
        return 100 * (upper - lower) / (abs(upper) + abs(lower)) if isfinite(upper - lower) else inf

    def to_dict(self) -> dict[str, float | None]:
        """An open end is None."""
        numbers = {**self._asdict(), "gap_percent": self.gap_percent}
        return {name: value if isfinite(value) else None for name, value in numbers.items()}


@dataclass(frozen=True, eq=False)
class ProvedBound:
    """`checked` is false while `value` is only what a file or a caller says."""

    problem: Problem
    field: StressField | VelocityField
    value: float
    residuals: dict[str, float] = dataclasses.field(default_factory=dict)
    checked: bool = False

    @property
    def is_static(self) -> bool:
        return isinstance(self.field, StressField)

    @property
    def kind(self) -> Literal["stress", "velocity"]:
        return "stress" if self.is_static else "velocity"

    @property
    def end(self) -> Literal["lower", "upper"]:
        """Where the least value that stands is sought, a stress field gives the upper bound."""
        return "lower" if self.is_static != self.problem.seeks_least else "upper"

    @property
    def tightness(self) -> float:
        """Of two bounds on the same end, the one with more of it proves more."""
        return self.value if self.end == "lower" else -self.value

    @cached_property
    def tension_trace(self) -> float:
        """The tension in kPa that the bound rests on, if the soil was given less, and else 0."""
        if not isinstance(self.field, StressField):
            return 0.0
        stated = self.field.multiplier * self.problem.unit
        is_scaled = self.problem.quantity != "safety-factor" and stated
        share = max(self.value / stated, 1.0) if is_scaled else 1.0
        return share * trace_of_tension(self.problem, self.field)

    @property
    def merit(self) -> tuple[bool, float]:
        """Orders bounds on one end. One for the given soil beats any for a trace of tension."""
        return not self.tension_trace, self.tightness


def prove(problem: Problem, field: StressField | VelocityField) -> ProvedBound:
    """Raises `RejectedError` if the field proves no bound."""
    proof = certify(problem, field)
    return ProvedBound(problem, field, proof.bound, proof.residuals, checked=True)


def bracket_of(*proofs: ProvedBound | None) -> Bracket:
    """From at most one proof for each end."""
    return Bracket(**{proof.end: proof.value for proof in proofs if proof})
