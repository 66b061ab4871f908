"""This module parses numbers as people type them into cells."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from analytic.errors import InputError
from fela.tables.units import squeeze_text

_MISSING = re.compile(r"[-—–―−_/\\.:]*|n/?a|n\.a\.|nan|<na>|null|none|#n/a|无", re.IGNORECASE)
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+))(e[-+]?\d+)?\s*(.*)", re.IGNORECASE | re.DOTALL)
_RANGE = re.compile(r"(.*?\d\s*m?)\s*(?:[~〜∼–—−-]+|to|至)\s*(\d.*)", re.IGNORECASE)
_LEVELS = re.compile(r"(.*?\d\s*(?:m|ft)?)\s*(?:[~〜∼–—-]|to|至)\s*([-+]?\d.*)", re.IGNORECASE)
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d\b.*|\d\d?[-. ]+(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)", re.I
)
# Thousands set off by a no-break space or a Swiss apostrophe; a plain space may part two numbers.
_SPACED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[\u00a0\u202f\u2009'’]\d{3})+(?!\d)")
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:[%s]\d{3})+"


def is_missing(cell: str) -> bool:
    """Return whether the cell is empty, or holds a placeholder such as n/a or a dash."""
    return bool(_MISSING.fullmatch(_undecorated(cell)))


def has_number(cell: str) -> bool:
    """Return whether the cell begins with a number."""
    return bool(re.match(r"[-+]?[.,]?\d", _undecorated(cell)))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that the unambiguous cells agree on, if any."""
    marks = {
        max(".,", key=digits.rfind)
        for cell in cells
        for digits in re.findall(r"\d+(?:[.,]\d+)+", _undecorated(cell))
        if not any(re.fullmatch(_GROUPED % mark, digits) for mark in ".,")
    }
    return marks.pop() if len(marks) == 1 else None


def is_value(cell: str) -> bool:
    """Return whether the cell holds a number, or a formula or an error in place of one."""
    return has_number(cell) or cell.startswith(("=", "#REF", "#VALUE", "#DIV", "#NAME", "#NUM"))


def split_range(cell: str, *, signed: bool = False) -> tuple[str, str] | None:
    """Return the two ends of a range. In a `signed` range, a second dash is a minus."""
    if _DATE.fullmatch(cell):
        raise InputError(f"{cell!r} is a date, which a spreadsheet makes of a range like 2-5")
    match = (_LEVELS if signed else _RANGE).fullmatch(_undecorated(cell))
    return (match[1], match[2]) if match else None


def parse_number(
    cell: str,
    decimal: str | None = None,
    *,
    units: Mapping[str, float] | None = None,
    factor: float = 1.0,
) -> float:
    """Return the cell's value times `factor`, or times the factor of a unit that ends it.

    `decimal` is the table's decimal mark, which tells what "1,250" means.
    """
    match = _NUMBER.fullmatch(_undecorated(cell))
    if match and match[3]:
        factor = (units or {}).get(squeeze_text(match[3]), 0.0)
    digits = _with_point(match[1], decimal) if match and factor else ""
    if not match or not re.fullmatch(r"[-+]?\d*\.?\d*(?<=[\d.])", digits):
        hint = "; open and save the workbook to calculate it" if cell.startswith("=") else ""
        if _DATE.fullmatch(cell):
            hint = "; the spreadsheet has made a date of it"
        raise InputError(f"{cell[:60]!r} is not a number{hint}")
    return float(f"{float(digits + (match[2] or '')) * factor:.15g}")


def _with_point(digits: str, decimal: str | None) -> str:
    """Rewrite digits with a decimal point and no thousands separator."""
    for group, mark in (",.", ".,"):
        if re.fullmatch(_GROUPED % group + rf"[{mark}]\d+", digits):
            return digits.replace(group, "").replace(mark, ".")
        if re.fullmatch(_GROUPED % group, digits) and (decimal or ".") != group:
            raise InputError(
                f"{digits!r} is ambiguous: {group!r} may mark decimals or thousands; "
                "write it with no thousands separator, and with two or four decimals"
            )
    return digits.replace(",", ".")


def _undecorated(cell: str) -> str:
    """Strip an estimate's brackets, a footnote's star, and the quotes that keep a cell as text."""
    cell = _SPACED.sub(lambda digits: re.sub(r"[^\d]", "", digits[0]), cell[:200])
    # Superscripts are footnotes or powers; NFKC would make them further digits.
    text = re.sub(r"(?<=\d)(?=[¹²³⁰-⁹])", " ", cell).replace("º", "°")
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip().rstrip("*").lstrip("'")
    text = re.sub(r"^–(?=\d)", "-", text)
    wrapped = re.fullmatch(r'\((.*)\)|="(.*)"', text)
    return (wrapped[1] or wrapped[2] or "").strip() if wrapped else text
