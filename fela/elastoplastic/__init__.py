"""Strength reduction with elastoplastic displacement elements estimates F, and proves no bound."""

from fela.elastoplastic.result import Reduction
from fela.elastoplastic.run import strength_reduction

__all__ = ["Reduction", "strength_reduction"]
