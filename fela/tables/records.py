"""This module converts the rows of a soil table to values in fela's units."""

import re
from dataclasses import dataclass, field
from math import inf
from typing import Any

from analytic.errors import InputError
from analytic.site.checks import located
from fela.tables.headers import STRENGTHS, Column
from fela.tables.layout import Layout
from fela.tables.numbers import decimal_mark, is_missing, parse_number, split_range
from fela.tables.units import UNITS, squeeze_text

_RANGES = {  # the fields at its two ends, an example, and the header for single numbers
    "depth": (("top", "bottom"), "0~1.55", "'bottom' or 'top'"),
    "elevation": (
        ("top_elevation", "bottom_elevation"),
        "52 to 47.5",
        "'bottom level' or 'top level'",
    ),
}
SU_FIELDS = ("su", "su_bottom", "su_gradient")
_MIN_TOTAL_UNIT_WEIGHT = 12.0  # kN/m³: buoyant weights stay under it, and few total weights do


@dataclass(frozen=True)
class SoilRow:
    """A soil row holds the values of one row of a soil table. `place` names it in messages."""

    row: int
    place: str
    values: dict[str, Any]  # by field; missing values are left out
    strengths: dict[str, dict[str, float]] = field(default_factory=dict)  # by set, then by field
    errors: set[str] = field(default_factory=set)  # fields that show #N/A, which is not a zero
    su_errors: list[InputError] = field(default_factory=list)  # they matter only if su is used


def saturated_weight(buoyant: float, total: float | None, water_weight: float) -> float:
    """Return γ′ + γw, or refuse a γ′ that cannot be the buoyant weight of a soil of weight γ."""
    if not 0 < buoyant < (total or inf):
        raise InputError(
            f"the buoyant unit weight ({buoyant:g} kN/m³) must lie between 0 and the total one; "
            "if it is the total weight below the water table, head it γsat"
        )
    return round(buoyant + water_weight, 9)


def read_records(layout: Layout, decimal: str | None) -> list[SoilRow]:
    """Parse the rows of layers. With no `decimal` mark, the table's numbers decide it."""
    numeric = [at for at, column in layout.columns.items() if column.dimension != "text"]
    decimal = decimal or decimal_mark(row[at] for row in layout.rows.values() for at in numeric)
    return [_record(number, row, layout, decimal) for number, row in layout.rows.items()]


def _record(number: int, row: list[str], layout: Layout, decimal: str | None) -> SoilRow:
    cells = {column: row[at] for at, column in layout.columns.items() if not is_missing(row[at])}
    texts = {c.field: " ".join(cell.split()) for c, cell in cells.items() if c.dimension == "text"}
    texts.pop("borehole", None)
    place = f"row {number} ({texts['name']!r})" if "name" in texts else f"row {number}"
    errors = {column.field for at, column in layout.columns.items() if row[at].upper() == "#N/A"}
    record = SoilRow(number, place, texts, errors=errors)
    for column, cell in cells.items():
        if column.dimension == "text":
            continue
        try:
            with located(f"column {column.header!r}"):
                _store(record, column, cell, decimal)
        except InputError as error:
            if column.field not in SU_FIELDS:
                raise InputError(f"{place}, {error}") from None
            record.su_errors.append(error)
    return record


def _store(record: SoilRow, column: Column, cell: str, decimal: str | None) -> None:
    units = UNITS[column.dimension]
    parts = {column.field: cell}
    if column.dimension == "elevation" and re.match(r"[(（]\s*\d", cell):
        raise InputError(f"{cell!r} may be an estimate or a negative; write it without brackets")
    if column.field == "both_unit_weights":
        if cell.count("/") != 1:
            raise InputError(f"{cell!r} is not a pair of unit weights like 19/9")
        parts = dict(zip(("unit_weight", "buoyant_unit_weight"), cell.split("/"), strict=True))
    if column.field in _RANGES:
        names, example, header = _RANGES[column.field]
        ends = split_range(cell, signed=column.field == "elevation")
        if ends is None:
            raise InputError(
                f"{cell!r} is not a range like {example}; if the column gives where each layer "
                f"ends or begins, head it {header}"
            )
        parts = dict(zip(names, ends, strict=True))
    factor = units.get(column.unit, 1.0)
    if trailing := re.search(r"[^\d\s.]+$", cell):  # in "0-10 ft" it is the unit of both ends
        factor = units.get(squeeze_text(trailing[0]), factor)
    for name, text in parts.items():
        value = parse_number(text, decimal, units=units, factor=factor)
        if column.dimension == "weight":
            check_low_unit_weight(column, value)
        if name in STRENGTHS:
            record.strengths.setdefault(column.strength, {})[name] = value
        elif record.values.setdefault(name, value) != value:
            raise InputError(f"{name} is {value:g} here but {record.values[name]:g} elsewhere")


def check_low_unit_weight(column: Column, value: float) -> None:
    """Refuse a low unit weight that seems to be a density or a buoyant weight."""
    if value >= _MIN_TOTAL_UNIT_WEIGHT:
        return
    header = squeeze_text(column.header)
    if re.search("density|rho|密度", header) and not column.unit and value < 3:
        raise InputError(f"{value:g} is a density; add its unit, such as Mg/m³, to the header")
    if header == "gammab" + column.unit:
        raise InputError(
            f"{value:g} kN/m³ may be a buoyant weight; give the total one, headed unit_weight"
        )
