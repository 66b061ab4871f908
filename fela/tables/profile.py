"""This module turns readings of su against depth into layers with gradients.

The profile is linear between its readings. A short one becomes layers exactly. A long one would
force a mesh of slivers, so a few layers are fitted to it, and a notice gives their error.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from analytic.errors import InputError
from analytic.notices import Notice
from analytic.site.checks import located
from fela.tables.layout import Layout
from fela.tables.numbers import decimal_mark, is_missing
from fela.tables.points import parse_column
from fela.tables.records import check_low_unit_weight, saturated_weight
from fela.tables.segments import fit_line, segment_ends
from fela.tables.units import UNITS
from fela.text import notice

DEFAULT_LAYERS = 12
"""A profile becomes this many layers at most, since each one adds cells to the first mesh."""
MAX_FITTED_LAYERS = 100
MAX_BLANK_LENGTH = 0.5
"""A longer stretch with a blank su, in m, may be sand, so it is not interpolated."""


@dataclass(frozen=True, eq=False)
class Readings:
    """The readings of a profile run downward. A depth that is given twice is a step in su."""

    depths: np.ndarray
    su: np.ndarray
    weights: dict[str, np.ndarray]  # by the key of a layer


def read_readings(
    layout: Layout,
    decimal: str | None,
    surface: float | None,
    unit_weight: float | None,
    water_weight: float,
) -> tuple[Readings, list[Notice]]:
    """Parse and check the rows of a profile. `surface` and `unit_weight` are from `[ground]`."""
    at = {column.field: position for position, column in layout.columns.items()}
    rows = {number: row for number, row in layout.rows.items() if not is_missing(row[at["su"]])}
    if len(rows) < 2:
        raise InputError("a profile needs su at two depths or more")
    sample = list(rows.values())[:: len(rows) // 2000 + 1]
    decimal = decimal or decimal_mark(row[position] for row in sample for position in at.values())
    values, numbers, notes = {}, np.array(list(rows)), []
    for position, column in layout.columns.items():
        with located(f"column {column.header!r}"):
            units = UNITS[column.dimension]
            read = parse_column(rows, position, decimal, units, units.get(column.unit, 1.0))
            if column.dimension == "weight":
                check_low_unit_weight(column, read.min())
            if column.field not in ("depth", "elevation") and read.min() < 0:
                raise InputError(
                    f"row {numbers[read.argmin()]}: {read.min():g} is negative; correct the "
                    "reading, or delete its row"
                )
        values[column.field] = read
    depths, su = _depths(values, surface), values.pop("su")
    if surface is not None:
        notes.append(notice("layers-by-elevation", surface=surface))
    order = slice(None, None, 1 if depths[-1] >= depths[0] else -1)
    _check_depths(depths[order], numbers[order])
    if blank := sorted(layout.rows.keys() - rows.keys()):
        _check_blanks(depths, numbers, blank)
        notes.append(notice("rows-without-value", count=len(blank), column="su"))
    weights, more = _weights(values, len(su), unit_weight, water_weight)
    weights = {key: each[order] for key, each in weights.items()}
    return Readings(depths[order], su[order], weights), notes + more


def _depths(values: dict[str, np.ndarray], surface: float | None) -> np.ndarray:
    if "elevation" in values:
        if surface is None:
            raise InputError("the readings are at elevations; set surface_elevation in [ground]")
        depths = np.round(surface - values.pop("elevation"), 9)
        if depths.min() < 0:
            raise InputError("some readings lie above surface_elevation; delete their rows")
        return depths
    if surface is not None:
        raise InputError("surface_elevation is set, but the readings are not at elevations")
    if values["depth"].min() < 0:
        raise InputError(
            "some depths are negative; if they are elevations, head them elevation and set "
            "surface_elevation in [ground]"
        )
    return values.pop("depth")


def _check_depths(depths: np.ndarray, numbers: np.ndarray) -> None:
    for at in np.flatnonzero(np.diff(depths) < 0)[:1]:
        raise InputError(
            f"rows {numbers[at]} and {numbers[at + 1]} are out of order in depth; keep the "
            "readings of one sounding, and sort them"
        )
    if depths[0] == depths[-1]:
        raise InputError("a profile needs su at two depths or more")


def _check_blanks(depths: np.ndarray, numbers: np.ndarray, blank: list[int]) -> None:
    ends = depths[[0, -1]]
    start, end = np.where(ends == depths.min(), 0.0, ends)  # the surface bounds the first reading
    padded = np.r_[start, depths, end]
    for after in np.unique(np.searchsorted(numbers, blank)):
        ends = np.sort(padded[after : after + 2])
        if ends[-1] - ends[0] > MAX_BLANK_LENGTH:
            raise InputError(
                f"su is blank between {ends[0]:g} and {ends[-1]:g} m; if that is sand, give the "
                "ground as layers, and otherwise delete the blank rows to interpolate"
            )


def _weights(
    columns: dict[str, np.ndarray], count: int, given: float | None, water_weight: float
) -> tuple[dict[str, np.ndarray], list[Notice]]:
    """Return the unit weights at each reading, from the table's `columns` or as `given`."""
    weights, notes = dict(columns), []
    if given is not None:
        if "unit_weight" in weights:
            raise InputError("the table has unit weights; remove unit_weight from [ground]")
        weights["unit_weight"] = np.full(count, given)
    elif "unit_weight" not in weights:
        if "saturated_unit_weight" not in weights:
            raise InputError(
                "is a profile of su with no unit weight; set unit_weight in [ground], or add a "
                "column of total unit weights"
            )
        weights["unit_weight"] = weights.pop("saturated_unit_weight")
        notes.append(notice("only-saturated-weight"))
    if "buoyant_unit_weight" in weights:
        pairs = zip(weights.pop("buoyant_unit_weight"), weights["unit_weight"], strict=True)
        saturated = [saturated_weight(*pair, water_weight) for pair in pairs]
        weights["saturated_unit_weight"] = np.array(saturated)
    return weights, notes


def profile_layers(
    readings: Readings, max_layers: int | None
) -> tuple[list[dict[str, Any]], list[Notice]]:
    """Return entries as `[[layers]]` would give them, and notices of how they were made."""
    first, last = float(readings.depths[0]), float(readings.depths[-1])
    depths, su = np.r_[0.0, readings.depths], np.r_[readings.su[0], readings.su]
    thick = np.diff(depths) > 0

    def intervals(values: np.ndarray) -> np.ndarray:
        return np.column_stack([values[:-1], values[1:]])[thick]

    spans, strengths = intervals(depths), intervals(su)
    weights = {
        key: intervals(np.r_[values[0], values]).mean(axis=1)
        for key, values in readings.weights.items()
    }
    ends = _kinks(spans, strengths, list(weights.values()))
    is_fitted = len(ends) - 1 > (max_layers or DEFAULT_LAYERS)
    if is_fitted:
        ends = segment_ends(spans, strengths, max_layers or DEFAULT_LAYERS)
    layers, fitted, overburden_error = [], np.empty_like(strengths), 0.0
    for part in (slice(*pair) for pair in pairwise(ends)):
        top, bottom = spans[part][0, 0], spans[part][-1, 1]
        line = fit_line(spans[part], strengths[part])
        fitted[part] = np.interp(spans[part], (top, bottom), line)
        lengths = np.ptp(spans[part], axis=1)
        means = {key: np.average(each[part], weights=lengths) for key, each in weights.items()}
        layers.append(_layer(top, bottom, line, means))
        for key, mean in means.items():
            drift = np.cumsum((weights[key][part] - mean) * lengths)
            overburden_error = max(overburden_error, float(np.abs(drift).max()))
    below = max(float(round(fitted[-1, 1] if is_fitted else su[-1], 9)), 0.0)
    if layers[-1]["cohesion_gradient"] or layers[-1]["su"] != below:
        layers.append(_layer(last, max(2 * last, last + 10), (below, below), means))
    varies = any(np.ptp(each) for each in readings.weights.values())
    notes = [
        notice(
            "profile-of-points",
            count=len(readings.su),
            first=first,
            last=last,
            below=below,
            overburden_error=round(overburden_error, 6),
            unit_weight=None if varies else float(readings.weights["unit_weight"][0]),
        )
    ]
    if is_fitted:
        notes.append(_fit_notice(len(ends) - 1, spans, fitted - strengths))
    return layers, notes


def _kinks(spans: np.ndarray, su: np.ndarray, weights: list[np.ndarray]) -> list[int]:
    """Return the intervals at which a new straight line or weight begins, and their count."""
    gradients = np.diff(su)[:, 0] / np.diff(spans)[:, 0]
    same = su[1:, 0] == su[:-1, 1]
    for values in gradients, *weights:
        same &= np.isclose(values[1:], values[:-1], rtol=1e-9, atol=1e-9)
    return [0, *(np.flatnonzero(~same) + 1).tolist(), len(spans)]


def _layer(
    top: float, bottom: float, line: tuple[float, float], weights: dict[str, float]
) -> dict[str, Any]:
    su = float(round(line[0], 9)) + 0.0
    gradient = float(round((line[1] - line[0]) / (bottom - top), 9)) + 0.0
    if su + gradient * (bottom - top) < 0:  # by rounding alone
        gradient = float(-su / (bottom - top) * (1 - 1e-12))
    rounded = {key: float(round(weight, 9)) for key, weight in weights.items()}
    return {"bottom": float(bottom), "su": su, "cohesion_gradient": gradient, **rounded}


def _fit_notice(count: int, spans: np.ndarray, excess: np.ndarray) -> Notice:
    """State how far the layers' su is above and below the profile's."""
    return notice(
        "profile-simplified",
        layers=count,
        rms=float(np.sqrt(np.mean(excess**2))),
        above=float(excess.max()),
        above_at=float(spans.flat[excess.argmax()]),
        below=float(-excess.min()),
        below_at=float(spans.flat[excess.argmin()]),
    )
