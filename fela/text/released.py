"""This module gives codes and values to the sentences that releases before 0.2.0 saved.

Results of formats 1 and 2, and the sweeps and data sets of those releases, hold warnings as text
alone. This is the only module that reads a sentence. Its patterns are frozen: they follow what was
released, and must not follow a rewording. A sentence that fits none keeps the code "text".
"""

import re
from ast import literal_eval
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from analytic.notices import PLAIN_TEXT, Notice
from fela.text.wording import format_length, format_lower, format_upper

SUPERSEDED = "first-firm-base", "first-fixed-block", "first-tension", "first-weight-may-hold"
"""These codes are for caveats of the first release that are now derived in another form."""

_NUMBER = r"(?:none|-?infinity|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
_PLACE = (
    r"(?:(?:layer {layer:g}|zone {zone:g}|patch {patch:g})(?: \(.*\))?|soil {group:repr}"
    r"|{table:table}): "
)
_PLACE_KEYS = "layer", "zone", "patch", "group", "table"
_WEIGHT = _PLACE + "{key:word} {value:g} "
_NAME = r"(?: \({name:repr}\))?"
_STRETCH = (
    "(?:everywhere|left of x = {end:.4g} m|right of x = {start:.4g} m"
    "|between x = {start:.4g} m and {end:.4g} m)"
)
_SLIVER = ", about {thickness:.2g} m thick, runs from x = {start:.6g} m to {end:.6g} m"
_ANCHOR_KEYS = {"capacity": "design force", "bond_length": "as bonded", "pull_out": "a pull_out"}

# Each is a code, a regular expression for the sentence's opening, and any values that it implies.
# In an expression, {name:kind} is a value. Its kind is one of `_KINDS`, or a format for a number.
_SENTENCES: tuple[tuple[Any, ...], ...] = (
    ("weight-in-tonnes", _WEIGHT + "looks like t/m³ or g/cm³, which would be {as_weight:.3g} "),
    ("weight-in-kilograms", _WEIGHT + "looks like kg/m³"),
    ("weight-unusual", _WEIGHT + "is outside the usual {least:g} to {most:g};"),
    ("saturated-weight-low", _PLACE + "saturated_unit_weight is under unit_weight"),
    ("lighter-than-water", _PLACE + "it is lighter than water"),
    ("friction-in-radians", _PLACE + "friction_angle {value:g} looks like radians"),
    ("friction-high", _PLACE + "friction_angle {value:g}° is higher"),
    ("cohesion-in-mpa", _PLACE + "cohesion {value:g} looks like MPa, which would be {as_kpa:g} "),
    ("cohesion-high", _PLACE + "cohesion {value:g} is that of rock"),
    ("k0-high", _PLACE + "k0 {value:g} is higher"),
    ("length-in-millimetres", _WEIGHT + "is very large"),
    ("layers-end-above-floor", "the layers end at {bottom:g} m, above the floor at {floor:g} m"),
    ("patch-y-ignored", "in plane strain a patch runs the whole way"),
    ("base-replaces-layers", "The firm base at {depth:g} m .*? of layer {number:g}" + _NAME),
    ("phreatic-sets-pond-side", "The phreatic line sets only {seepage:heads}which side"),
    ("water-line-follows-ground", "The water line follows the ground"),
    ("water-line-raised", "Where the water line lies under the pond's level"),
    ("water-line-straight", "With no phreatic line, the water line runs straight"),
    (
        "pond-kept-out",
        f"The phreatic line keeps the pond from the ground {_STRETCH}, "
        "(?:which is dry|and puts tail water there, up to {level:.4g} m)",
    ),
    ("pond-in-several-hollows", r"The pond stands {stretches:stretches}\. To keep"),
    ("seam-outside-ground", "The seam lies wholly above the ground"),
    (
        "line-load-spread",
        r"No soil can carry a true line load, so loads\[{number:g}\] is spread over {width:.4g} m "
        r"\(width\), as {pressure:.4g} kPa",
    ),
    ("surcharge-on-lower-ground", "The surcharge loads the crest and (?:all .* its {side:word})?"),
    ("zone-outside-ground", "The outline of zone {number:g}" + _NAME + " lies above the ground"),
    ("soil-sliver", "A sliver of layer {number:g}" + _SLIVER),
    ("soil-sliver", "A sliver of {name:text}" + _SLIVER),
    ("slurry-as-fluid", "The bounds treat the slurry as a fluid"),
    ("foundation-at-depth", "A foundation at depth adds its pressure"),
    ("water-follows-trench-ground", "The water table follows the ground where that is lower"),
    ("water-above-slurry", "The water table is above the level of any slurry"),
    ("slip-surface-unused", "The bounds find their own mechanism"),
    ("shaken-one-way", "The bounds are for the whole section, shaken to the {face:word}"),
    ("face-unused", 'With no seismic force, face = "{face:word}" does not narrow'),
    ("level-ground-slides", "Level ground that is shaken .* F = {factor:.3g}, {depth:.4g} m below"),
    (
        "ramp-in-steps",
        r"On sloping ground the ramp of loads\[{load:g}\] .* 1/{steps:g} .* "
        "within {deviation:.3g} kPa",
    ),
    ("no-facing-plate", "A nail or geogrid with no plate"),
    ("crack-placed", "The crack is put at x = {x:.6g} m"),
    ("no-seepage-round-wall", "Pore pressures are hydrostatic from the floor"),
    ("circle-as-polygon", "The circle is a regular polygon of {sides:g} .* -0.29% and [+]0.14%"),
    ("dry-gap-behind-wall", "Where undrained soil parts from the wall"),
    ("gravity-wall-as-ring", "The gravity wall is one rigid ring"),
    ("supports-without-wall", "With no wall, the bounds hold .* so {keys:and} (?:was|were) not"),
    ("single-strut", "strut_depth is taken as the only strut"),
    (
        "anchor-defaults",
        "For {anchor:text}, the bounds take (?:(?=.*its outer {bonded_length:.4g} m))?"
        "{keys:anchor}$",
    ),
    ("embedded-footing", "The footing is a block from the ground"),
    ("one-admissible-state", "The moments and the forces in the supports are one admissible"),
    ("struts-in-tension", "The stress field has {struts:and} in tension"),
    ("seepage-approximate", "The pore pressures are those of a finite-element solution"),
    ("seepage-recharged", "The water table is kept up all round the pit"),
    ("seepage-sides", "The water stands undisturbed at the sides"),
    ("weight-by-water-table", "saturated_unit_weight holds under the given water table"),
    ("given-field", "The {kind:key} is linear between (?:the points of {file:text}, in|samples)"),
    ("davis-approximation", "Non-associated flow enters by Davis's reduced strengths"),
    ("user-criterion", "The criterion of {soils:commas} is the user's own"),
    ("tension-allowance", "The stress field uses a trace of tensile .* about {percent:up2}% here"),
    ("block-ends-with-field", "The block is fixed where it ends"),
    ("block-with-fixed-ends", "The block has fixed ends"),
    ("block-with-fixed-sides", "The block has fixed sides"),
    ("block-on-firm-base", "The ground under the slope is too weak .* that continues the block"),
    ("open-end", "No stress field was proved", {"missing": "stress"}),
    ("open-end", "No mechanism was proved", {"missing": "velocity"}),
    ("mechanism-at-edge", "The mechanism reaches the edge of the meshed block"),
    ("suction", "A weight below zero is a suction"),
    ("other-end-unexamined", "The bounds are on the largest load", {"quantity": "load"}),
    ("other-end-unexamined", "The bounds are on the least weight", {"quantity": "slurry-weight"}),
    ("other-end-unexamined", "The bounds are on .* Weight may also", {"quantity": "gravity"}),
    (
        "assumed-supports",
        "The (?:lower|upper) bound assumes (?=a firm|fixed)"
        "(?:a firm base {base_depth:depth} m below the highest ground)?"
        "(?:(?: and )?fixed sides at x = {sides:inward} m)?"
        "(?:(?: and )?fixed ends at y = {ends:inward} m)?"
        "(?:.* (?:the bounds are {lower:down} to|the upper bound is) {upper:up})?",
    ),
    (
        "two-faces",
        r"(?:The {governing:word} face )?{decided:governs}.*?The slope is shaken toward each face"
        "(?:(?=.* left face {left:bracket}))?(?:(?=.* right face {right:bracket}))?",
    ),
    (
        "other-end",
        "The ground (?:also collapses if .* less than {lower:down}(?:.* stand at {upper:up})?"
        "|also collapses if .* more than {upper:up}(?:.* stand at {lower:down})?"
        "|may also collapse if .* is (?:less than {upper:up}|more than {lower:down}|far))",
    ),
    ("no-collapse", "The ground cannot collapse", {"quantity": "safety-factor"}),
    ("no-collapse", "More weight does not .* at {stands_at:.2g} times", {"quantity": "gravity"}),
    ("no-collapse", "More load does not .* under {stands_at:.2g} kPa", {"quantity": "load"}),
    ("wall-broken-by-water", "The wall cannot stand in any soil"),
    ("body-cannot-stand", "The body {body:repr} cannot stand on any soil"),
    ("soil-boils", r"The soil boils at \({point:point}\)"),
    ("face-pushed-out", "The soil cannot .* from {top:.4g} m to {bottom:.4g} m deep: the pore"),
    ("open-face-fails", "The soil cannot .* from {top:.4g} m to {bottom:.4g} m deep: nothing"),
    ("open-face-fails", "The soil cannot .* depth of (?={top:.4g}){bottom:.4g} m: nothing"),
    ("first-mesh-size", "The first mesh has the {cells:d} cells that .*, not {elements:d}"),
    ("mesh-coarsened", "The mesh of {before:d} cells was replaced by one of {after:d}"),
    ("step-failed", "The {side:word} step on {elements:d} elements gave no bound: {error:text}.$"),
    ("unfinished", "This was saved before the run ended"),
    ("gap-not-reached", "The refinement ended before the gap reached {gap:g}%"),
    ("block-too-small", "The lower bound is held back by the size of the meshed block"),
    ("bound-discarded", "A bound in the folder did not verify"),
    ("bound-kept", "Kept from an earlier run:"),
    ("folder-is-tighter", "An earlier run of this case proved"),
    ("first-firm-base", ".* so the bounds are for a firm base {depth:.4g} m"),
    ("first-fixed-block", ".* the sides and the base of the block are fixed"),
    ("first-tension", "The lower bound is proved for a tensile strength of {tension:.1e} kPa"),
    ("first-weight-may-hold", "The bounds are on .* Weight also strengthens frictional soil"),
)


class _Kind(NamedTuple):
    """A kind of value has a pattern, a way to read it, and the rounding that printing gave it."""

    pattern: str
    read: Callable[[str], Any] = str
    rounded: Callable[[Any], Any] = lambda value: value


def _number(text: str) -> float | None:
    if text.endswith(("none", "infinity")):
        return None
    return int(text) if text.isdecimal() else float(text)


def _printed(*formats: Callable[[float], str]) -> _Kind:
    """Return the kind of a number that was printed so, or of a pair with a format for each."""
    if len(formats) == 1:
        return _Kind(_NUMBER, _number, lambda value: _number(formats[0](value)))
    return _Kind(
        f"{_NUMBER} (?:to|and) {_NUMBER}",
        lambda text: [_number(part) for part in text.split()[::2]],
        lambda pair: [x and _number(show(x)) for show, x in zip(formats, pair, strict=True)],
    )


_KINDS = {
    "text": _Kind(".+?"),
    "word": _Kind(r"\w+"),
    "table": _Kind(r"slope: crack|\w+", lambda text: text.replace(": ", ".")),
    "key": _Kind(r"[\w ]+?", lambda text: text.replace(" ", "_")),
    "repr": _Kind("""(?:'.*?'|".*?")""", literal_eval, lambda name: name or None),
    "heads": _Kind("(?:the heads at the sides, and )?", bool),
    "governs": _Kind("(?:governs)?", bool),
    # A name may hold the separator, so the derived names are split as the saved ones are.
    "and": _Kind(".+?", lambda text: text.split(" and "), lambda x: " and ".join(x).split(" and ")),
    "commas": _Kind(".+?", lambda text: text.split(", "), lambda x: ", ".join(x).split(", ")),
    "anchor": _Kind(".+", lambda text: [k for k, words in _ANCHOR_KEYS.items() if words in text]),
    "point": _Kind(
        ".+?",
        lambda text: literal_eval(f"[{text}]"),
        lambda point: [float(f"{x:g}") for x in point],
    ),
    "stretches": _Kind(
        ".+?",
        lambda text: [_stretch(part) for part in text.split(", and ")],
        lambda pairs: [[x and float(f"{x:.4g}") for x in pair] for pair in pairs],
    ),
    "down": _printed(format_lower),
    "up": _printed(format_upper),
    "up2": _printed(lambda value: format_upper(value, 2)),
    "bracket": _printed(format_lower, format_upper),
    "depth": _printed(lambda depth: format_length(depth, format_lower)),
    "inward": _printed(
        lambda x: format_length(x, format_upper), lambda x: format_length(x, format_lower)
    ),
}


def read_sentence(text: str) -> Notice:
    """Return a released sentence as a notice, with its own text and its rounded numbers."""
    for code, pattern, *implied in _SENTENCES:
        with suppress(ValueError, SyntaxError):  # an edited value cannot be read
            values = _values(pattern, text) | dict(*implied)
            absent = {key for key in _PLACE_KEYS if values.get(key) is None}
            return Notice(text, code, {key: values[key] for key in values if key not in absent})
    return Notice(text, PLAIN_TEXT)


def read_warnings(data: dict[str, Any]) -> Iterator[Notice]:
    """Yield the warnings of a result.json of format 1 or 2.

    Format 2 put assumed supports down to the lower bound for a slurry weight too, which is mended.
    """
    for text in data["warnings"]:
        if data["quantity"] == "slurry-weight":
            text = text.replace("The lower bound assumes", "The upper bound assumes")
        yield read_sentence(text)


def says_the_same(released: Notice, derived: Notice) -> bool:
    """Return whether a released sentence has the derived code, and its values as they printed."""
    if released.code != derived.code or released.code == PLAIN_TEXT:
        return released.code == derived.code and released == derived
    values = dict(derived.values)
    if "value" in values:  # two sentences also gave the value in other units
        values |= {"as_weight": 9.81 * values["value"], "as_kpa": 1000 * values["value"]}
    patterns = (pattern for code, pattern, *_ in _SENTENCES if code == derived.code)
    for name, kind in dict(pair for each in patterns for pair in _compiled(each)[1]).items():
        if values.get(name) is not None:
            values[name] = kind.rounded(values[name])
    return all(values.get(name) == value for name, value in released.values.items())


@cache
def _compiled(pattern: str) -> tuple[re.Pattern[str], list[tuple[str, _Kind]]]:
    """Return the regular expression, and the name and the kind of each of its groups."""
    groups = []

    def group(placeholder: re.Match[str]) -> str:
        name, spec = placeholder.groups()
        kind = _KINDS.get(spec) or _printed(lambda value: format(value, spec))
        groups.append((name, kind))
        return f"({kind.pattern})"

    return re.compile(re.sub(r"\{(\w+):([\w.]+)\}", group, pattern), re.DOTALL), groups


def _values(pattern: str, text: str) -> dict[str, Any]:
    """Return the values in the text, with None for those of a part that it leaves out."""
    expression, groups = _compiled(pattern)
    if not (match := expression.match(text)):
        raise ValueError(text)
    parts = zip(groups, match.groups(), strict=True)
    read = {name: kind.read(part) for (name, kind), part in parts if part is not None}
    return {name: read.get(name) for name, _ in groups}


def _stretch(text: str) -> list[float | None]:
    ends = _values(_STRETCH, text)
    return [ends["start"], ends["end"]]
