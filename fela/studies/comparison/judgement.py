"""This module judges a value against a bracket.

The true value lies inside the bracket, so the distance to the nearer end is the least error.
"""

import math
from typing import Literal

Judgement = Literal["safe", "within", "unsafe", "not-compared", "not-applicable"]

WORDS = {"safe": "conservative", "within": "within the bounds", "unsafe": "unconservative"}
"""Readers get these words, as they would take "safe" to describe the trench. Files do not."""


def judge(value: float, lower: float, upper: float) -> tuple[Judgement, float | None]:
    """Return the verdict on a safety factor and its least error in %. Too high is unsafe."""
    if value > upper:
        return "unsafe", 100 * (value / upper - 1) if upper > 0 else math.inf
    if value <= lower < math.inf or value < lower:
        return "safe", 100 * (1 - value / lower) if lower > 0 else 0.0
    return "within", None


def judge_weight(value: float, lower: float, upper: float) -> tuple[Judgement, float | None]:
    """Return the verdict on a slurry weight and its least error in %. Too low is unsafe."""
    if value < lower:
        return "unsafe", 100 * (1 - value / lower)
    if value >= upper and upper < math.inf:
        return "safe", 100 * (value / upper - 1) if upper > 0 else None
    return "within", None


def describe(verdict: Judgement, percent: float | None) -> str:
    """Return a verdict in words. The percentage is rounded down, so that "at least" stays true."""
    words = WORDS.get(verdict, verdict)
    if verdict == "within" or percent is None or not 0.1 <= percent < math.inf:
        return words
    return f"{words} by at least {math.floor(10 * percent) / 10:.1f}%"
