"""The checks of an excavation return these results."""

from dataclasses import dataclass

from analytic.result import MethodResult


@dataclass(frozen=True, kw_only=True, repr=False)
class CheckResult(MethodResult):
    """F is `resisting` over `driving`, both in `unit`. `terms` names what went into them.

    `strength_factor` divides c and tanφ so as to bring that ratio to 1, where the check has one.
    """

    resisting: float
    driving: float
    unit: str
    terms: dict[str, float]
    strength_factor: float | None = None

    @property
    def mechanism(self) -> str:
        return f"{self.resisting:.5g} against {self.driving:.5g} {self.unit}"


@dataclass(frozen=True, kw_only=True, repr=False)
class HeaveResult(MethodResult):
    """A column of `column_width` behind the wall sinks, and the mechanism reaches `reach` deep.

    `upper_bound` says whether F bounds the case as given. `outline` lists the corners of a
    mechanism of blocks, as (distance behind the wall, depth).
    """

    column_width: float
    reach: float
    upper_bound: bool
    outline: tuple[tuple[float, float], ...] = ()

    @property
    def mechanism(self) -> str:
        return f"column {self.column_width:.2f} m wide, down to {self.reach:.2f} m"
