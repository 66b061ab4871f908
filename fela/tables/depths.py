"""This module finds each layer's top and bottom, from depths, thicknesses or elevations."""

from itertools import pairwise, permutations
from math import inf
from typing import Any

from analytic.errors import InputError
from analytic.notices import Notice
from analytic.site.checks import check_positive, located
from fela.tables.records import SoilRow
from fela.text import notice

_ROUNDING = 0.0101  # m: depths and thicknesses are each rounded to the centimetre
_ENDS = {"top": "top_elevation", "bottom": "bottom_elevation"}


def resolve_depths(
    records: list[SoilRow], surface: float | None, crest: float | None
) -> list[Notice]:
    """Sort the records from the top down, give each its `bottom`, and return notes.

    `surface` is the table's elevation of the ground surface, if the case states it. `crest` is the
    highest point of a slope that is drawn in elevations of its own.
    """
    notes = []
    if _are_elevations(records, surface):
        for record in records:
            values = record.values
            values.update({name: values.pop(end) for end, name in _ENDS.items() if end in values})
    if any(name in record.values for record in records for name in _ENDS.values()):
        surface = _from_elevations(records, surface, crest)
        notes.append(notice("layers-by-elevation", surface=surface))
    elif surface is not None:
        raise InputError("surface_elevation is set, but the layers are not given by elevations")
    elif any("reference_level" in record.values for record in records):
        raise InputError("a reference level needs the layers' elevations; give them as top level")
    elif all(record.values.get("bottom", 0) < 0 for record in records):
        raise InputError(
            "the bottoms are negative, and depths count downward; if they are elevations, set "
            "surface_elevation in [ground], to 0 if they count from the ground surface"
        )
    elif all("top" in record.values for record in records):
        if records[0].values["top"] and not any("bottom" in each.values for each in records):
            notes.append(notice("tops-as-depths"))
        records.sort(key=lambda record: abs(record.values["top"]))
    reached = 0.0
    for record, below in zip(records, [*records[1:], None], strict=True):
        values = record.values
        if "top" in values and not {"bottom", "thickness"} & values.keys():
            if below is None:
                values["bottom"] = max(2 * values["top"], values["top"] + 10)
                notes.append(
                    notice(
                        "bottom-assumed",
                        row=record.row,
                        name=values.get("name"),
                        bottom=values["bottom"],
                    )
                )
            elif "top" in below.values:
                values["bottom"] = below.values["top"]
        with located(record.place):
            reached = _resolve_bottom(values, reached)
    return notes


def _are_elevations(records: list[SoilRow], surface: float | None) -> bool:
    """Return whether the tops and bottoms decrease down the table, as only elevations do.

    Tops or bottoms alone may also be depths that are listed from the bottom up. They are elevations
    if the `surface` has one, or if they are tops that do not end at 0.
    """
    for end, other in permutations(_ENDS):
        if all(end in record.values and other not in record.values for record in records):
            levels = [record.values[end] for record in records]
            stated = surface is not None or (end == "top" and levels[-1] != 0)
            return len(levels) > 1 and stated and all(a > b for a, b in pairwise(levels))
    ends = [(r.values.get("top", -inf), r.values.get("bottom", inf)) for r in records]
    return all(top > bottom for top, bottom in ends) and all(a > b for a, b in pairwise(ends))


def _from_elevations(records: list[SoilRow], surface: float | None, crest: float | None) -> float:
    """Turn the elevations into depths, and return that of the ground surface."""
    for name in _ENDS.values():
        if all(name in record.values for record in records):
            records.sort(key=lambda record: -record.values[name])
            break
    first = records[0].values
    top = first.get("top_elevation")
    if top is None and {"bottom_elevation", "thickness"} <= first.keys():
        top = first["bottom_elevation"] + first["thickness"]
    if surface is None:
        if top is not None and crest is not None and abs(top - crest) > _ROUNDING:
            raise InputError(
                f"the layers begin at elevation {top:g} m, but the slope's crest is at {crest:g} "
                "m; set surface_elevation in [ground] to the table's elevation of the crest"
            )
        surface = top if crest is None else crest
    if surface is None:
        raise InputError(
            "the elevation of the ground surface is missing; give the top of the first layer, "
            "or set surface_elevation in [ground]"
        )
    if top is not None and top < surface - _ROUNDING:
        raise InputError(
            f"the layers begin at elevation {top:g} m, under the ground surface at {surface:g} m"
        )
    for record in records:
        values = record.values
        with located(record.place):
            upper, lower = values.get("top_elevation", inf), values.get("bottom_elevation", -inf)
            if lower >= min(upper, surface):
                limit = f"its top ({upper:g} m)" if lower >= upper else "the ground surface"
                raise InputError(f"its bottom elevation ({lower:g} m) is not below {limit}")
        for end, name in (_ENDS | {"reference_depth": "reference_level"}).items():
            if name in values:
                values[end] = round(surface - values.pop(name), 9)
    if top is not None:
        first["top"] = 0.0 if abs(surface - top) <= _ROUNDING else round(surface - top, 9)
    return float(surface)


def _resolve_bottom(values: dict[str, Any], reached: float) -> float:
    """Set and return a layer's bottom. `reached` is the bottom of the layer above."""
    top, thickness = values.get("top", reached), values.pop("thickness", None)
    if thickness is not None:
        check_positive("thickness", thickness)
        bottom = values.setdefault("bottom", round(top + thickness, 9))
        if abs(bottom - top - thickness) > _ROUNDING:
            raise InputError(f"thickness {thickness:g} m does not fit {top:g} to {bottom:g} m")
    if "bottom" not in values:
        raise InputError("its bottom, thickness or range of depths is missing")
    return float(values["bottom"])
