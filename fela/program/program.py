"""This module holds the dimensionless data of the conic program, and its solution."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fela.criteria import SoilCriterion
from fela.program.groups import PointGroup
from fela.solver import Columns, SolverSettings

Side = Literal["static", "kinematic"]
"""The side says which field must be admissible: the stress, or the velocity (the multipliers)."""

Goal = Literal["most-load", "least-load", "least-strength"]
Status = Literal["optimal", "unbounded"]

LEAST_LOAD = 0.1
"""A least load may well be zero, so its gap is measured against at least this."""


@dataclass(frozen=True, eq=False)
class Program:
    """A program optimises α with A·σ = fixed + α·multiplied, and each σ within its criterion.

    For "least-strength", α is instead the share of the strength that is mobilised: 1/F. σ is in
    Mandel components, by point.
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
    covers: np.ndarray | float = np.inf  # (points,), the most effective pressure that is likely

    @property
    def sense(self) -> float:
        """This is +1 to maximise α, and −1 to minimise it."""
        return 1.0 if self.goal == "most-load" else -1.0

    @property
    def least_size(self) -> float:
        """The gap is measured against at least this magnitude of α."""
        return LEAST_LOAD if self.goal == "least-load" else 0.0

    @property
    def is_convex(self) -> bool:
        """The program is convex unless it seeks the safety factor of soil with friction."""
        criteria = (criterion for group in self.groups for criterion in group.criteria)
        return self.goal != "least-strength" or all(each.is_proportional for each in criteria)

    @cached_property
    def group_columns(self) -> list[Columns]:
        """These are the columns of A for each group's variables."""
        return [group.columns_of(self.columns) for group in self.groups]

    def capped(self, value: float, settings: SolverSettings) -> "Program":
        """Caps any cohesion far above the stresses, for a lower bound at about α = `value`.

        Weaker ground proves no more than the real one. In very strong ground the stress would drift
        until its rounding errors outweighed the loads.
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
            points = group.points[plain[group.criterion_of]]
            cohesion[points] = np.minimum(cohesion[points], settings.max_cohesion_ratio * stress)
        return replace(self, cohesion=cohesion) if (cohesion < self.cohesion).any() else self

    def by_point(self, by_group: list[np.ndarray]) -> np.ndarray:
        """Joins arrays by group into one for all points, and pads shorter rows with zeros."""
        if len(by_group) == 1:
            return by_group[0]
        shape = np.max([part.shape[1:] for part in by_group], axis=0).astype(int)
        whole = np.zeros((len(self.volumes), *shape))
        for group, part in zip(self.groups, by_group, strict=True):
            lacking = [(0, most - size) for most, size in zip(shape, part.shape[1:], strict=True)]
            whole[group.points] = np.pad(part, [(0, 0), *lacking])
        return whole

    def unknowns(self, x: list[np.ndarray]) -> np.ndarray:
        """Returns each point's stress and then its auxiliary variables: (points, most)."""
        return self.by_point(
            [group.unknowns(part) for group, part in zip(self.groups, x, strict=True)]
        )

    def imbalance(self, stress: np.ndarray, value: float) -> np.ndarray:
        """Returns the residual of each equation, for those stresses and α = `value`."""
        return self.fixed + value * self.multiplied - self.columns.times(stress)


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution is a solver's answer. It is no bound until a certificate has checked it."""

    status: Status
    value: float  # α
    share: float  # of the strength, at which the criteria were stated
    stress: np.ndarray  # (points, components)
    auxiliaries: np.ndarray  # (points, most): t
    velocity: np.ndarray  # (rows,)
    duals: np.ndarray  # (points, most): z
    iterations: int
    metric: np.ndarray | None = None  # (points, components, components): where σ has room to give
