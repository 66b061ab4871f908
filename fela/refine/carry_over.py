"""This module warm-starts the iterate on a new mesh from the iterates on earlier meshes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fela.elements import Discretisation
from fela.model import Mesh
from fela.program import CentralPath
from fela.refine.nesting import INHERITED, UNCOVERED, PointLayout, inherited
from fela.refine.settings import RefinementSettings


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A snapshot holds each point's unknowns, slacks, and duals per unit volume or area."""

    layout: PointLayout
    parts: tuple[np.ndarray, np.ndarray, np.ndarray]
    value: float
    share: float

    @classmethod
    def of(cls, equations: Discretisation, mesh: Mesh, path: CentralPath) -> "Snapshot":
        layout = PointLayout.of(equations, mesh)
        x, slacks, duals = _by_point(path)
        return cls(layout, (x, slacks, duals / layout.measures), path.value, path.share)


def may_carry(equations: Discretisation) -> bool:
    """Says whether an iterate can be carried to the next mesh.

    Fluid points and the forces in props have unknowns of another kind than their neighbours. In
    plane strain the gaps are too fine for a carried iterate to be near the central path.
    """
    problem, is_fluid = equations.problem, any(each.fluid for each in equations.groups)
    return problem.dim == 3 and not (problem.model.structure.props or is_fluid)


def carry_over(
    snapshots: Sequence[Snapshot],
    layout: PointLayout,
    path: CentralPath,
    gap: float,
    settings: RefinementSettings,
) -> None:
    """Warm-starts a path that is still at its first guess.

    Where snapshots overlap, the later counts.
    """
    guesses = _by_point(path)
    x, slacks, duals = parts = [np.zeros_like(each) for each in guesses]
    origin = np.full(len(x), UNCOVERED)
    for snapshot in snapshots:
        values, origins = inherited(snapshot.layout, layout, np.hstack(snapshot.parts))
        covered, ends = origins != UNCOVERED, np.cumsum([each.shape[1] for each in snapshot.parts])
        origin[covered] = origins[covered]
        for part, found in zip(parts, np.hsplit(values, ends[:-1]), strict=True):
            part[covered, : found.shape[1]] = found[covered, : part.shape[1]]
    weights = 1.0, settings.inherited_guess_weight, settings.new_jump_guess_weight  # by origin
    guessed = np.choose(origin, weights)[:, None]
    path.resume(
        x + guessed * (guesses[0] - x),
        slacks + guessed * (guesses[1] - slacks),
        duals * layout.measures * (origin == INHERITED)[:, None]
        + settings.dual_guess_weight * gap * guesses[2],
        (snapshots[-1].value, snapshots[-1].share),
        gap,
    )


def _by_point(path: CentralPath) -> list[np.ndarray]:
    return [path.program.by_point(each) for each in (path.iterate.x, path.slacks, path.duals)]
