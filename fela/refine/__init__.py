"""This package adapts each bound's mesh, by splitting and collapsing edges and moving vertices.

`Refinement` holds one bound's mesh and improves it. `Transfer` carries a refined mesh to a similar
model.
"""

from fela.refine.certified_solve import CertifiedSolve, solve_reduced
from fela.refine.failure_zone import FailureZone
from fela.refine.fans import with_fans
from fela.refine.following import Failure, Trials
from fela.refine.rebalance import rebalanced
from fela.refine.refinement import Refinement, StartingMesh
from fela.refine.settings import RefinementSettings
from fela.refine.transfer import MismatchError, Transfer, check_fits
