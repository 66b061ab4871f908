"""A certified bracket with the fields that prove it, on disk and in memory."""

from fela.result.assembly import certified_result
from fela.result.proofs import Bracket
from fela.result.result import Result
from fela.result.saved.loading import load_result
from fela.result.verification import Verification, verify

__all__ = ["Bracket", "Result", "Verification", "certified_result", "load_result", "verify"]
