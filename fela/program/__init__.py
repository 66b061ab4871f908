"""This package states and solves the conic program that both bounds share.

`program` holds its data, `blocks` states the criteria, `statement` makes the cvxpy problem, and
`solve` is the way in.
"""

from fela.program.blocks import SPARE_TENSION, scaled_tables
from fela.program.central_path import CentralPath
from fela.program.fallback import BLOCK, Solved, path_options, solve, solver_named
from fela.program.groups import PointGroup, group_points, has_apex_at_zero
from fela.program.member_groups import LimitedPoints, structure_groups
from fela.program.other_solvers import Statements, options_for, search
from fela.program.program import Goal, Program, Side, Solution
from fela.program.solving import read, repaired
from fela.program.statement import Statement
