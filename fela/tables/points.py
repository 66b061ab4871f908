"""This module reads a table of points with a pore pressure or a cohesion at each."""

import re
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

import numpy as np

from analytic.errors import InputError
from analytic.notices import Notice
from analytic.site import Grid
from analytic.site.checks import LARGEST, check_choice, located
from fela.tables.body import TOTALS, Row, begins_with, read_body
from fela.tables.cells import read_sheets
from fela.tables.decoding import read_bytes
from fela.tables.numbers import decimal_mark, is_missing, is_value, parse_number
from fela.tables.units import UNITS, squeeze_text
from fela.tables.workbook import Sheet
from fela.text import notice

MAX_HEADER_ROW = 100
AXES = "x", "y", "z", "depth"
_COORDINATE = "(?:coord(?:inate)?s?|position)?"
_PLAIN = re.compile(r"-?(?:0|[1-9]\d*)|-?(?:0|\d{4,})\.\d+|-?\d+\.(?:\d{1,2}|\d{4,})")

# For each meaning: its dimension, and its squeezed headers.
_COLUMNS = {
    "x": ("length", f"{_COORDINATE}x{_COORDINATE}|distance|x坐标"),
    "y": ("elevation", f"{_COORDINATE}y{_COORDINATE}|y坐标"),
    "z": ("elevation", f"{_COORDINATE}z{_COORDINATE}|elevation|elev|level|z坐标|标高|高程"),
    "depth": ("length", "depth|深度"),
    "pore_pressure": (
        "stress",
        "(?:pore(?:water)?|water)pressure(?:u|uw)?|u|uw|pw|pwp|p|孔隙水压力u?|孔压",
    ),
    "head": ("elevation", "(?:total|hydraulic|piezometric|groundwater)?head|总水头"),
    "pressure_head": ("length", "pressurehead|压力水头"),
    "cohesion": (
        "stress",
        "cohesionc?|c|ceff|su|cu|undrained(?:shear)?strength(?:su)?|[黏粘]聚力c?",
    ),
}
_WANTED = {"pore_pressure": ("pore_pressure", "head", "pressure_head"), "cohesion": ("cohesion",)}
_PATTERNS = {
    meaning: re.compile(f"(?:{names})(?:in)?({'|'.join(UNITS[dimension])})?")
    for meaning, (dimension, names) in _COLUMNS.items()
}


@dataclass(frozen=True, eq=False)
class PointTable:
    """A point table has `columns` for some of `AXES` and for `value`, in m and kPa."""

    columns: dict[str, np.ndarray]
    value: str
    rows: np.ndarray  # as a spreadsheet counts them
    notes: tuple[Notice, ...]

    @property
    def checksum(self) -> str:
        """Return a digest of the numbers, which does not depend on the file's format."""
        parts = (name.encode() + values.tobytes() for name, values in sorted(self.columns.items()))
        return sha256(b"".join(parts)).hexdigest()[:12]


def read_points(grid: Grid, kind: str) -> PointTable:
    """Read the table of a field. `kind` is "pore_pressure" or "cohesion"."""
    with located(f"fields: {kind}: {grid.file.name}"):
        options = grid.column, grid.sheet, grid.encoding, grid.decimal
        return _read(grid.file, sha256(read_bytes(grid.file)).digest(), kind, *options)


@lru_cache(maxsize=4)
def _read(
    file: Path,
    content: bytes,
    kind: str,
    column: str | None,
    name: str | None,
    encoding: str | None,
    decimal: str | None,
) -> PointTable:
    """Read a table through the cache. `content` is the file's hash, so an edit is read again."""
    sheet = _sheet(read_sheets(file, encoding)[0], name)
    if (start := _header(sheet)) is None:
        first = ", ".join(next(filter(any, sheet.rows), []))[:120]
        wanted = f"has no header row with columns such as x, z and {kind}; it begins {first!r}"
        raise InputError(wanted if first else "is empty")
    titles = sheet.rows[start]
    chosen = _choose_columns(titles, kind, column)
    body = read_body(
        sheet,
        start,
        {at: titles[at] for at, _ in chosen.values()},
        noun="point",
        is_units=lambda row: any(
            squeeze_text(row[at]) in _units(m) for m, (at, _) in chosen.items()
        ),
        is_entry=lambda row: any(is_value(row[at]) for at, _ in chosen.values()),
        is_total=lambda row: row[0][:1].isalpha() and begins_with(row, TOTALS),
    )
    value, notes = next(meaning for meaning in chosen if meaning not in AXES), list(body.notes)
    rows = {n: row for n, row in body.rows.items() if not _is_blank(row[chosen[value][0]])}
    if not rows:
        raise InputError(f"column {titles[chosen[value][0]]!r} is empty")
    if len(rows) < len(body.rows):
        notes.append(notice("rows-without-value", count=len(body.rows) - len(rows), column=value))
    sample = list(rows.values())[:: len(rows) // 2000 + 1]
    decimal = decimal or decimal_mark(row[at] for row in sample for at, _ in chosen.values())
    columns = {}
    for meaning, (at, unit) in chosen.items():
        with located(f"column {titles[at]!r}"):
            factor = _factor(meaning, unit, squeeze_text(body.units[at]) if body.units else "")
            columns[meaning] = parse_column(rows, at, decimal, _units(meaning), factor)
    used = {at for at, _ in chosen.values()}
    if unused := [title for at, title in enumerate(titles) if title and at not in used]:
        notes.append(notice("columns-unused", columns=unused[:20]))
    return PointTable(columns, value, np.array(list(rows)), tuple(notes))


def _sheet(sheets: dict[str, Sheet], name: str | None) -> Sheet:
    if name is not None and "" not in sheets:
        check_choice("sheet", name, sheets)
        return sheets[name]
    tables = [n for n, sheet in sheets.items() if not sheet.hidden and _header(sheet) is not None]
    if len(tables) > 1:
        raise InputError(f"sheets {', '.join(map(repr, tables))} each hold points; set sheet")
    return sheets[tables[0]] if tables else next(iter(sheets.values()), Sheet([]))


def _header(sheet: Sheet) -> int | None:
    """Return the index of the first row that names two coordinates."""
    for index, row in enumerate(sheet.rows[:MAX_HEADER_ROW]):
        if len({meaning for meaning, _ in map(_identify, row[:200])} & {*AXES}) >= 2:
            return index
    return None


def _identify(title: str) -> tuple[str, str]:
    """Return the meaning and the unit of a header. Either may be empty."""
    matches = (
        (meaning, each.fullmatch(squeeze_text(title))) for meaning, each in _PATTERNS.items()
    )
    return next(((meaning, match[1] or "") for meaning, match in matches if match), ("", ""))


def _choose_columns(titles: Row, kind: str, column: str | None) -> dict[str, tuple[int, str]]:
    """Return the position and the unit of each column to be read, by its meaning."""
    known = [_identify(title) for title in titles]
    if column is not None:
        check_choice("column", column, titles)
        meaning, unit = known[at := titles.index(column)]
        known = [each if each[0] in AXES else ("", "") for each in known]
        stated = re.search(r"[(\[_ ]([^(\[_ ]+?)[)\]]?$", column)
        unit = unit or next(
            (u for u in UNITS["stress"] if stated and u == squeeze_text(stated[1])), ""
        )
        known[at] = meaning if meaning in _WANTED[kind] else kind, unit
    meanings = [meaning for meaning, _ in known]
    value = next((meaning for meaning in _WANTED[kind] if meaning in meanings), None)
    if value is None:
        raise InputError(
            f"has no column headed {' or '.join(_WANTED[kind])}, with a unit that fela knows or "
            f"none; its columns are {', '.join(map(repr, titles[:20]))}. Set column to one of them"
        )
    for meaning in *AXES, value:
        if len(repeats := [t for t, m in zip(titles, meanings, strict=True) if m == meaning]) > 1:
            advice = (
                "remove one" if meaning in AXES or len({*repeats}) == 1 else "set column to one"
            )
            raise InputError(
                f"columns {repeats[0]!r} and {repeats[1]!r} both give {meaning}; {advice}"
            )
    wanted = {*AXES, value} - ({"depth"} if "z" in meanings else set())
    return {meaning: (at, unit) for at, (meaning, unit) in enumerate(known) if meaning in wanted}


def _units(meaning: str) -> dict[str, float]:
    return UNITS[_COLUMNS[meaning][0]]


def _factor(meaning: str, in_header: str, in_row: str) -> float:
    units = _units(meaning)
    if in_row and in_row not in units:
        raise InputError(f"{in_row!r} is not a unit that fela knows for it")
    if in_header and in_row and units[in_header] != units[in_row]:
        raise InputError(f"the row of units says {in_row!r} instead")
    return units.get(in_header or in_row, 1.0)


def _is_blank(cell: str) -> bool:
    return not cell[-1:].isdigit() and is_missing(cell)


def parse_column(
    rows: dict[int, Row], at: int, decimal: str | None, units: dict[str, float], factor: float
) -> np.ndarray:
    """Return the numbers at the position `at` of many rows, in fela's units."""
    numbers = []
    for number, row in rows.items():
        if _PLAIN.fullmatch(row[at]):  # most cells, and far faster
            numbers.append(float(row[at]) * factor)
            continue
        with located(f"row {number}"):
            if re.match(r"[(（]", row[at]):
                raise InputError(
                    f"{row[at]!r} may be an estimate or a negative; remove its brackets"
                )
            numbers.append(parse_number(row[at], decimal, units=units, factor=factor))
    values = np.array(numbers, float)
    for wrong in np.flatnonzero(~(np.abs(values) <= LARGEST))[:1]:
        raise InputError(f"row {list(rows)[wrong]}: it is beyond the limit of ±{LARGEST:g}")
    return values + 0.0
