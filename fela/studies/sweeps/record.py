"""What a sweep keeps of one case: a row of its CSV."""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from numbers import Real
from typing import Any, Literal, get_args

from analytic.notices import Notice, codes_of
from analytic.site import Grid, Site
from analytic.site.checks import check_choice
from analytic.site.fields import Function
from fela.case import Case
from fela.errors import AnalysisError, InputError
from fela.studies.sweeps.corrections import correction_of
from fela.studies.sweeps.fields import parse_value
from fela.tables.points import read_points
from fela.text.notices import notice
from fela.text.released import read_sentence
from fela.text.wording import bracket_with_gap, safe_end, supports_in_words
from fela.usermesh.side_files import side_digest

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
        """The site of the case, if the record has one."""
        return self.case.site if self.case else None

    @property
    def ok(self) -> bool:
        """Whether the analysis gave a result."""
        return self.status == "ok"

    @property
    def identity(self) -> tuple[str, str]:
        """A sweep knows a solved case again by its `case_key` and `options`."""
        return self.case_key, self.options

    @property
    def required_factor(self) -> float:
        """The safety factor that a bracket on a load or a weight is for."""
        found = re.search(r"(?:^| )required_factor=(\S+)", self.options)
        return float(found[1]) if found else 1.0

    @property
    def safe_end(self) -> str | None:
        """The bound to design with is the "lower", or for a slurry weight the "upper"."""
        return safe_end(self.quantity) if self.ok else None

    @property
    def cautions(self) -> list[Notice]:
        """The warnings, and one more if the safe end does not cover the half-space."""
        found = list(self.notices)
        if self.domain == "model" and not self.assumes:
            found.append(notice("meshed-body-only", end=safe_end(self.quantity)))
        return found

    @property
    def assumes(self) -> str:
        """The firm base or fixed sides that the safe end needs and the case did not give."""
        for each in self.notices:
            if each.code == "assumed-supports":
                return supports_in_words(*map(each.values.get, ("base_depth", "sides", "ends")))
        return ""

    def to_dict(self) -> dict[str, Any]:
        """One flat row, with a column for each value."""
        own = {name: getattr(self, name) for name in _KINDS}
        codes = " | ".join(codes_of(self.notices))
        return {"name": self.name, **self.values, **own, "codes": codes, "format": FORMAT}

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
        own = {name: _typed(name, cells[name]) for name in _KINDS}
        check_choice("status", own["status"], get_args(_KINDS["status"]))
        if own["status"] == "ok" and None in (own["lower"], own["upper"]):
            raise InputError("its status is ok, but a bound is missing")
        return cls(values=values, notices=read_notices(cells.get("notices") or "[]"), **own)


_KINDS = {e.name: e.type for e in fields(Record) if e.name not in ("values", "notices", "case")}
RELEASED_COLUMNS = (*_KINDS, "format")
COLUMNS = (*_KINDS, "codes", "notices", "format")
NUMBERS = {name for name, kind in _KINDS.items() if {float, int} & set(get_args(kind))}


def outcome(record: Record) -> str:
    """Return the bracket of a record, rounded outward, or the reason why it has none."""
    if not record.ok:
        return f"{record.status}: {record.message}"
    text = bracket_with_gap(record.to_dict())
    if record.assumes:
        text += f", assuming {record.assumes}"
    return text + ("" if record.certified else ", not certified")


def read_notices(text: str) -> tuple[Notice, ...]:
    """Returns the notices in a JSON list of their `code`, `values` and `text`."""
    try:
        return tuple(Notice(**each) for each in json.loads(text))
    except (ValueError, TypeError):
        raise InputError(f"notices is {text[:40]!r}, which is not a list of notices") from None


def case_key(case: Case) -> str:
    """Returns a digest of the problem's inputs, which `fela.result.identity` lists.

    A case that takes nothing from beyond its own values and mesh file keeps its released key.
    """
    key = released_key(case)
    outside = _outside_inputs(case)
    return "k" + digest(" ".join([key, *outside])) if outside else key


def released_key(case: Case) -> str:
    """Returns the key that the second release gave the case."""
    key = first_key(case)
    return "k" + digest(f"{key} corrected") if correction_of(case) else key


def _outside_inputs(case: Case) -> list[str]:
    """Digests the mesh's side files, and each field that is not what the case calls it."""
    ground = case.mesh or case.site
    given = ground.fields.given if ground and ground.fields else {}
    found = [side_digest(case.mesh)] if case.mesh else []
    try:
        for kind, grid in given.items():
            if isinstance(grid, Grid):
                checksum = read_points(grid, kind).checksum
                found += [checksum] if checksum != grid.checksum else []
        found += _changed_functions(case, given)
    except (InputError, AnalysisError):
        found.append("unreadable")  # the analysis fails too, and says why
    return [each for each in found if each]


def _changed_functions(case: Case, given: Mapping[str, Grid | str]) -> list[str]:
    """A function is named by its values, but those may change, and a sweep may move the ground."""
    functions = {kind: own.function for kind, own in given.items() if isinstance(own, Function)}
    if not functions:
        return []
    from fela.preprocessing.fields import with_fields  # it loads gmsh

    again = with_fields(case, **functions)
    ground = again.mesh or again.site
    assert ground is not None and ground.fields is not None
    return [str(now) for kind in functions if (now := ground.fields.given[kind]) != given[kind]]


def first_key(case: Case) -> str:
    """The key that the first release gave the case."""
    data = essentials(case.mesh or case.site)
    if case.mesh is not None and case.mesh.file.is_file():
        with case.mesh.file.open("rb") as stream:
            data["file"] = hashlib.file_digest(stream, "sha256").hexdigest()
    text = json.dumps(data, sort_keys=True, default=str)
    return "k" + digest(text)  # the letter stops a spreadsheet from reading a number


def crossing(lower: float | None, upper: float | None) -> str | None:
    """Describes a lower end that is above the upper, which no bracket may have."""
    if lower is None or upper is None or not lower > upper:
        return None
    return f"lower {lower:g} is above upper {upper:g}"


def checked_gap(gap: float | None, lower: float | None, upper: float | None) -> float | None:
    """`gap` if the bounds bear it out, and else the one that they give."""
    if lower is None or upper is None or not math.isfinite(upper - lower) or lower == upper == 0:
        return gap
    derived = 100 * (upper - lower) / (abs(upper) + abs(lower))
    return gap if gap is not None and abs(gap - derived) < 1e-5 else derived


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def essentials(value: Any) -> Any:
    """Without fields at their defaults, so that a field added in a later release changes no key."""
    if is_dataclass(value):
        given = (
            entry.name for entry in fields(value) if getattr(value, entry.name) != entry.default
        )
        return {name: essentials(getattr(value, name)) for name in given}
    if isinstance(value, Mapping):
        return {key: essentials(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [essentials(item) for item in value]
    return float(value) if isinstance(value, Real) else value


def _typed(name: str, text: str) -> Any:
    if _KINDS[name] is bool:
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
    whole = int in get_args(_KINDS[name])
    if math.isnan(number) or (whole and not number.is_integer()):
        raise InputError(f"{name} is {text[:40]!r}, which is not a {'whole ' * whole}number")
    return int(number) if whole else number
