"""These exceptions end a solve that has no answer."""

from fela.errors import AnalysisError


class SolverError(AnalysisError):
    """The solver broke down."""


class TooLargeError(AnalysisError):
    """The work would not fit in memory."""
