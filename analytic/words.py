"""The sentence of each notice about a site or a simplified method, by its code.

Nothing reads these sentences, so any of them may be reworded. The codes and the names of the values
are saved with results, and must stay.
"""

from collections.abc import Callable, Sequence

Table = dict[str, str | Callable[..., str]]


def label(kind: str, number: int, name: str = "") -> str:
    """Return what messages call an entry of a list, such as: layer 2 ('clay')."""
    return f"{kind} {number} ({name!r})" if name else f"{kind} {number}"


def _stretch(start: float | None, end: float | None) -> str:
    """Describe a range of x, in which None stands for no end."""
    if start is None:
        return "everywhere" if end is None else f"left of x = {end:.4g} m"
    if end is None:
        return f"right of x = {start:.4g} m"
    return f"between x = {start:.4g} m and {end:.4g} m"


def _pond_in_hollows(stretches: Sequence[Sequence[float | None]]) -> str:
    return (
        f"The pond stands {', and '.join(_stretch(*ends) for ends in stretches)}. To keep a side "
        "dry, give a phreatic line that falls from the pond to that side."
    )


_AS_GIVEN = "; it is used as given, in kN/m³"

UNUSUAL_VALUES: Table = {
    "weight-in-tonnes": lambda key, value: (
        f"{key} {value:g} looks like t/m³ or g/cm³, which would be {9.81 * value:.3g} kN/m³"
        + _AS_GIVEN
    ),
    "weight-in-kilograms": "{key} {value:g} looks like kg/m³ or N/m³" + _AS_GIVEN,
    "weight-unusual": "{key} {value:g} is outside the usual {least:g} to {most:g}" + _AS_GIVEN,
    "saturated-weight-low": (
        "saturated_unit_weight is under unit_weight; it is the total one, not the buoyant"
    ),
    "lighter-than-water": (
        "it is lighter than water; unit_weight is the total one, not the buoyant one"
    ),
    "friction-in-radians": "friction_angle {value:g} looks like radians; it is used as degrees",
    "friction-high": "friction_angle {value:g}° is higher than soils have",
    "cohesion-in-mpa": lambda value: (
        f"cohesion {value:g} looks like MPa, which would be {1000 * value:g} kPa; "
        "it is used as given, in kPa"
    ),
    "cohesion-high": "cohesion {value:g} is that of rock, or is in Pa; it is used as kPa",
    "k0-high": "k0 {value:g} is higher than soils have",
    "length-in-millimetres": (
        "{key} {value:g} is very large, and looks like millimetres; lengths are in metres"
    ),
    "layers-end-above-floor": (
        "the layers end at {bottom:g} m, above the floor at {floor:g} m; "
        "the last one is taken to continue downward"
    ),
    "patch-y-ignored": "in plane strain a patch runs the whole way along the trench; y is ignored",
}

SITE: Table = {
    "base-replaces-layers": lambda depth, number, name, count: (
        f"The firm base at {depth:g} m (base_depth) takes the place of "
        f"{label('layer', number, name)}{' and those under it' * (count > 1)}."
    ),
    "drawdown-effective-stress": (
        "The drawdown is an effective-stress analysis. It leaves out the pore pressure that "
        "undrained shearing raises, so it overrates clay. Check clay with its su as well."
    ),
    "phreatic-sets-pond-side": lambda seepage: (
        f"The phreatic line sets only {'the heads at the sides, and ' * seepage}"
        "which side a pond is on."
    ),
    "water-line-follows-ground": (
        "The water line follows the ground where it would be above it; pond_depth floods it."
    ),
    "water-line-raised": "Where the water line lies under the pond's level, it is raised to it.",
    "water-line-straight": (
        "With no phreatic line, the water line runs straight from one shore to the other."
    ),
    "pond-kept-out": lambda start, end, level: (
        f"The phreatic line keeps the pond from the ground {_stretch(start, end)}, "
        + ("which is dry." if level is None else f"and puts tail water there, up to {level:.4g} m.")
    ),
    "pond-in-several-hollows": _pond_in_hollows,
    "seam-outside-ground": (
        "The seam lies wholly above the ground or under the firm base, and plays no part."
    ),
    "line-load-spread": (
        "No soil can carry a true line load, so loads[{number}] is spread over {width:.4g} m "
        "(width), as {pressure:.4g} kPa. The ground under it may fail before the slope does."
    ),
    "surcharge-on-lower-ground": lambda side: (
        "The surcharge loads the crest and "
        + (f"all the ground to its {side}" if side else "the ground between")
        + ", where that is lower too."
    ),
    "zone-outside-ground": lambda number, name: (
        f"The outline of {label('zone', number, name)} lies above the ground, under the firm base "
        "or inside later zones, so it plays no part. Its points are [x, elevation], not depths."
    ),
    "soil-sliver": lambda number, name, thickness, start, end: (
        f"A sliver of {name or label('layer', number)}, about {thickness:.2g} m thick, runs from "
        f"x = {start:.6g} m to {end:.6g} m. If rounding left it, let the zones overlap and reach "
        "above the ground."
    ),
}

WORDS: Table = UNUSUAL_VALUES | SITE
