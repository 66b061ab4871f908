"""This module turns a table with a column for each soil, as lists of material sets are printed."""

from itertools import zip_longest

from fela.tables.headers import identify
from fela.tables.layout import MAX_COLUMNS, MAX_HEADER_ROW, find_header
from fela.tables.numbers import is_missing, is_value
from fela.tables.units import ANY_UNIT, squeeze_text
from fela.tables.workbook import Place, Sheet


def transposed(sheet: Sheet) -> Sheet | None:
    """Return the sheet with its columns as rows, or None if that is no soil table either.

    The columns of parameters, symbols and units together become the header.
    """
    if len(sheet.rows) > MAX_COLUMNS or max(map(len, sheet.rows), default=0) > MAX_HEADER_ROW:
        return None
    rows = [list(column) for column in zip_longest(*sheet.rows, fillvalue="")]
    units = [at for at, row in enumerate(rows) if _is_units(row)][:1]
    soils = [at for at, row in enumerate(rows) if at not in units and sum(map(is_value, row)) > 1]
    labels = [at for at in range(min(soils, default=0)) if at not in units]
    if not labels:
        return None
    header = [
        _header([rows[at][line] for at in labels], "".join(rows[at][line] for at in units))
        for line in range(len(sheet.rows))
    ]
    first = next(line for line in range(len(header)) if any(rows[at][line] for at in soils))
    has_numbers = any(is_value(rows[at][first]) for at in soils)
    if not has_numbers and identify(header[first]) is None:
        header[first] = "name"
    for at in labels + units:
        rows[at] = []
    # A title or a section's heading has no value for any soil.
    rows[labels[-1]] = [
        title if any(rows[at][line] for at in soils) else "" for line, title in enumerate(header)
    ]
    if find_header(rows) is None:
        return None
    return Sheet(
        rows,
        merged={_turned(place): _turned(source) for place, source in sheet.merged.items()},
        struck_out=frozenset(map(_turned, sheet.struck_out)),
        uncalculated=frozenset(map(_turned, sheet.uncalculated)),
        stale=frozenset(map(_turned, sheet.stale)),
        hidden_rows=frozenset(at + 1 for at in sheet.hidden_columns),
        hidden_columns=frozenset(number - 1 for number in sheet.hidden_rows),
        name=sheet.name,
    )


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(squeeze_text(cell) in ANY_UNIT for cell in filled) > len(filled)


def _header(labels: list[str], unit: str) -> str:
    """Join a parameter's name, symbol and unit, or as few of them as identify it."""
    labels = [label for label in labels if not is_missing(label)]
    unit = "" if is_missing(unit) else f" [{unit}]"
    headers = [words + unit for words in (" ".join(labels), *reversed(labels))]
    return next(filter(identify, headers), headers[0])


def _turned(place: Place) -> Place:
    return place[1] + 1, place[0] - 1
