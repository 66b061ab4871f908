"""This module defines the convex cones in which a vector may be required to lie."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fela.conic import mandel

Kind = Literal["linear", "second-order", "semidefinite", "generated"]
KINDS: tuple[Kind, ...] = "linear", "second-order", "semidefinite", "generated"

PLANE_AS_SECOND_ORDER = np.array([[1.0, 1, 0], [1, -1, 0], [0, 0, np.sqrt(2)]]) / np.sqrt(2)
"""This rotation maps the 2 × 2 semidefinite cone to a second-order cone, as Mohr's circle does."""


@dataclass(frozen=True)
class Cone:
    """A cone is a convex set of vectors s with `size` components.

    "linear" is s ≥ 0. "second-order" is s₀ ≥ ‖(s₁, s₂, …)‖. "semidefinite" holds the Mandel
    components of the positive semidefinite matrices. These three are their own duals. "generated"
    holds the non-negative sums of its `generators`.
    """

    kind: Kind
    size: int
    generators: tuple[tuple[float, ...], ...] = ()

    @property
    def rank(self) -> tuple[int, int]:
        """Return the key by which cones are sorted wherever several are stacked."""
        return KINDS.index(self.kind), self.size

    @cached_property
    def identity(self) -> np.ndarray:
        """Return the vector on the cone's axis whose eigenvalues are all one."""
        if self.kind == "generated":
            return np.linalg.lstsq(self.generators, np.ones(len(self.generators)))[0]
        if self.kind == "semidefinite":
            return mandel.identity(mandel.dim_of(self.size))
        return np.ones(self.size) if self.kind == "linear" else np.eye(self.size)[0]

    def least_eigenvalue(self, vectors: np.ndarray) -> np.ndarray:
        """Return the least eigenvalue of vectors (..., size). It is negative outside the cone."""
        if self.kind == "linear":
            return vectors.min(axis=-1)
        if self.kind == "second-order":
            return vectors[..., 0] - np.linalg.norm(vectors[..., 1:], axis=-1)
        if self.kind == "semidefinite":
            return np.linalg.eigvalsh(mandel.to_tensors(vectors, mandel.dim_of(self.size)))[..., 0]
        raise ValueError("a generated cone has no eigenvalues")


def with_rows(cones: Sequence[Cone]) -> Iterator[tuple[Cone, slice]]:
    """Yield each cone with the slice of rows that it takes when the cones are stacked."""
    first = 0
    for cone in cones:
        yield cone, slice(first, first + cone.size)
        first += cone.size
