"""A result is a certified bracket, with the fields that prove it and all that they imply."""

from fela.result.assembly import certified_result
from fela.result.result import Result

__all__ = ["Result", "certified_result"]
