"""This module says what a result's proofs show of the ground without the loads that it scales."""

from collections.abc import Sequence
from dataclasses import dataclass

from analytic.notices import Notice
from fela.case import Case
from fela.certificate import Bracket, ProvedBound, bracket_of
from fela.model import Problem
from fela.result.selection import Selection
from fela.text import notice


@dataclass(frozen=True)
class UnloadedGround:
    """These are the proofs of F under the fixed loads alone, and the factor that F must reach."""

    selection: Selection
    required_factor: float

    @classmethod
    def of(
        cls, case: Case | None, problem: Problem, proofs: Sequence[ProvedBound]
    ) -> "UnloadedGround":
        """Pick them from the proofs of a result for this problem."""
        selection = Selection.of(case, problem.model, proofs, is_unloaded=True)
        return cls(selection, problem.required_factor)

    @property
    def bracket(self) -> Bracket:
        """This is the bracket on F."""
        return bracket_of(*self.selection.headline)

    @property
    def stands(self) -> bool:
        """If this is true, the ground stands under every load from none to the lower bound."""
        return self.bracket.lower >= self.required_factor

    @property
    def fails(self) -> bool:
        """This is true if a mechanism proves that the fixed loads alone are too much."""
        return self.bracket.upper < self.required_factor

    @property
    def kept(self) -> list[ProvedBound]:
        """These are the proofs on which a claim rests."""
        proofs = self.selection.kept
        return proofs if self.fails else [p for p in proofs if p.is_static and self.stands]

    def failure_notice(self, *, stands_under_load: bool) -> Notice | None:
        """Return the notice that the fixed loads alone fail the ground, if they do."""
        if not self.fails:
            return None
        return notice(
            "fixed-loads-fail",
            lower=max(self.bracket.lower, 0.0),
            upper=self.bracket.upper,
            required_factor=self.required_factor,
            assumes_supports=self.selection.truncation is not None,
            stands_under_load=stands_under_load,
        )
