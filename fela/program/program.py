"""The data of the conic program, free of units."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from fela.model.problem import Strengths
from fela.program.criterion import Criterion

Side = Literal["static", "kinematic"]
"""Which field must come out admissible: the stress, or the velocity (the multipliers)."""

Goal = Literal["most-load", "least-load", "least-strength"]
Status = Literal["optimal", "unbounded", "inaccurate"]


@dataclass(frozen=True, eq=False)
class Program:
    """Optimise α with A·σ = fixed + α·multiplied, and each point's σ within its strength.

    For "least-strength", α is instead the share of c and tan φ that is mobilised: 1/F.
    `transposed` is Aᵀ in blocks of one point by one row; σ is in Mandel components, by point.
    """

    transposed: sparse.bsr_array
    fixed: np.ndarray  # (rows,)
    multiplied: np.ndarray  # (rows,)
    strengths: Strengths  # (points,)
    criterion: Criterion
    goal: Goal
    side: Side
    volumes: np.ndarray  # (points,), the share of the model that each point stands for
    pressures: np.ndarray  # (points, 2), a guess at the mean pressure: fixed and multiplied

    @property
    def dim(self) -> int:
        return self.criterion.dim

    @property
    def sense(self) -> float:
        """+1 to maximise α, −1 to minimise it."""
        return 1.0 if self.goal == "most-load" else -1.0


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solver found. It is no bound until a certificate has checked its fields."""

    status: Status
    value: float  # α
    stress: np.ndarray  # (points, components)
    velocity: np.ndarray  # (rows,)
    iterations: int
    metric: np.ndarray | None = None  # (points, components, components): where σ has room to give
