"""The data of the conic program, free of units."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fela.criteria.soils import SoilCriterion
from fela.program.groups import PointGroup
from fela.solver import Columns, SolverSettings

Side = Literal["static", "kinematic"]
"""Which field must come out admissible: the stress, or the velocity (the multipliers)."""

Goal = Literal["most-load", "least-load", "least-strength"]
Status = Literal["optimal", "unbounded"]

LEAST_LOAD = 0.1
"""A least load may well be zero, so its gap is measured against at least this."""


@dataclass(frozen=True, eq=False)
class Program:
    """Optimise α with A·σ = fixed + α·multiplied, and each point's σ within its criterion.

    For "least-strength", α is instead the share of the strength that is mobilised: 1/F.
    σ is in Mandel components, by point.
    """

    columns: Columns  # A
    fixed: np.ndarray  # (rows,)
    multiplied: np.ndarray  # (rows,)
    groups: tuple[PointGroup, ...]
    cohesion: np.ndarray  # (points,), as given
    goal: Goal
    side: Side
    volumes: np.ndarray  # (points,), the share of the model that each point stands for
    pressures: np.ndarray  # (points, 2), a guess at the mean pressure: fixed and multiplied
    cut_off_shifts: np.ndarray | None = None  # (points, components), added to a cut-off's T·I

    @property
    def sense(self) -> float:
        """+1 to maximise α, −1 to minimise it."""
        return 1.0 if self.goal == "most-load" else -1.0

    @property
    def least_size(self) -> float:
        return LEAST_LOAD if self.goal == "least-load" else 0.0

    @property
    def is_convex(self) -> bool:
        """With friction, the admissible pairs of a stress and a mobilised share are not."""
        criteria = (criterion for group in self.groups for criterion in group.criteria)
        return self.goal != "least-strength" or all(each.is_proportional for each in criteria)

    @cached_property
    def group_columns(self) -> list[Columns]:
        return [group.columns_of(self.columns) for group in self.groups]

    def capped(self, value: float, settings: SolverSettings) -> "Program":
        """For a lower bound at about α = `value`, with no cohesion far above the stresses.

        Weaker ground proves no more than the real one. In very strong ground the stress would
        drift until its rounding errors outweighed the loads.
        """
        if self.side != "static":
            return self
        is_factor = self.goal == "least-strength"
        stress = (
            1 / min(value, 1.0)
            if is_factor
            else max(
                np.abs(self.pressures @ [1.0, value]).max(),
                abs(value) * np.abs(self.multiplied).max(),
                1.0,
            )
        )
        cohesion = self.cohesion.copy()
        for group in self.groups:
            plain = np.array(
                [isinstance(each, SoilCriterion) and each.is_closed_form for each in group.criteria]
            )
            own = group.points[plain[group.criterion_of]]
            cohesion[own] = np.minimum(cohesion[own], settings.max_cohesion_ratio * stress)
        return replace(self, cohesion=cohesion) if (cohesion < self.cohesion).any() else self

    def by_point(self, by_group: list[np.ndarray]) -> np.ndarray:
        """One array for all points. Shorter rows are padded with zeros."""
        if len(by_group) == 1:
            return by_group[0]
        shape = np.max([part.shape[1:] for part in by_group], axis=0).astype(int)
        whole = np.zeros((len(self.volumes), *shape))
        for group, part in zip(self.groups, by_group, strict=True):
            lacking = [(0, most - own) for most, own in zip(shape, part.shape[1:], strict=True)]
            whole[group.points] = np.pad(part, [(0, 0), *lacking])
        return whole

    def unknowns(self, x: list[np.ndarray]) -> np.ndarray:
        """(points, most variables): each point's stress, then its auxiliary variables."""
        return self.by_point(
            [group.unknowns(own) for group, own in zip(self.groups, x, strict=True)]
        )

    def imbalance(self, stress: np.ndarray, value: float) -> np.ndarray:
        return self.fixed + value * self.multiplied - self.columns.times(stress)


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solver found. It is no bound until a certificate has checked its fields."""

    status: Status
    value: float  # α
    share: float  # of the strength, at which the criteria were stated
    stress: np.ndarray  # (points, components)
    auxiliaries: np.ndarray  # (points, most): t
    velocity: np.ndarray  # (rows,)
    duals: np.ndarray  # (points, most): z
    iterations: int
    metric: np.ndarray | None = None  # (points, components, components): where σ has room to give
