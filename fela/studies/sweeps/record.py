"""A record is what a sweep keeps of one case, and is one row of its CSV file."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args

from analytic.notices import Notice, codes_of
from analytic.site import Site
from analytic.site.checks import check_choice
from fela.case import Case
from fela.errors import InputError
from fela.studies.sweeps.fields import parse_value
from fela.text import bracket_with_gap, notice, read_sentence, safe_end, supports_in_words

FORMAT = 1


class NewerFormatError(InputError):
    """A row is in a format that this version does not know, so it must not be deleted."""


@dataclass(frozen=True, kw_only=True)
class Record:
    """A record holds the bounds of one case of a sweep, as a row of its CSV.

    Attributes
    ----------
    name : str
        The name of the case.
    values : dict
        The values that were varied, by dotted field.
    status : {"ok", "failed", "invalid"}
        It is "invalid" for bad input, and "failed" for an analysis that gave no result.
    quantity, lower, upper, gap_percent, certified, domain
        These are as in a `Result`.
    elements_lower, elements_upper : int or None
        The number of elements behind each bound.
    seconds, peak_memory_mb : float or None
        The cost of the analysis.
    mechanism_depth, mechanism_extent : float or None
        The size of the failure zone, in m.
    message : str
        The reason why there are no bounds, or the result's statement.
    warnings : str
        The result's warnings, joined by vertical bars.
    notices : tuple of Notice
        The same warnings with their codes and values.
    folder : str
        The name of the full result, if it was kept.
    case_key, options : str
        A digest of the case, and the options in words. They identify what was solved.
    decision : str
        With `decide`, the bracket is "above" or "below" that value, or it is "undecided".
    repeat : str
        What repeats the row's digits, if its `options` alone do not: the limits in place of a time
        limit, and as `start` the row on whose meshes it began.
    case : Case or None
        The case is not in the CSV, so a record that was read from one has none.
    """

    name: str
    values: Mapping[str, Any] = field(default_factory=dict)
    status: Literal["ok", "failed", "invalid"]
    quantity: str = ""
    lower: float | None = None
    upper: float | None = None
    gap_percent: float | None = None
    certified: bool = False
    domain: str = ""
    elements_lower: int | None = None
    elements_upper: int | None = None
    seconds: float | None = None
    peak_memory_mb: float | None = None
    mechanism_depth: float | None = None
    mechanism_extent: float | None = None
    message: str = ""
    warnings: str = ""
    notices: tuple[Notice, ...] = field(default=(), compare=False, repr=False)
    folder: str = ""
    options: str = ""
    case_key: str = ""
    decision: str = ""
    repeat: str = ""
    case: Case | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if crossed := crossing(self.lower, self.upper):
            raise InputError(crossed)
        if self.warnings and not self.notices:  # a release before 0.2.0 saved the sentences alone
            notices = tuple(map(read_sentence, self.warnings.split(" | ")))
            object.__setattr__(self, "notices", notices)

    def __repr__(self) -> str:
        return f"<Record {self.name!r}: {f'{self.quantity} ' * self.ok}{outcome(self)}>"

    def __str__(self) -> str:
        heading = f"{self.name}: {f'{self.quantity} ' * self.ok}{outcome(self)}"
        statement = [self.message] if self.ok and self.message else []
        return "\n".join([heading, *statement, *(f"warning: {text}" for text in self.cautions)])

    @property
    def site(self) -> Site | None:
        """This is the site of the case, if the record has one."""
        return self.case.site if self.case else None

    @property
    def ok(self) -> bool:
        """This is true if the analysis gave a result."""
        return self.status == "ok"

    @property
    def identity(self) -> tuple[str, str]:
        """A sweep knows a solved case again by its `case_key` and `options`."""
        return self.case_key, self.options

    @property
    def required_factor(self) -> float:
        """This is the safety factor for which a load or a slurry weight was bounded."""
        match = re.search(r"(?:^| )required_factor=(\S+)", self.options)
        return float(match[1]) if match else 1.0

    @property
    def safe_end(self) -> str | None:
        """The bound to design with is the "lower", or for a slurry weight the "upper"."""
        return safe_end(self.quantity) if self.ok else None

    @property
    def cautions(self) -> list[Notice]:
        """These are the warnings, and one more if the safe end does not cover the half-space."""
        warnings = list(self.notices)
        if self.domain == "model" and not self.assumes:
            warnings.append(notice("meshed-body-only", end=safe_end(self.quantity)))
        return warnings

    @property
    def assumes(self) -> str:
        """This names the firm base or fixed sides that the safe end needs and the case lacks."""
        for warning in self.notices:
            if warning.code == "assumed-supports":
                return supports_in_words(*map(warning.values.get, ("base_depth", "sides", "ends")))
        return ""

    def to_dict(self) -> dict[str, Any]:
        """Return the record as one flat row, with a column for each varied value."""
        cells = {name: getattr(self, name) for name in (*_COLUMN_TYPES, *_NEW_COLUMNS)}
        codes = " | ".join(codes_of(self.notices))
        return {"name": self.name, **self.values, **cells, "codes": codes, "format": FORMAT}

    @classmethod
    def from_cells(cls, cells: Mapping[str, str]) -> "Record":
        """Read a record from a row of a sweep's CSV.

        Parameters
        ----------
        cells : dict
            The text of each cell, by its column.
        """
        if not cells["format"].isdecimal():
            raise InputError(f"is cut short or is not a case: its last cell is {cells['format']!r}")
        if cells["format"] != str(FORMAT):
            raise NewerFormatError(
                f"is in format {cells['format']!r}; this fela reads format {FORMAT}"
            )
        values = {k: parse_value(k, text) for k, text in cells.items() if k not in COLUMNS and text}
        typed = {name: _typed(name, cells[name]) for name in _COLUMN_TYPES}
        typed |= {name: cells.get(name, "") for name in _NEW_COLUMNS}
        check_choice("status", typed["status"], get_args(_COLUMN_TYPES["status"]))
        if typed["status"] == "ok" and None in (typed["lower"], typed["upper"]):
            raise InputError("its status is ok, but a bound is missing")
        return cls(values=values, notices=read_notices(cells.get("notices") or "[]"), **typed)


_NEW_COLUMNS = "decision", "repeat"
_COLUMN_TYPES = {
    e.name: e.type
    for e in fields(Record)
    if e.name not in ("values", "notices", "case", *_NEW_COLUMNS)
}
RELEASED_COLUMNS = (*_COLUMN_TYPES, "format")
COLUMNS = (*_COLUMN_TYPES, *_NEW_COLUMNS, "codes", "notices", "format")
NUMBERS = {name for name, kind in _COLUMN_TYPES.items() if {float, int} & set(get_args(kind))}


def outcome(record: Record) -> str:
    """Return the bracket of a record, rounded outward, or the reason why it has none."""
    if not record.ok:
        return f"{record.status}: {record.message}"
    if record.message and (record.lower, record.upper) == (-math.inf, math.inf):
        return record.message
    text = bracket_with_gap(record.to_dict())
    if record.decision:
        text += f", {record.decision}"
    if record.assumes:
        text += f", assuming {record.assumes}"
    return text + ("" if record.certified else ", not certified")


def read_notices(text: str) -> tuple[Notice, ...]:
    """Return the notices in a JSON list of their `code`, `values` and `text`."""
    try:
        return tuple(Notice(**entry) for entry in json.loads(text))
    except (ValueError, TypeError):
        raise InputError(f"notices is {text[:40]!r}, which is not a list of notices") from None


def crossing(lower: float | None, upper: float | None) -> str | None:
    """Describe a lower end that is above the upper end, or return None for a sound bracket."""
    if lower is None or upper is None or not lower > upper:
        return None
    return f"lower {lower:g} is above upper {upper:g}"


def checked_gap(gap: float | None, lower: float | None, upper: float | None) -> float | None:
    """Return `gap` if it agrees with the bounds, and otherwise the gap that they give."""
    if lower is None or upper is None or not math.isfinite(upper - lower) or lower == upper == 0:
        return gap
    derived = 100 * (upper - lower) / (abs(upper) + abs(lower))
    return gap if gap is not None and abs(gap - derived) < 1e-5 else derived


def _typed(name: str, text: str) -> Any:
    if _COLUMN_TYPES[name] is bool:
        check_choice(name, text, ("true", "false"))
        return text == "true"
    if name not in NUMBERS:
        return text
    if not text:
        return None
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    whole = int in get_args(_COLUMN_TYPES[name])
    if math.isnan(number) or (whole and not number.is_integer()):
        raise InputError(f"{name} is {text[:40]!r}, which is not a {'whole ' * whole}number")
    return int(number) if whole else number
