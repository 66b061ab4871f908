"""The command line reports these errors without a traceback."""

from analytic.errors import InputError

__all__ = ["AnalysisError", "InputError", "UnwritableError"]


class AnalysisError(RuntimeError):
    """The input was fine, but the analysis could not give a result."""


class UnwritableError(InputError, PermissionError):
    """A file or a folder cannot be written. The message says which, and why."""
