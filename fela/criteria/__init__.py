"""This package holds the yield criteria, and compiles them to the cones that fela works with.

A criterion is a function of (stress, soil, factor) that gives cvxpy constraints for one point. To
build one in, put it in a file here and add a line to `fela.criteria.built_in`.
"""

from fela.criteria.checks import check_criteria, check_symmetric, downward_rays, partly_reduced
from fela.criteria.point import Criterion, SoilAtPoint
from fela.criteria.polyhedra import linearised
from fela.criteria.probing import best_auxiliaries, distances, trial_stresses
from fela.criteria.soils import SAME_SET, SoilCriterion, criteria_of, share_criteria
from fela.criteria.structure_limits import Friction, Limit
from fela.criteria.tracing import trace
