"""This module chooses the columns of a soil table, where several could give the same field."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from analytic.errors import InputError
from analytic.notices import Notice
from analytic.site.checks import located
from analytic.site.site import MAX_LAYERS
from fela.tables.headers import STRENGTHS, Column
from fela.tables.numbers import split_range
from fela.tables.units import squeeze_text
from fela.text import notice

Columns = dict[int, Column]  # by position
DEPTHS = frozenset({"top", "bottom", "depth"})
ELEVATIONS = frozenset({"top_elevation", "bottom_elevation", "elevation"})


def is_profile(columns: Columns, rows: list[list[str]]) -> bool:
    """Return whether the rows are readings of su at points, and not layers.

    They are if each has a single depth or elevation, su is the only strength, and the rows have no
    names or mostly repeat the name above.
    """
    fields = {column.field for column in columns.values()}
    of_layers = {"thickness", "su_bottom", "su_gradient", "cohesion_gradient", *STRENGTHS}
    of_layers |= (DEPTHS | ELEVATIONS) - {"depth", "elevation"}
    places = [at for at, column in columns.items() if column.field in ("depth", "elevation")]
    if "su" not in fields or fields & of_layers or not places or len(rows) < 2:
        return False
    if _has_ranges(columns[places[0]], [row[places[0]] for row in rows]):
        return False
    names = [[row[at] for at, c in columns.items() if c.field == "name"] for row in rows]
    repeats = sum(below == above or not any(below) for above, below in pairwise(names))
    return 2 * repeats > len(rows) - 1


def resolve_bare_depth(columns: Columns, rows: list[list[str]]) -> tuple[Columns, list[Notice]]:
    """Read a column of single depths as the layers' tops if one is 0, and else as their bottoms.

    It is not used if other columns place the layers.
    """
    fields = {column.field for column in columns.values()}
    resolved, notes = dict(columns), []
    for at, column in columns.items():
        cells = [row[at] for row in rows]
        if column.field != "depth" or _has_ranges(column, cells):
            continue
        has_zero = any(re.fullmatch(r"[-+±]?0+([.,]0*)?\s*[a-z]*", cell) for cell in cells)
        end = "top" if has_zero else "bottom"
        if fields & {end, "bottom", "top_elevation"}:
            del resolved[at]
        else:
            resolved[at] = replace(column, field=end)
            notes.append(notice("depth-as-layer-end", column=column.header, end=end))
    return resolved, notes


def _has_ranges(column: Column, cells: list[str]) -> bool:
    with located(f"column {column.header!r}"):
        sample = cells[:MAX_LAYERS]
        return any(split_range(cell, signed=column.field == "elevation") for cell in sample)


def choose_columns(columns: Columns, titles: list[str]) -> Columns:
    """Keep one column for each field. `titles` is the whole header row."""
    fields = {column.field for column in columns.values()}
    if fields & DEPTHS:
        columns = _without(columns, *ELEVATIONS)
    elif fields & (ELEVATIONS - {"elevation"} | {"thickness"}):
        columns = _without(columns, "elevation")
    columns = with_su(columns)
    return _pair_effective(
        _without_lone_strengths(
            _without_repeats(_assign_weights(_without_ambiguous_cu(columns, titles)))
        )
    )


def with_su(columns: Columns) -> Columns:
    """Return the columns with any undrained cohesion as su."""
    return {
        at: replace(column, field="su", strength="", usual=False)
        if column.key == ("cohesion", "undrained")
        else column
        for at, column in columns.items()
    }


def check_columns(columns: Columns, unknown: list[str]) -> None:
    """Refuse a table that lacks a required column.

    Bottoms may follow from tops, and sands need no cohesion, unless one of the `unknown` columns
    may hold them.
    """
    fields = {column.field for column in columns.values()}
    ends = fields & (DEPTHS | ELEVATIONS | {"thickness"})
    present = {
        "bottom": ends - {"top", "top_elevation"}
        or (ends and not any(map(_may_be_bottom, unknown))),
        "unit_weight": fields & {"unit_weight", "saturated_unit_weight", "both_unit_weights"},
        "cohesion": fields & {"cohesion", "su"} or ("friction_angle" in fields and not unknown),
        "friction_angle": "friction_angle" in fields or "cohesion" not in fields,
    }
    hints = {
        "unit_weight": " (the total one, not the dry or the buoyant one)",
        "cohesion": " or su",
        "friction_angle": " (head an undrained strength su)",
    }
    for field, is_present in present.items():
        if not is_present:
            others = f"; not recognised: {', '.join(map(repr, unknown))}" if unknown else ""
            raise InputError(f"no column gives {field}{hints.get(field, '')}{others}")


def _may_be_bottom(title: str) -> bool:
    """Return whether an unrecognised header may give the bottoms of the layers."""
    return "top" not in squeeze_text(title) and bool(
        re.search("elev|depth|bot|base|thi", squeeze_text(title))
    )


def _without(columns: Columns, *fields: str) -> Columns:
    return {at: column for at, column in columns.items() if column.field not in fields}


def _without_ambiguous_cu(columns: Columns, titles: list[str]) -> Columns:
    """Drop or refuse a column headed cu that may not be the undrained strength.

    cu also stands for the consolidated undrained test, and for a sand's coefficient of uniformity.
    """
    keys = {column.key for column in columns.values()}
    graded = any(re.fullmatch(r"d[1356]0(mm)?", squeeze_text(title)) for title in titles)
    kept = dict(columns)
    for at, column in columns.items():
        if column.field != "su" or squeeze_text(column.header) != "cu" + column.unit:
            continue
        if ("cohesion", "cu") in keys or (graded and not column.unit):
            del kept[at]
        elif ("friction_angle", "cu") in keys:
            raise InputError(
                f"column {column.header!r} may be the undrained strength, or the cohesion of the "
                "consolidated undrained test; head it su or c_cu"
            )
    return kept


def _assign_weights(columns: Columns) -> Columns:
    """Assign the columns of wet and dry unit weights.

    A wet weight is the saturated one if a drier one stands beside it. A dry weight is used only
    beside a saturated one, and a buoyant weight only in place of that.
    """
    if any(re.search("droog|gammadr(?!y)", squeeze_text(c.header)) for c in columns.values()):
        columns = {  # in Dutch, "nat" is wet and not natural
            at: replace(column, field="wet_unit_weight")
            if column.field == "unit_weight" and "nat" in squeeze_text(column.header)
            else column
            for at, column in columns.items()
        }
    fields = {column.field for column in columns.values()}
    saturated = "saturated_unit_weight" in fields
    drier = fields & {"unit_weight", "dry_unit_weight"}
    wet = "saturated_unit_weight" if drier and not saturated else "unit_weight"
    columns = {
        at: replace(column, field=wet, usual=False) if column.field == "wet_unit_weight" else column
        for at, column in columns.items()
    }
    fields = {column.field for column in columns.values()}
    if "saturated_unit_weight" in fields:
        columns = _without(columns, "buoyant_unit_weight")
    if "unit_weight" in fields or "saturated_unit_weight" not in fields:
        return _without(columns, "dry_unit_weight")
    return columns


def _without_repeats(columns: Columns) -> Columns:
    """Refuse two columns for one field. Of two columns of names, keep the later."""
    usual = {column.key for column in columns.values() if column.usual}
    seen: dict[tuple[str, str], int] = {}
    for position, column in columns.items():
        if column.key in usual and not column.usual:
            continue
        if column.key in seen and column.field not in ("name", "borehole"):
            sets = ", or name their sets of strengths (c_cq, c_eff, c_cu)"
            raise InputError(
                f"columns {columns[seen[column.key]].header!r} and {column.header!r} both give "
                f"{column.field}; remove one{sets if column.field in STRENGTHS else ''}"
            )
        seen[column.key] = position
    return {position: columns[position] for position in seen.values()}


def _without_lone_strengths(columns: Columns) -> Columns:
    """Drop a lone strength column, such as φcv, beside a complete pair of c and φ."""
    sizes = Counter(column.strength for column in columns.values() if column.field in STRENGTHS)
    if 2 not in sizes.values():
        return columns
    return {
        at: column
        for at, column in columns.items()
        if column.usual or column.field not in STRENGTHS or sizes[column.strength] == 2
    }


def _pair_effective(columns: Columns) -> Columns:
    """Read c beside φ′, or c′ beside φ, as one pair of effective strengths."""
    pair = {
        at: column
        for at, column in columns.items()
        if column.field in STRENGTHS and column.strength in ("", "effective")
    }
    if sorted(column.field for column in pair.values()) != sorted(STRENGTHS):
        return columns
    strength = max(column.strength for column in pair.values())
    return columns | {
        at: replace(column, strength=strength, by_partner=True)
        for at, column in pair.items()
        if column.strength != strength
    }
