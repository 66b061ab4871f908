"""This module reads an xlsx workbook as text, noting merged, hidden and uncalculated cells."""

import io
import logging
import re
import warnings
from dataclasses import dataclass, field
from itertools import product
from typing import Any
from unicodedata import normalize
from xml.etree import ElementTree
from zipfile import ZipFile

from analytic.errors import InputError
from fela.text import notice

log = logging.getLogger(__name__)

Rows = list[list[str]]
Place = tuple[int, int]  # the row as a spreadsheet counts it, and the position in that row from 0
MAX_UNPACKED_BYTES = 20_000_000
MAX_CELLS = 1_000_000
SLOW_UNPACKED_BYTES = 3_000_000
"""A workbook that unpacks to more than this takes seconds to read, so it draws advice first."""

_SAVE_AS_CSV = "save the table alone as CSV"


@dataclass(frozen=True)
class Sheet:
    """A sheet holds the cells of a table. That of a text file has only `rows`.

    `merged` leads from each covered cell to the one that holds the value. The formulas at
    `uncalculated` have no value, and those at `stale` have one that may be out of date.
    """

    rows: Rows
    merged: dict[Place, Place] = field(default_factory=dict)
    struck_out: frozenset[Place] = frozenset()
    uncalculated: frozenset[Place] = frozenset()
    stale: frozenset[Place] = frozenset()
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    hidden: bool = False
    name: str = ""


def cell_name(place: Place) -> str:
    """Name a cell as a spreadsheet does, such as E3."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(place[1] + 1)}{place[0]}"


def read_workbook(data: bytes) -> dict[str, Sheet]:
    """Return the sheets of an xlsx file by name."""
    from openpyxl import load_workbook

    try:
        with ZipFile(io.BytesIO(data)) as archive:
            size = sum(item.file_size for item in archive.infolist())
            if size > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"unpacks to over the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB; {_SAVE_AS_CSV}"
                )
            if size > SLOW_UNPACKED_BYTES:
                log.warning("%s", notice("large-workbook", megabytes=size / 1e6))
            is_stale, has_formulas = _awaits_calculation(archive), _may_have_formulas(archive)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            values = load_workbook(io.BytesIO(data), data_only=True)
            formulas = load_workbook(io.BytesIO(data)) if has_formulas else values
        return {
            sheet.title: _sheet(sheet, formulas[sheet.title], is_stale)
            for sheet in values.worksheets
        }
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"is not a readable xlsx workbook ({error})") from None


def _awaits_calculation(archive: ZipFile) -> bool:
    """Return whether the workbook says that its formulas were not calculated when it was saved.

    openpyxl cannot tell, because it reads a missing `fullCalcOnLoad` as true.
    """
    parts = (name for name in archive.namelist() if re.search(r"(?i)workbook\d*\.xml$", name))
    return any(
        settings.get("fullCalcOnLoad") in ("1", "true")
        or settings.get("calcCompleted") in ("0", "false")
        or (settings.get("calcMode") == "manual" and settings.get("calcOnSave") in ("0", "false"))
        for name in parts
        for settings in ElementTree.fromstring(archive.read(name)).iterfind("{*}calcPr")
    )


def _may_have_formulas(archive: ZipFile) -> bool:
    """Return whether any part has a formula's tag. Only then is a second reading needed."""
    parts = (archive.read(name).replace(b"\0", b"") for name in archive.namelist())  # or UTF-16
    return any(re.search(rb"[<:]f[\s/>]", part) for part in parts)


def _formulas(sheet: Any) -> dict[Place, str]:
    """Return the formula of each cell that has one. An array formula counts in all its range."""
    from openpyxl.utils import range_boundaries

    formulas = {}
    for (row, column), cell in sheet._cells.items():
        if cell.data_type != "f":
            continue
        if isinstance(cell.value, str):
            formulas[row, column - 1] = cell.value
            continue
        left, top, right, bottom = range_boundaries(cell.value.ref)
        if len(formulas) + (right - left + 1) * (bottom - top + 1) > MAX_CELLS:
            raise InputError(f"sheet {sheet.title!r} has over {MAX_CELLS:,} cells of formulas")
        places = product(range(top, bottom + 1), range(left - 1, right))
        formulas |= dict.fromkeys(places, getattr(cell.value, "text", None) or "=TABLE()")
    return formulas


def _has_result(cell: Any, is_stale: bool) -> bool:
    """Return whether a formula's cell holds its result. XlsxWriter saves 0 for every one."""
    if cell is None:
        return False
    if is_stale:
        return cell.value not in (None, 0, "0", "")
    return cell.value is not None or cell.data_type != "n"  # a result may be empty text


def _sheet(sheet: Any, with_formulas: Any, is_stale: bool) -> Sheet:
    hidden = sheet.sheet_state != "visible"
    # openpyxl's public iterators make a cell of every place out to the farthest formatted one.
    cells = {(row, column - 1): cell for (row, column), cell in sheet._cells.items()}
    texts = {place: text for place, cell in cells.items() if (text := _text(cell.value))}
    struck_out: frozenset[Place] = frozenset()
    if any(font.strike for font in sheet.parent._fonts):  # a cell's font is slow to look up
        struck_out = frozenset(place for place in texts if cells[place].font.strike)
    formulas = _formulas(with_formulas)
    uncalculated = frozenset(at for at in formulas if not _has_result(cells.get(at), is_stale))
    texts |= {place: formulas[place] for place in uncalculated}  # so that none passes for a blank
    height = max((row for row, _ in texts), default=0)
    width = max((position + 1 for _, position in texts), default=0)
    if height * width > MAX_CELLS:
        if hidden:
            return Sheet([], hidden=True)
        raise InputError(
            f"sheet {sheet.title!r} spans over the limit of {MAX_CELLS:,} cells; {_SAVE_AS_CSV}"
        )
    merged = _merged(sheet, height, width)
    rows = [[""] * width for _ in range(height)]
    for (row, position), text in texts.items():
        rows[row - 1][position] = text
    filled = {row for row, _ in texts}  # any other row is only the lower half of a tall one
    for (row, position), source in merged.items():
        if row in filled and position == source[1]:  # merged down a column, it holds for each row
            rows[row - 1][position] = texts.get(source, "")
    return Sheet(
        rows,
        merged={place: source for place, source in merged.items() if source in texts},
        struck_out=struck_out,
        uncalculated=uncalculated,
        stale=frozenset(formulas if is_stale else ()) - uncalculated,
        hidden_rows=frozenset(
            number for number, row in sheet.row_dimensions.items() if row.hidden or row.ht == 0
        ),
        hidden_columns=frozenset(
            position
            for columns in sheet.column_dimensions.values()
            if columns.hidden
            for position in range(columns.min - 1, min(columns.max, width))
        ),
        hidden=hidden,
        name=sheet.title,
    )


def _merged(sheet: Any, height: int, width: int) -> dict[Place, Place]:
    return {
        place: (block.min_row, block.min_col - 1)
        for block in sheet.merged_cells.ranges
        for place in product(
            range(block.min_row, min(block.max_row, height) + 1),
            range(block.min_col - 1, min(block.max_col, width)),
        )
        if place != (block.min_row, block.min_col - 1)
    }


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"
    return normalize("NFC", str(value)).replace("\u200b", "").strip()
