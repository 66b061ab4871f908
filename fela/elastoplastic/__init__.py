"""Strength reduction with elastoplastic displacement elements estimates F, and proves no bound."""

from fela.elastoplastic.result import CRITERIA, NO_BOUND, CollapseFields, Reduction
from fela.elastoplastic.run import strength_reduction

__all__ = ["Reduction", "strength_reduction"]
