"""This package checks every claim of a saved result again, with no mesher and no solver."""

from fela.verification.saved_result import Verification, verify
