"""This package is a conic solver for problems of many small blocks. It knows nothing of soil.

`BlockSolver` is its face to cvxpy. `PathFollower` lets a caller with a good start take the
iterations one by one. The other names are the data and the linear algebra that the rest of fela
shares with it.
"""

from fela.solver.adapter import CVXPY_LOCK, BlockSolver, WarmBlockSolver
from fela.solver.block_detection.standard_form import standard_form_of
from fela.solver.block_program import BlockProgram, ConeRun, Family, apply_maps
from fela.solver.compiled import kernel
from fela.solver.errors import SolverError, TooLargeError
from fela.solver.interior_point.iterate import Iterate
from fela.solver.interior_point.newton import FeasibleSide
from fela.solver.interior_point.path_following import PathFollower, PathOptions
from fela.solver.interior_point.predictor_corrector import CentringStep
from fela.solver.interior_point.restoration import balanced, repair_metric, stationary
from fela.solver.interrupts import interruptibly
from fela.solver.kernel_cache.compile_time import seconds_compiling, when_compiling
from fela.solver.linear.block_columns import Columns
from fela.solver.linear.cholesky.branches import split_tree
from fela.solver.linear.cholesky.nested_dissection import Dissection, dissect
from fela.solver.linear.cholesky.numeric import CholeskyFactor
from fela.solver.linear.cholesky.symbolic import analyse
from fela.solver.linear.normal import NormalEquations
from fela.solver.linear.small_matrices import multiply_blocks
from fela.solver.settings import CheckedSettings, SolverSettings, fraction, limited
from fela.solver.threads import hold_a_core, inherited_limits
from fela.solver.work import SETUP_PASSES, count_work, counting_work
