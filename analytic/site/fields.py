"""Water that flows, and a pore pressure or a cohesion that the user gives point by point."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal
from uuid import uuid4

from analytic.errors import InputError
from analytic.site.checks import check_non_negative, check_number
from analytic.site.conversion import takes_case_keys

FUNCTION = "function:"
MOST_ELEMENTS = 1_000_000


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class Seepage:
    """Asks for the pore pressures of steady flow, in place of hydrostatic ones.

    `reach` is the distance from the ends of a slope's surface, or from a pit's wall, to the sides
    at which the water stands undisturbed. `recharge` keeps up the water table all round a pit.
    The flow's mesh grows to about `elements` cells, with at most `iterations` on each.
    """

    reach: float | None = None
    recharge: bool | None = None
    elements: int | None = None
    iterations: int = 100

    def __post_init__(self) -> None:
        check_non_negative("reach", self.reach, optional=True)
        check_number("elements", self.elements, at_least=1, at_most=MOST_ELEMENTS, optional=True)
        check_number("iterations", self.iterations, at_least=1, at_most=10_000)
        if not isinstance(self.recharge, bool | None):
            raise InputError(f"recharge must be true or false, not {self.recharge!r}")


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class Grid:
    """A table of points with a value at each. All but `file` are for a table that leaves doubt.

    `checksum` is filled in when the case is read, so that another table makes another case.
    """

    file: Path
    column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    checksum: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "file", Path(self.file))


class Function(str):
    """A function's name, which carries the function itself until the case is written as JSON.

    Every result that uses the function repeats its `warnings`.
    """

    function: Callable[..., Any]
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, function: Callable[..., Any], mark: str | None = None) -> "Function":
        """The `mark` tells it from other functions of that name."""
        name = cls(f"{FUNCTION}{getattr(function, '__name__', 'field')}:{mark or uuid4().hex[:12]}")
        name.function = function
        return name


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class Fields:
    """Each is in kPa: a `Grid`, or a function of arrays x and z, or x, y and z, where z is up.

    `reach` is as in `Seepage`. A function is sampled on about `elements` cells.
    """

    pore_pressure: Grid | str | None = None
    cohesion: Grid | str | None = None
    reach: float | None = None
    elements: int | None = None

    def __post_init__(self) -> None:
        for name in "pore_pressure", "cohesion":
            value = getattr(self, name)
            if callable(value):
                object.__setattr__(self, name, Function.of(value))
            elif isinstance(value, str | Path) and not str(value).startswith(FUNCTION):
                object.__setattr__(self, name, Grid(file=Path(str(value).replace("\\", "/"))))
            elif not isinstance(value, Grid | str | None):
                raise InputError(f"{name} must be a file or a function, not {value!r:.60}")
        if not self.given:
            raise InputError("give pore_pressure, cohesion or both")
        check_non_negative("reach", self.reach, optional=True)
        check_number("elements", self.elements, at_least=1, at_most=MOST_ELEMENTS, optional=True)

    @property
    def given(self) -> dict[str, Grid | str]:
        both = {"pore_pressure": self.pore_pressure, "cohesion": self.cohesion}
        return {name: value for name, value in both.items() if value is not None}
