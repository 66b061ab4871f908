"""This module groups a structure's points, whose unknowns each stand for a pattern of stress."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fela.conic import Template
from fela.criteria import Friction, Limit
from fela.program.groups import PointGroup
from fela.solver import Columns


class LimitedPoints(NamedTuple):
    """These points share one limit. A member's `capacity` takes the place of the cohesion."""

    limit: Limit | Friction
    points: np.ndarray
    basis: np.ndarray  # (points, components, unknowns)
    capacity: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class StructureGroup(PointGroup):
    """This group's stresses are combinations of a `basis` (points, components, unknowns)."""

    basis: np.ndarray

    def templates(self, share: float, exact: bool = True) -> list[Template]:
        return [criterion.template(1 / share) for criterion in self.criteria]

    def columns_of(self, columns: Columns) -> Columns:
        part = columns.of_blocks(self.points)
        return replace(part, entries=np.einsum("lc,lcu->lu", part.entries, self.basis[part.owners]))

    def unknowns(self, x: np.ndarray) -> np.ndarray:
        return np.einsum("pcu,pu->pc", self.basis, x)

    def patterns(self, components: int) -> np.ndarray:
        return self.basis


def structure_groups(parts: Sequence[LimitedPoints], unknown: np.ndarray) -> tuple[PointGroup, ...]:
    """Groups the `parts`, and renumbers their points by their place among the `unknown` ones."""
    by_shape: dict[tuple[int, ...], list[LimitedPoints]] = {}
    for part in parts:
        if len(part.points):
            by_shape.setdefault(part.limit.template(1.0).table.shape, []).append(part)
    groups = []
    for alike in by_shape.values():
        limits: list[Any] = list(dict.fromkeys(part.limit for part in alike))
        points = np.searchsorted(unknown, np.concatenate([part.points for part in alike]))
        numbers = np.concatenate([np.full(len(p.points), limits.index(p.limit)) for p in alike])
        order, basis = np.argsort(points), np.concatenate([part.basis for part in alike])
        groups.append(
            StructureGroup(points[order], tuple(limits), numbers[order], True, basis=basis[order])
        )
    return tuple(groups)
