"""Bounds in words, rounded outward, for the terminal, the pictures and the report."""

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # `fela --help` should not wait for NumPy
    from fela.model import Truncation

QUANTITIES = {
    "safety-factor": ("safety factor", ""),
    "gravity": ("multiplier on all weights", ""),
    "load": ("collapse load", " kPa"),
    "slurry-weight": ("least slurry weight", " kN/m³"),
}
OTHER_END = {
    "gravity": ("the multiplier on all weights", "less"),
    "load": ("the load", "less"),
    "slurry-weight": ("the slurry's unit weight", "more"),
}


def safe_end(quantity: str, *, other_end: bool = False) -> str:
    """Returns "lower" or "upper": the bound that a stress field proves, which is the safe one.

    The ground stands up to a limit on F, a load or a weight, but down to a limit on the slurry's
    weight. At the other end of the range over which it stands, the two swap.
    """
    return "upper" if (quantity == "slurry-weight") != other_end else "lower"


def safe_end_sentence(quantity: str) -> str:
    """Returns a sentence that names the safe end, for a table or a chart of several brackets."""
    return f"The safe end of the {QUANTITIES[quantity][0]} is the {safe_end(quantity)} bound."


def safe_values(result: Mapping[str, Any]) -> str:
    """Returns the safe end and its value, also of any other end, from the data of result.json."""
    quantity = result["quantity"]

    def bound(bracket: Mapping[str, Any], end: str) -> str:
        if bracket[end] is None:
            is_infinite = bracket is result and result["statement"]  # the ground cannot collapse
            return f"{end} bound, which is {'infinite' if is_infinite else 'not proved'}"
        rounded = format_lower if end == "lower" else format_upper
        digits = _digits(bracket["gap_percent"])
        return f"{end} bound, {rounded(bracket[end], digits)}{QUANTITIES[quantity][1]}"

    text = f"the {bound(result, safe_end(quantity))}"
    if other := result["other_end"]:
        too = "too heavy a slurry" if quantity == "slurry-weight" else "too little load or weight"
        text += (
            f"; against {too}, the other end's {bound(other, safe_end(quantity, other_end=True))}"
        )
    return text


def domain(result: Mapping[str, Any]) -> str:
    """The ground that the bracket holds for. `result` is the data of result.json."""
    if result["truncation"]:
        return f"assuming {_supports(**result['truncation'])}"
    if result["domain"] == "model":
        return "for the meshed body with its supports"
    structure = result["case"] and (result["case"].get("slope") or result["case"].get("excavation"))
    if structure and structure.get("base_depth") is not None:
        return "for ground of unlimited extent on the given firm base"
    return "for the half-space"


def assumed_supports(truncation: "Truncation") -> str:
    return _supports(truncation.base_depth, truncation.sides, truncation.ends)


def qualifiers(result: Mapping[str, Any]) -> tuple[str, ...]:
    """What belongs beside the bracket, from the data of result.json."""
    found = []
    if result["truncation"]:
        supports = _supports(**result["truncation"])
        found.append(
            f"The {safe_end(result['quantity'])} bound assumes {supports}, which the case does not "
            f"give. {half_space_bounds(result)}"
        )
    if result.get("tension_trace"):
        found.append(tension_trace(result))
    if result["faces"]:
        found.append(_faces(result))
    if result["other_end"]:
        found.append(other_end(result))
    return tuple(found)


def tension_trace(result: Mapping[str, Any]) -> str:
    return (
        f"The {safe_end(result['quantity'])} bound is proved only for a trace of tensile strength, "
        f"{result['tension_trace']:g} kPa, where the soil was given none. For soil with none "
        "at all it may be on the unsafe side."
    )


def half_space_bounds(result: Mapping[str, Any]) -> str:
    (lower, upper), unit = _ends(result["half_space"]), QUANTITIES[result["quantity"]][1]
    ground = "the half-space" if result["truncation"]["base_depth"] else "ground with no such sides"
    if result["truncation"].get("ends"):
        ground = "ground with no such ends"
    if lower is not None:
        return f"For {ground}, the bounds are {format_bracket(lower, upper)}{unit}."
    if upper is None:
        return f"For {ground}, nothing is proved."
    return f"For {ground}, the upper bound is {format_upper(upper)}{unit}; the lower is open."


def other_end(result: Mapping[str, Any]) -> str:
    (name, beyond), unit = OTHER_END[result["quantity"]], QUANTITIES[result["quantity"]][1]
    lower, upper = _ends(result["other_end"])
    if beyond == "less":
        fails = lower is not None and lower > 0 and format_lower(lower)
        stands = upper is not None and format_upper(upper)
    else:
        fails = upper is not None and format_upper(upper)
        stands = lower is not None and format_lower(lower)
    proved = f"It is proved to stand at {stands}{unit}." if stands else ""
    if fails:
        return (
            f"The ground also collapses if {name} is {beyond} than {fails}{unit}. {proved}".strip()
        )
    if stands:
        return f"The ground may also collapse if {name} is {beyond} than {stands}{unit}."
    return f"The ground may also collapse if {name} is far {beyond}."


def _faces(result: Mapping[str, Any]) -> str:
    faces, governing = result["faces"], result["governing_face"]
    each = "; ".join(f"{face} face {format_bracket(*_ends(own))}" for face, own in faces.items())
    text = f"The slope is shaken toward each face in turn: {each}."
    if governing is None:
        return text
    others = (own["lower"] for face, own in faces.items() if face != governing)
    if all(lower is not None and lower >= faces[governing]["upper"] for lower in others):
        return f"The {governing} face governs. {text}"
    return f"The {governing} face gives the upper bound, but either may govern. {text}"


def _supports(
    base_depth: float | None, sides: Sequence[float] | None, ends: Sequence[float] | None = None
) -> str:
    """Rounded inward, as a lower bound holds all the more with nearer supports."""
    parts = []
    if base_depth is not None:
        parts.append(f"a firm base {_length(base_depth, format_lower)} m below the highest ground")
    for name, pair in ("sides at x", sides), ("ends at y", ends):
        if pair is not None:
            left, right = _length(pair[0], format_upper), _length(pair[1], format_lower)
            parts.append(f"fixed {name} = {left} and {right} m")
    return " and ".join(parts)


def _length(value: float, rounded: Callable[[float, int], str]) -> str:
    """To a decimetre, or to three digits if that is finer: x may be a map coordinate."""
    text = rounded(round(value, 6), max(3, len(str(int(abs(value)))) + 1))
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def _ends(bracket: Mapping[str, Any]) -> tuple[float | None, float | None]:
    return bracket["lower"], bracket["upper"]


def bracket_with_gap(bounds: Mapping[str, Any], unit: str = "") -> str:
    gap = bounds["gap_percent"]
    if gap is None or not math.isfinite(gap):
        return f"{format_bracket(bounds['lower'], bounds['upper'])}{unit}"
    bracket = format_bracket(bounds["lower"], bounds["upper"], _digits(gap))
    return f"{bracket}{unit} (±{format_upper(gap, 2)}%)"


def _digits(gap_percent: float | None) -> int:
    """Returns enough significant digits that rounding does not hide a narrow gap."""
    return 4 if gap_percent is None or gap_percent > 0.5 else 5 if gap_percent > 0.05 else 6


def format_lower(value: float | None, digits: int = 4) -> str:
    """Rounded down, so that what is printed is still a lower bound."""
    return _rounded(value, digits, ROUND_FLOOR)


def format_upper(value: float | None, digits: int = 4) -> str:
    """Rounded up, so that what is printed is still an upper bound."""
    return _rounded(math.inf if value is None else value, digits, ROUND_CEILING)


def format_bracket(lower: float | None, upper: float | None, digits: int = 4) -> str:
    return f"{format_lower(lower, digits)} to {format_upper(upper, digits)}"


def _rounded(value: float | None, digits: int, rounding: str) -> str:
    if value is None or math.isnan(value):
        return "none"
    if math.isinf(value):
        return "infinity" if value > 0 else "-infinity"
    if value == 0:
        return "0"
    number = Context(prec=digits, rounding=rounding).create_decimal(repr(float(value)))
    size = number.adjusted()
    return f"{number:.{max(digits - 1 - size, 0)}f}" if -5 < size < 9 else f"{number:e}"
