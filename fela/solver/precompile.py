"""Compiles, on a toy problem, the kernels that are the same for every program.

Numba compiles one kernel at a time. Run in a second process, this fills the cache while the first
solve is compiling the others.
"""

import numpy as np

from fela.conic import Cone
from fela.solver.cones import ConeDirection, on_axis
from fela.solver.linear.block_columns import Columns
from fela.solver.linear.cholesky.branches import Branches
from fela.solver.linear.cholesky.numeric import CholeskyFactor
from fela.solver.linear.cholesky.symbolic import Supernodes


def precompile() -> None:
    """Calls the kernels in the order of a solve in 3D, leaving out the ordering,
    which comes first.
    """
    zero, span, entry = np.zeros(1, np.int64), np.arange(2), np.zeros(1, np.int32)
    block = Columns(span, zero, np.ones((1, 1)), 1)
    front = Supernodes(zero, span, span, zero, zero - 1, span, zero + 1)
    factor = CholeskyFactor(front, Branches([(0, 1)], [[]], zero, 0), entry, entry, [block])
    factor.factorise(np.ones(1), np.ones(1), np.ones(1))
    factor.solve(block.times(block.transposed_times(np.ones(1))))
    for cone in Cone("semidefinite", 6), Cone("second-order", 3):
        one = np.ones(1)
        cones = on_axis(cone, one, one)
        change = ConeDirection(cones.slack, cones.dual)
        cones.target(one, None)
        cones.advance(change, np.ones((2, 1)), 0.1)
        cones.recentre(one, change)
        cones.room(change, 1.0)
        cones.lift(one, one > 0)


if __name__ == "__main__":
    precompile()
