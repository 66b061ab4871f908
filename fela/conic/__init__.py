"""This package describes convex cones as plain data, for the criteria, solvers and certificates."""

from fela.conic.cone import Cone
from fela.conic.template import Template

__all__ = ["Cone", "Template"]
