"""This module reads a delimited or an xlsx file as rows of text. The content decides which."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from os import PathLike

from analytic.errors import InputError
from fela.tables.decoding import decode_text, read_bytes
from fela.tables.workbook import Rows, Sheet, read_workbook

MAX_ROWS = 100_000
_MAX_HEADING_ROWS = 100
_DELIMITERS = "\t;,|，"
_ERRORS = "N/A|REF!|VALUE!|DIV/0!|NAME[?]|NUM!|NULL!"  # after a #, these begin no comment
_NUMBER = re.compile(r"\s*[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?(?<!,)\s*")
_WORD = re.compile(r'"[^"]*"|\S+')
_WORD_WITH_UNIT = re.compile(r'"[^"]*"|\S+(?:\s+(?:\([^)]*\)|\[[^]]*\]))?')
_PHRASE = re.compile(r"\S+(?: \S+)*")  # it ends at two spaces or a tab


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
    if text.rstrip().count("\n") > MAX_ROWS + _MAX_HEADING_ROWS:
        raise InputError(
            f"is over the limit of {MAX_ROWS:,} rows; keep every second point, or only those "
            "in and around the model"
        )
    if _is_spaced(text[:50_000]):
        return _split_at_spaces(text)
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's own hint
    delimiter = declared[1] if declared else _delimiter(text[:50_000])
    # A comment may hold an odd quote, which would swallow the rows after it.
    text = re.sub(rf"(?m)^#(?!{_ERRORS}|[^\n]*{re.escape(delimiter)})[^\n]*", "", text)
    rows = _parse(text, delimiter)
    for number, row in enumerate(rows, 1):
        if any(cell.count("\n") and cell.count(delimiter) > 3 for cell in row):
            raise InputError(f"row {number}: a quotation mark is never closed")
    return [[], *rows[1:]] if declared else rows


def _is_spaced(sample: str) -> bool:
    """Return whether most lines with numbers part them by spaces, and by no other delimiter."""
    lines = [line for line in sample.split("\n") if re.match(r"(?!\s*[#%]).*\d", line[:1000])]
    spaced = [
        line
        for line in lines
        if _has_numbers(line)
        and not re.search(r"[;|，]|(?<!\d),|,(?!\d)|,\d+(\.\d+)?,", line)
        and ("\t" not in line or (_is_numbers(line) and re.search(r"\d +[-+]?\d", line)))
    ]
    return 2 * len(spaced) > len(lines)


def _has_numbers(line: str) -> bool:
    return sum(bool(_NUMBER.fullmatch(word)) for word in line.split()) >= 2


def _is_numbers(line: str) -> bool:
    return all(map(_NUMBER.fullmatch, line.split()))


def _split_at_spaces(text: str) -> Rows:
    """Split lines at spaces. No cell can be empty, so each row must have as many as the others.

    The header may be a comment, as NumPy and COMSOL write it. A title stays in one cell.
    """
    lines = [line.strip() for line in text.split("\n")]
    sample = list(islice(filter(_has_numbers, lines), 1000))
    aligned = sum(not any(map(_has_numbers, _PHRASE.findall(line))) for line in sample)
    patterns = [_PHRASE] * (2 * aligned > len(sample)) + [_WORD_WITH_UNIT, _PHRASE, _WORD]
    width = Counter(len(patterns[0].findall(line)) for line in sample).most_common(1)[0][0]
    rows: Rows = []
    has_data, misfit = False, None
    for number, line in enumerate(lines, 1):
        is_comment = line.startswith(("#", "%"))
        line = "" if is_comment and has_data else line.lstrip("#% ")
        splits = (pattern.findall(line) for pattern in patterns)
        cells = next((cells for cells in splits if len(cells) == width), None)
        is_data = not is_comment and cells is not None and any(map(_NUMBER.fullmatch, cells))
        if cells is None and line and not is_comment:
            if _is_numbers(line) or (_has_numbers(line) and any(len(row) == width for row in rows)):
                raise _misfit_error(number, width)
        elif is_data and not has_data and misfit and all(len(row) < width for row in rows):
            raise _misfit_error(misfit, width)
        misfit = number if line and cells is None else misfit
        has_data = has_data or is_data
        rows.append([cell.strip('"') for cell in cells or [line]])
    return rows


def _misfit_error(number: int, width: int) -> InputError:
    return InputError(
        f"row {number} does not have {width} cells like the others; where spaces part the cells, "
        "put quotes around a name or header of several words, and write - in an empty cell"
    )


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
