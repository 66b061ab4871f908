"""A solve of a block program ends with a solution and a status."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fela.solver.block_program import BlockProgram
from fela.solver.cones.generated import GeneratedCones
from fela.solver.interior_point.iterate import Iterate

SolveStatus = Literal[
    "optimal",
    "optimal_inaccurate",
    "infeasible",
    "infeasible_inaccurate",
    "unbounded",
    "unbounded_inaccurate",
    "user_limit",
]
"""These are cvxpy's names for the outcomes of a solve."""


@dataclass(frozen=True, eq=False)
class BlockSolution:
    """This is a primal-dual solution. If the program is infeasible, y and the duals prove it."""

    status: SolveStatus
    iterations: int
    x: list[np.ndarray]  # by family
    border: np.ndarray
    y: np.ndarray
    duals: list[np.ndarray]  # by family
    amounts: dict[int, np.ndarray] = field(default_factory=dict)  # by run of generated cones

    @classmethod
    def at(
        cls, program: BlockProgram, iterate: Iterate, status: SolveStatus, iterations: int
    ) -> "BlockSolution":
        runs = enumerate(iterate.cones)
        amounts = {run: cones.amounts for run, cones in runs if isinstance(cones, GeneratedCones)}
        duals = program.by_family(iterate.duals)
        return cls(status, iterations, iterate.x, iterate.border, iterate.y, duals, amounts)
