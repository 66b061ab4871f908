"""A mesh from an earlier run, on which one bound's refinement starts."""

from dataclasses import dataclass

from fela.model import Mesh


@dataclass(frozen=True)
class StartingMesh:
    """`mesh` fills the problem's own model, with that model's regions and tags."""

    mesh: Mesh
    value: float | None  # the likely α: the multiplier, or 1/F
    error: float  # the bound's likely distance from the truth, as a share
    is_solved: bool = False  # its bound is held already, so the work begins with a refinement
    tightening: float = 0.0  # of `value`, by a finer sum of the dissipation
