"""This package runs an analysis: it prepares the problem, and solves and refines both bounds."""

from fela.analysis.formulation import Formulation, certify, formulate
from fela.analysis.run import bounds

__all__ = ["Formulation", "bounds", "certify", "formulate"]
