"""A certified bracket, with the fields that prove it and all that follows from them."""

from fela.result.assembly import certified_result
from fela.result.result import Result

__all__ = ["Result", "certified_result"]
