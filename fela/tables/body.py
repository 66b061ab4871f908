"""This module separates a table's data rows from the units, totals and remarks among them.

Soil tables, tables of points and tables of cases share this.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from analytic.errors import InputError
from analytic.notices import Notice
from fela.tables.numbers import is_missing
from fela.tables.units import squeeze_text
from fela.tables.workbook import Place, Sheet, cell_name
from fela.text import notice

Row = list[str]
TOTALS = frozenset(
    {
        "total",
        "totals",
        "subtotal",
        "grandtotal",
        "sum",
        "summe",
        "gesamt",
        "totaal",
        "合计",
        "总计",
        "小计",
    }
)


@dataclass(frozen=True)
class TableBody:
    """A table's body has its data rows by row number, its rows of units, and warnings."""

    rows: dict[int, Row]
    unit_rows: list[Row]
    notes: list[Notice]

    @property
    def units(self) -> Row | None:
        """This is the first row of units, if there is any."""
        return next(iter(self.unit_rows), None)


def read_body(
    sheet: Sheet,
    header: int,
    columns: Mapping[int, str],
    *,
    noun: str,
    is_units: Callable[[Row], bool],
    is_entry: Callable[[Row], bool],
    is_total: Callable[[Row], bool],
    max_unit_rows: int = 1,
) -> TableBody:
    """Read the rows below the one at the index `header`. Each of them gives one `noun`.

    `columns` holds the headers of the columns that will be read, by position.
    """
    titles = sheet.rows[header]
    for position in range(len(titles)):
        _check_calculated(sheet, (header + 1, position), "the header")
    width = max(len(titles), max(columns) + 1)
    rows: dict[int, Row] = {}
    units: list[Row] = []
    notes, text_rows = [], {}
    for number, cells in enumerate(sheet.rows[header + 1 :], header + 2):
        row = cells + [""] * (width - len(cells))
        if cells == titles or row in units:
            continue
        if not rows and len(units) < max_unit_rows and is_units(row):
            units.append(row)
        elif is_entry(row) and not is_total(row):
            rows[number] = row
        elif not all(map(is_missing, row)):
            text = " ".join(filter(None, row))[:60]
            notes.append(notice("row-skipped", row=number, entry=noun, content=text))
            if sum(map(bool, row)) > 2 and not is_total(row):
                text_rows[number] = text
    if not rows:
        raise InputError(f"has a header but no {noun}s")
    for number, text in text_rows.items():
        if number < max(rows):
            raise InputError(f"row {number} lies among the {noun}s but has no numbers: {text!r}")
    _check_widths(rows, width)
    _check_cells(sheet, rows, columns)
    return TableBody(rows, units, notes + _warnings(sheet, header, rows, columns))


def begins_with(row: Row, words: frozenset[str]) -> bool:
    """Return whether the first cell with a letter in it is one of `words`."""
    labels = (
        label for cell in row if not is_missing(cell) and (label := squeeze_text(cell)).isalpha()
    )
    return next(labels, "") in words


def _check_widths(rows: dict[int, Row], width: int) -> None:
    """Refuse a row with too many cells: an unquoted comma shifts the values after it."""
    shortest = min(map(len, rows.values()))
    for number, row in rows.items():
        if any(row[width:]) or len(row) > shortest:
            raise InputError(
                f"row {number} has {len(row)} cells but the header has {width}; "
                "put quotes around names and decimals that hold a comma"
            )


def _check_cells(sheet: Sheet, rows: dict[int, Row], columns: Mapping[int, str]) -> None:
    """Refuse a cell that is merged sideways, struck out or not calculated."""
    for number, row in rows.items():
        for position, title in columns.items():
            place = f"row {number}, column {title!r}"
            source = sheet.merged.get((number, position), (number, position))
            if source[1] != position and not is_missing(row[source[1]]):
                raise InputError(f"{place} is merged with the column before it; unmerge the cells")
            if source in sheet.struck_out:
                raise InputError(f"{place} is struck out; delete it, or clear the strikethrough")
            _check_calculated(sheet, source, place)


def _check_calculated(sheet: Sheet, cell: Place, label: str) -> None:
    if cell in sheet.uncalculated:
        raise InputError(
            f"{label}: the formula {sheet.rows[cell[0] - 1][cell[1]][:60]!r} in cell "
            f"{cell_name(cell)} of sheet {sheet.name!r} has no value, as it was never calculated; "
            "recalculate and save the workbook (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in "
            "LibreOffice), or type the value in"
        )


def _warnings(
    sheet: Sheet, header: int, rows: dict[int, Row], read: Mapping[int, str]
) -> list[Notice]:
    """Warn of hidden cells and stale formulas that are read, and of columns with no header."""
    notes = []
    if hidden := sorted(sheet.hidden_rows & rows.keys()):
        notes.append(notice("hidden-rows", rows=hidden))
    if titles := [read[at] for at in sorted(sheet.hidden_columns & read.keys())]:
        notes.append(notice("hidden-columns", columns=titles))
    if stale := [cell_name(at) for at in sorted(sheet.stale) if at[0] in rows and at[1] in read]:
        notes.append(notice("stale-formulas", cells=stale[:10], count=len(stale)))
    headed = {at for at, title in enumerate(sheet.rows[header]) if title} | read.keys()
    unheaded = {
        at: (cell[:30], number)
        for number, row in reversed(rows.items())
        for at, cell in enumerate(row)
        if cell and at not in headed
    }
    if unheaded:
        notes.append(notice("columns-without-header", cells=list(unheaded.values())[:5]))
    return notes
