"""This module reads a CSV, TSV or xlsx file as rows of text. The content decides the format."""

import csv
import io
import re
from os import PathLike

from analytic.errors import InputError
from fela.tables.decoding import decode_text, read_bytes
from fela.tables.workbook import Rows, Sheet, read_workbook

MAX_ROWS = 100_000
_DELIMITERS = "\t;,|，"
_ERRORS = "N/A|REF!|VALUE!|DIV/0!|NAME[?]|NUM!|NULL!"  # after a #, these begin no comment
_NUMBER = re.compile(r"\s*[-+]?\d+([.,]\d+)?\s*")


def read_sheets(
    path: str | PathLike[str], encoding: str | None = None
) -> tuple[dict[str, Sheet], str | None]:
    """Return the sheets by name, and the encoding if it was guessed.

    A text file has one sheet, named "".
    """
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data), None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls or a password-protected workbook; save it as plain xlsx")
    text, guess = decode_text(data, encoding)
    return {"": Sheet(_split(text))}, guess


def _split(text: str) -> Rows:
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"is over the limit of {MAX_ROWS:,} rows")
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's own hint
    delimiter = declared[1] if declared else _delimiter(text[:50_000])
    # A comment may hold an odd quote, which would swallow the rows after it.
    text = re.sub(rf"(?m)^#(?!{_ERRORS}|[^\n]*{re.escape(delimiter)})[^\n]*", "", text)
    rows = _parse(text, delimiter)
    for number, row in enumerate(rows, 1):
        if any(cell.count("\n") and cell.count(delimiter) > 3 for cell in row):
            raise InputError(f"row {number}: a quotation mark is never closed")
    return [[], *rows[1:]] if declared else rows


def _delimiter(sample: str) -> str:
    """Choose the delimiter that gives the most cells that are whole numbers or decimals.

    Splitting at decimal commas leaves only fragments such as "55;18".
    """

    def score(delimiter: str) -> tuple[int, int]:
        cells = [cell for row in _parse(sample, delimiter) for cell in row]
        return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells), len(cells)

    return max(_DELIMITERS, key=score)


def _parse(text: str, delimiter: str) -> Rows:
    try:
        rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        return [[cell.replace("\u200b", "").strip() for cell in row] for row in rows]
    except (csv.Error, ValueError) as error:
        raise InputError(f"is not a CSV table: {error}") from None
