"""The problem that the solver takes: many small blocks of variables, tied by equalities.

    maximise    Σ cᵢ·xᵢ + d·α
    subject to  Σ Aᵢ·xᵢ = b + Bᵀ·α             with multipliers y
                sᵢ = hᵢ + Gᵢ·xᵢ + Rᵢᵀ·α ∈ Kᵢ     with multipliers zᵢ ∈ Kᵢ*

α holds the few variables that belong to no one block: the border. At the optimum, cᵢ + Aᵢᵀy + Gᵢᵀzᵢ
and d − B·y + Σ Rᵢ·zᵢ vanish, and so does the gap Σ sᵢ·zᵢ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fela.conic import Cone
from fela.solver.compiled import kernel
from fela.solver.linear.block_columns import Columns


class ConeRun(NamedTuple):
    """A run is a sequence of equal cones that every block of a family has."""

    family: int
    cone: Cone
    copies: int
    rows: slice


@dataclass(frozen=True, eq=False)
class Family:
    """A family is a set of blocks with the same number of variables and the same cones."""

    cones: tuple[Cone, ...]
    maps: np.ndarray  # (distinct, rows, variables): the distinct G
    map_of: np.ndarray  # (blocks,), each block's index into `maps`
    offsets: np.ndarray  # (blocks, rows): h
    rates: np.ndarray  # (border, blocks, rows): R
    gains: np.ndarray  # (blocks, variables): c
    columns: Columns  # A

    def __len__(self) -> int:
        return len(self.map_of)

    @property
    def variables(self) -> int:
        return int(self.maps.shape[2])

    def slacks(self, x: np.ndarray, border: np.ndarray) -> np.ndarray:
        """Returns h + G·x + Rᵀ·α, of shape (blocks, rows)."""
        slacks = apply_maps(self.maps, self.map_of, x)
        slacks += self.offsets
        for rate, value in zip(self.rates, border, strict=True):
            slacks += value * rate
        return slacks

    def forces(self, y: np.ndarray, duals: np.ndarray) -> np.ndarray:
        """Returns Aᵀ·y + Gᵀ·z, of shape (blocks, variables)."""
        from_cones = apply_maps(self.maps.swapaxes(1, 2), self.map_of, duals)
        return from_cones + self.columns.transposed_times(y, self.variables)


@dataclass(frozen=True, eq=False)
class BlockProgram:
    """A block program holds the data of the problem above, with its blocks in families."""

    families: tuple[Family, ...]
    right: np.ndarray  # (equalities,): b
    loads: np.ndarray  # (border, equalities): B
    gain: np.ndarray  # (border,): d

    @property
    def columns(self) -> list[Columns]:
        return [family.columns for family in self.families]

    @cached_property
    def runs(self) -> list[ConeRun]:
        """The runs of all families are listed in the order in which an iterate holds them."""
        runs = []
        for number, family in enumerate(self.families):
            first = 0
            for cone, equal in groupby(family.cones):
                copies = len(list(equal))
                runs.append(ConeRun(number, cone, copies, slice(first, first + copies * cone.size)))
                first = runs[-1].rows.stop
        return runs

    def by_run(self, by_family: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Splits each family's array (blocks, rows) into an array (cones, size) for each run."""
        return [
            np.ascontiguousarray(by_family[run.family][:, run.rows]).reshape(-1, run.cone.size)
            for run in self.runs
        ]

    def by_family(self, by_run: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Joins the runs' arrays into one for each family, which undoes `by_run`."""
        parts: list[list[np.ndarray]] = [[] for _ in self.families]
        for run, values in zip(self.runs, by_run, strict=True):
            parts[run.family].append(values.reshape(len(self.families[run.family]), -1))
        return [
            runs[0] if len(runs) == 1 else np.hstack([np.empty((len(family), 0)), *runs])
            for family, runs in zip(self.families, parts, strict=True)
        ]

    def objective(self, x: Sequence[np.ndarray], border: np.ndarray) -> float:
        blocks = (
            np.vdot(family.gains, values) for family, values in zip(self.families, x, strict=True)
        )
        return float(self.gain @ border + sum(blocks))

    def imbalance(self, x: Sequence[np.ndarray], border: np.ndarray) -> np.ndarray:
        """Returns the residual of the equalities, b + Bᵀ·α − A·x."""
        rest = self.right + border @ self.loads
        for family, values in zip(self.families, x, strict=True):
            rest -= family.columns.times(values)
        return rest

    def equals(self, other: "BlockProgram") -> bool:
        """Says whether the two are the same problem in the same order, but for rounding."""
        cones = [[family.cones for family in each.families] for each in (self, other)]
        return cones[0] == cones[1] and all(
            mine.shape == theirs.shape and np.allclose(mine, theirs, rtol=1e-10, atol=1e-13)
            for mine, theirs in zip(self._fingerprint(), other._fingerprint(), strict=True)
        )

    def _fingerprint(self) -> list[np.ndarray]:
        """Returns the data, with each matrix applied to a random vector since storage
        may differ.
        """
        parts, random = [self.right, self.loads, self.gain], np.random.default_rng(0)
        for family in self.families:
            x = random.uniform(1, 2, family.gains.shape)
            mapped = apply_maps(family.maps, family.map_of, x)
            parts += [family.offsets, family.rates, family.gains, mapped, family.columns.times(x)]
        return parts


def apply_maps(maps: np.ndarray, map_of: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Multiplies each block's vector by that block's matrix."""
    if len(maps) == 1:
        return vectors @ maps[0].T
    return _apply_maps(np.ascontiguousarray(maps), map_of, np.ascontiguousarray(vectors))


@kernel
def _apply_maps(maps: np.ndarray, map_of: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    result = np.empty((len(vectors), maps.shape[1]))
    for block in range(len(vectors)):
        index = map_of[block]
        for i in range(maps.shape[1]):
            total = 0.0
            for j in range(maps.shape[2]):
                total += maps[index, i, j] * vectors[block, j]
            result[block, i] = total
    return result
