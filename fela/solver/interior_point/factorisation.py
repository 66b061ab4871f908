"""This module factorises the Newton system at one iterate, with the border variables held fixed.

Eliminating each block's variables leaves the normal equations A·D·Aᵀ in the multipliers y. The
elimination works along the singular vectors of G. A direction that no cone sees, such as the
pressure in undrained clay, then has no curvature at all rather than a rounding error.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fela.solver.block_program import BlockProgram, Family, apply_maps
from fela.solver.compiled import loop_over
from fela.solver.cones import ConeDirection
from fela.solver.interior_point import elimination
from fela.solver.interior_point.iterate import Iterate
from fela.solver.linear.normal import NormalEquations
from fela.solver.linear.small_matrices import added, factor_in_place, project
from fela.solver.threads import in_halves

NULL_SINGULAR_VALUE = 1e-11
"""A singular value under this fraction of the largest counts as zero."""

EMPTY = np.empty((0, 0))


class Regularisation(NamedTuple):
    """Proximal terms keep the blocks definite without moving the optimum."""

    weakest: float
    """This fraction of the barrier's curvature is added where a block's cones constrain least."""

    reach: float = np.inf
    """A term on all directions keeps each variable's step within about this trust radius."""


class NewtonResiduals(NamedTuple):
    """The right-hand side of a Newton system gives ΔS = G·Δx + shift and ΔZ = pull − W·ΔS, by run.

    The direction cancels the dual residual `force` of each family and the primal residual
    `imbalance` of the equalities. None stands for zero.
    """

    shift: Sequence[np.ndarray] | None = None
    pull: Sequence[np.ndarray] | None = None
    force: Sequence[np.ndarray] | None = None
    imbalance: np.ndarray | None = None


@dataclass(frozen=True)
class Direction:
    """A Newton direction holds the changes of all variables and multipliers."""

    u: list[np.ndarray]  # by family: Δx along the singular vectors
    border: np.ndarray
    y: np.ndarray
    changes: list[ConeDirection]  # by run

    def plus(self, other: "Direction", fraction: float) -> "Direction":
        return Direction(
            [added(mine, theirs, fraction) for mine, theirs in zip(self.u, other.u, strict=True)],
            self.border + fraction * other.border,
            self.y + fraction * other.y,
            [a.plus(b, fraction) for a, b in zip(self.changes, other.changes, strict=True)],
        )


def singular_bases(family: Family) -> tuple[np.ndarray, np.ndarray]:
    """Returns the right singular vectors of each distinct G as columns, and which are null."""
    distinct, rows, count = family.maps.shape
    padded = np.concatenate(
        [family.maps, np.zeros((distinct, max(count - rows, 0), count))], axis=1
    )
    _, values, transposed = np.linalg.svd(padded, full_matrices=False)
    return np.ascontiguousarray(transposed.mT), values <= NULL_SINGULAR_VALUE * values[:, :1]


class Factorisation:
    """This is a factorised Newton system.

    The matrix `coupling` is added to its normal equations.
    """

    def __init__(
        self,
        program: BlockProgram,
        iterate: Iterate,
        normal: NormalEquations,
        regularisation: Regularisation,
        *,
        coupling: sparse.coo_array | None = None,
        empty_pivot: float = 1.0,
    ) -> None:
        self.program, self.factor = program, normal.factor
        self.bases, self.null = zip(*map(singular_bases, program.families), strict=True)
        self._runs: list[elimination.RunData] = []
        for (number, cone, copies, rows), cones in zip(program.runs, iterate.cones, strict=True):
            family = program.families[number]
            maps = family.maps[:, rows] @ self.bases[number] * ~self.null[number][:, None]
            loops = (loop_over(size, len(family)) for size in (cone.size, family.variables))
            shape = len(maps), copies, cone.size, family.variables
            self._runs.append((maps.reshape(shape), family.map_of, cones.scaling(), *loops))  # type: ignore[arg-type]
        self._blocks: list[elimination.BlockData] = []
        self.softness: list[np.ndarray] = []  # by family: the compliance in the weakest direction
        self.compliances: list[np.ndarray] = []  # by family: D
        for number, curvature in enumerate(iterate.curvatures()):
            everywhere = curvature * (iterate.levels[number] / regularisation.reach) ** 2
            self._eliminate(number, regularisation.weakest * curvature, everywhere)
        normal.factorise(program.columns, self.compliances, coupling, empty_pivot)

    def _eliminate(self, number: int, on_weakest: np.ndarray, everywhere: np.ndarray) -> None:
        """Factorises each block's H in one family, and stores its inverse D."""
        family, weakest = self.program.families[number], self.null[number].copy()
        count, width = family.variables, family.columns.width
        weakest[:, -1:] = True
        roots = np.zeros((len(family), count, count))
        compliance = np.empty((len(family), width, width))
        diagonal = roots.reshape(len(family), count * count)[:, :: count + 1]
        diagonal[:] = on_weakest[:, None] * weakest[family.map_of] + everywhere[:, None]
        loops = loop_over(width, len(family)), loop_over(count, len(family))
        blocks = roots, self.bases[number], family.map_of, *loops

        def of_range(begin: int, end: int) -> None:
            for index in self._runs_of(number):
                elimination.add_curvature(roots, self._runs[index], begin, end)
            factor_in_place(roots[begin:end], loops[1])
            part = slice(begin, end)
            project(compliance[part], roots[part], self.bases[number], family.map_of[part], *loops)

        in_halves(of_range, len(family))
        self._blocks.append(blocks)
        self.softness.append((roots[:, -1:, -1:] ** 2).sum(axis=(1, 2)))
        self.compliances.append(compliance)

    def along_bases(self, by_family: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Returns the components of the blocks' vectors along the singular vectors."""
        parts = zip(self.program.families, self.bases, by_family, strict=True)
        return [apply_maps(basis.mT, family.map_of, vectors) for family, basis, vectors in parts]

    def in_variables(self, by_family: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Turns components along the singular vectors back into the blocks' variables."""
        parts = zip(self.program.families, self.bases, by_family, strict=True)
        return [apply_maps(basis, family.map_of, vectors) for family, basis, vectors in parts]

    def solve(self, *cases: NewtonResiduals) -> list[Direction]:
        """Returns a direction for each right-hand side, with one pass over the factor for all."""
        families, directions, rights = self.program.families, [], []
        for case in cases:
            u = (
                [np.zeros(family.gains.shape) for family in families]
                if case.force is None
                else self.along_bases(case.force)
            )
            right = np.zeros(len(self.program.right)) if case.imbalance is None else case.imbalance
            for number, family in enumerate(families):
                right = right - sum(
                    in_halves(partial(self._condense, case, number, u[number]), len(family))
                )
            shapes = (run[2].shape[:2] for run in self._runs)
            changes = [ConeDirection(np.empty(shape), np.empty(shape)) for shape in shapes]
            directions.append(
                Direction(u, np.zeros(len(self.program.gain)), np.empty(len(right)), changes)
            )
            rights.append(right)
        for case, direction, y in zip(
            cases, directions, self.factor.solve(np.array(rights)), strict=True
        ):
            direction.y[:] = y
            for number, family in enumerate(families):
                in_halves(partial(self._expand, case, number, direction), len(family))
        return directions

    def _condense(
        self, case: NewtonResiduals, number: int, force: np.ndarray, begin: int, end: int
    ) -> np.ndarray:
        if case.shift is not None or case.pull is not None:
            for index in self._runs_of(number):
                elimination.gather(force, *_of_run(case, index), self._runs[index], begin, end)
        system = self._blocks[number], self._equalities(number)
        return elimination.condense(force, *system, len(self.program.right), begin, end)

    def _expand(
        self, case: NewtonResiduals, number: int, direction: Direction, begin: int, end: int
    ) -> None:
        u = direction.u[number]
        elimination.expand(
            u, direction.y, self._blocks[number], self._equalities(number), begin, end
        )
        for index in self._runs_of(number):
            change, run = direction.changes[index], self._runs[index]
            elimination.spread(change.slack, change.dual, u, *_of_run(case, index), run, begin, end)

    def _runs_of(self, number: int) -> list[int]:
        return [index for index, run in enumerate(self.program.runs) if run.family == number]

    def _equalities(self, number: int) -> elimination.Equalities:
        columns = self.program.families[number].columns
        return columns.starts, columns.rows, columns.entries


def _of_run(case: NewtonResiduals, index: int) -> list[np.ndarray]:
    return [EMPTY if part is None else part[index] for part in (case.shift, case.pull)]
