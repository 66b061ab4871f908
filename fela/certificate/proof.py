"""This module holds the outcome of a certificate: a proof, or a rejection."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from math import isfinite

from fela.errors import AnalysisError

DIGITS = 7
"""A bound is rounded outward to this many significant digits."""
PADDING = 1e-7
"""Every bound moves outward by this fraction, which is 100 times a field's allowed residual."""


class RejectedError(AnalysisError):
    """A field proves no bound. The message says why."""


@dataclass(frozen=True)
class Proof:
    """A proof is the bound that a field proves, with the residuals of the checks.

    `bound` is in the quantity's units, rounded outward. Residuals have no units.
    """

    bound: float
    residuals: dict[str, float]


def outward(value: float, *, up: bool) -> float:
    """Pads a value and rounds it up or down, so that rounding cannot tighten a bound."""
    if not isfinite(value):
        return value
    padded = value + abs(value) * (PADDING if up else -PADDING)
    rounding = Context(prec=DIGITS, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return float(rounding.create_decimal_from_float(padded))


def require(size: float, limit: float, fault: str) -> float:
    """Returns a residual, and rejects the field if that is over the limit or not a number."""
    if not size <= limit:
        raise RejectedError(f"{fault}: the residual is {size:.1e}, and {limit:.0e} is allowed")
    return float(size)
