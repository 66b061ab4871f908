"""This is the interface between the interior-point method and a set of cones of one kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fela.conic import Cone
from fela.solver.compiled import subroutine
from fela.solver.linear.small_matrices import added
from fela.solver.threads import in_halves

LOWEST_PRODUCT, HIGHEST_PRODUCT = 0.1, 10.0
"""A corrector pulls the complementarity products S·Z between these multiples of their target."""


@dataclass(frozen=True)
class ConeDirection:
    """This is a direction ΔS, ΔZ in a set of cones. A generated cone keeps it by generator too."""

    slack: np.ndarray
    dual: np.ndarray
    by_generator: tuple[np.ndarray, ...] = ()

    def scaled(self, fraction: float) -> "ConeDirection":
        by_generator = tuple(fraction * part for part in self.by_generator)
        return ConeDirection(fraction * self.slack, fraction * self.dual, by_generator)

    def plus(self, other: "ConeDirection", fraction: float) -> "ConeDirection":
        pairs = zip(self.parts, other.parts, strict=True)
        slack, dual, *by_generator = (added(mine, theirs, fraction) for mine, theirs in pairs)
        return ConeDirection(slack, dual, tuple(by_generator))

    @property
    def parts(self) -> tuple[np.ndarray, ...]:
        return self.slack, self.dual, *self.by_generator


class Cones(ABC):
    """A set of cones holds slacks S and duals Z, each of shape (cones, components).

    A Newton direction obeys ΔZ = R − W·ΔS, where W is the scaling matrix and R is called the pull.
    """

    slack: np.ndarray
    dual: np.ndarray
    order: int  # of the barrier: ⟨S, Z⟩ = order · centre on the central path

    def __init__(self, cone: Cone, slack: np.ndarray, dual: np.ndarray) -> None:
        """Starts on the axis, with `slack` and `dual` (cones,) as the eigenvalues."""
        self.order = round(cone.identity @ cone.identity)
        self.slack, self.dual = np.outer(slack, cone.identity), np.outer(dual, cone.identity)

    @abstractmethod
    def scaling(self) -> np.ndarray:
        """Returns W as (cones, components, components), or its diagonal as (cones,
        components, 1).
        """

    @abstractmethod
    def target(
        self, centre: np.ndarray, guess: ConeDirection | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Returns R for a step to the central path, and the aim that `complete` needs.

        If a predictor is given as `guess`, R includes Mehrotra's second-order term.
        """

    @abstractmethod
    def recentre(self, centre: np.ndarray, change: ConeDirection) -> tuple[np.ndarray, np.ndarray]:
        """Returns the same as `target`, for Gondzio's corrector of the direction `change`."""

    def complete(self, aim: np.ndarray | None, change: ConeDirection) -> ConeDirection:
        """Returns the whole direction, given ΔS and ΔZ. An aim of None stands for R = 0."""
        return change

    @abstractmethod
    def limits(
        self, change: ConeDirection, more: ConeDirection, fractions: np.ndarray, max_step: float
    ) -> np.ndarray:
        """Returns the longest steps along change + fraction · more, as (fractions, 2, cones)."""

    @abstractmethod
    def advance(self, change: ConeDirection, lengths: np.ndarray, kept: float) -> None:
        """Takes the steps (2, cones), but keeps the fraction `kept` of each distance to a boundary.

        It binds new arrays, so that a shallow copy can try a step.
        """

    def lift(self, floor: np.ndarray, lift_slack: np.ndarray) -> None:
        """Raises the eigenvalues of S·Z to the floor, by adding to S or Z the inverse
        of the other.
        """
        raise NotImplementedError

    def blend(self, other: "Cones", fraction: float) -> None:
        """Moves that fraction of the way to other cones of the same shape."""
        self.slack = fraction * other.slack + (1 - fraction) * self.slack
        self.dual = fraction * other.dual + (1 - fraction) * self.dual

    def room(self, change: ConeDirection, max_step: float) -> np.ndarray:
        """Returns the longest primal and dual steps, up to `max_step`, as (2, cones)."""
        return self.limits(change, change, np.zeros(1), max_step)[0]


def parallel_step_limits(
    of_side: Callable[..., np.ndarray],
    sides: Sequence[Sequence[np.ndarray]],
    fractions: np.ndarray,
    max_step: float,
) -> np.ndarray:
    """Computes `Cones.limits` in two threads, with a kernel that does one side."""

    def of_range(begin: int, end: int) -> np.ndarray:
        parts = ([part[begin:end] for part in side] for side in sides)
        return np.stack([of_side(*side, fractions, max_step) for side in parts], axis=1)

    return np.concatenate(in_halves(of_range, len(sides[0][0])), axis=2)


@subroutine
def centrality_correction(product: float, centre: float) -> float:
    """Returns the change that brings a product into the band, capped for one far above it."""
    low, high = LOWEST_PRODUCT * centre, HIGHEST_PRODUCT * centre
    return max(min(max(product, low), high) - product, -high)
