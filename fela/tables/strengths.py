"""This module chooses each soil row's strength: drained or undrained, and from which tests."""

from typing import Any

from analytic.errors import InputError
from analytic.notices import Notice
from fela.tables.columns import Columns
from fela.tables.headers import STRENGTHS
from fela.tables.records import SU_FIELDS, SoilRow
from fela.tables.units import squeeze_text
from fela.text import notice

_WATER = {
    "separate": ("separate", "drained", "effective", "分算", "水土分算"),
    "combined": ("combined", "undrained", "total", "合算", "水土合算"),
}


class Strengths:
    """This class reads each row's strength from the set that was `asked` for, or else the first.

    Plain "c" and "phi" columns stand for whichever set is asked for. A row with no such strengths
    takes its su. "undrained" reverses that order: su first, and c and φ in the rows with no su.
    """

    def __init__(self, records: list[SoilRow], columns: Columns, asked: str | None) -> None:
        present = [
            name
            for name in ("", "cq", "effective", "cu")
            if any(name in record.strengths for record in records)
        ]
        has_su = any("su" in record.values or record.su_errors for record in records)
        if asked == "cu" and has_su and "cu" not in present and present != [""]:
            asked = "undrained"  # the table has no other cu
        self.asked = asked
        self.notes: list[Notice] = []
        self._columns = {column.key: column for column in columns.values()}
        self._plain = present == [""]
        self.chosen = asked or next(iter(present), "")
        if asked == "undrained" and has_su:
            self.chosen = "effective" if "effective" in present else next(iter(present), "")
        elif asked == "undrained" or (asked and asked not in present and not self._plain):
            names = [repr(name) if name else "plain c and phi" for name in present]
            raise InputError(
                f"strength = {asked!r}, but no layer has those strengths, from "
                f"{records[0].place} down; the table has "
                f"{' and '.join(names + ['su'] * has_su) or 'none'}"
            )
        elif asked and self._plain:
            for record in records:
                record.strengths[asked] = record.strengths.pop("", {})
        if asked in (None, "undrained") and len(present) > 1:
            self.notes.append(notice("strengths-chosen", strength=self.chosen, asked=asked))

    def read(self, record: SoilRow, top: float, water: str) -> tuple[dict[str, Any], Notice | None]:
        """Return the row as a layer's keys, and how it was interpreted if that needs saying."""
        values = record.values
        stated = _water(values["water"]) if "water" in values else None
        used = "effective" if self.chosen == "cu" and "cu" not in record.strengths else self.chosen
        pair = record.strengths.get(used, {})
        # Tables also fill what does not apply with zeros.
        has_su = "su" in values and any(values.get(name) for name in SU_FIELDS)
        has_pair = bool(pair.get("friction_angle") or (len(pair) == 2 and pair["cohesion"]))
        marked = squeeze_text(values.get("water", "")).startswith("undrained")
        wants_su = marked or (self.asked == "undrained" and stated != "separate")
        layer = {name: value for name, value in values.items() if name not in SU_FIELDS}
        has_su = has_su or bool(record.su_errors)
        if has_su and (wants_su or not has_pair):
            if record.su_errors:
                raise record.su_errors[0]
            if stated == "separate":
                raise InputError(f"it is marked {values['water']!r}, but has only su")
            layer |= _undrained(record, top)
            angle = layer["friction_angle"]
            return layer, notice("read-as-su", friction_angle=angle)

        layer["water"] = "separate" if used == "effective" else stated or water
        layer |= pair
        blank = None
        if len(pair) < 2:
            blank = self._fill_blank(record, layer, used, has_su)
            if layer["friction_angle"] == 0 and stated is None:
                layer["water"] = "combined"
        drained = layer["water"] == "separate"
        su_unused = has_su and self.asked is None and stated is None
        how = {"blank": blank, "su_unused": su_unused, "mark_unused": marked and drained}
        if not (any(how.values()) or ("su", "") in self._columns):
            return layer, None
        return layer, notice("read-as-c-phi", drained=drained, **how)

    def _fill_blank(self, record: SoilRow, layer: dict[str, Any], used: str, has_su: bool) -> str:
        """Set a sand's blank c, or a clay's blank φ, to 0, and return its key."""
        missing = [name for name in STRENGTHS if name not in layer]
        source = "" if self._plain else used
        cohesion = self._columns.get(("cohesion", source))
        if missing == ["cohesion"]:
            if has_su and cohesion is None and not source and self.asked in (None, "cu"):
                raise InputError(
                    "its undrained strength and friction angle may be a pair or alternatives; "
                    'set strength = "undrained" or "drained" in [ground], or head the first c'
                )
            elsewhere = any(field == "cohesion" for field, _ in self._columns)
            allowed = source in ("", "effective") and (cohesion is not None or not elsewhere)
        else:
            plain = cohesion is not None and (not source or cohesion.by_partner)
            allowed = len(missing) == 1 and plain and ("friction_angle", source) in self._columns
        if not allowed or record.errors & set(missing):
            sets = used if used == self.chosen else "cu or effective"
            su = ", and it has no su" if ("su", "") in self._columns else ""
            raise InputError(f"the {sets or 'plain'} strengths lack {' and '.join(missing)}{su}")
        layer[missing[0]] = 0.0
        return missing[0]


def _water(word: str) -> str:
    """Translate a word for drainage. An unknown one is passed on, for the layer to refuse."""
    return next(
        (name for name, words in _WATER.items() if squeeze_text(word).startswith(words)), word
    )


def _undrained(record: SoilRow, top: float) -> dict[str, Any]:
    values = record.values
    angle = record.strengths.get("undrained", {}).get("friction_angle", 0.0)
    layer = {"cohesion": values["su"], "friction_angle": angle, "water": "combined"}
    gradients = [values[name] for name in ("su_gradient", "cohesion_gradient") if name in values]
    if len(gradients) == 2 and not values["cohesion_gradient"]:
        gradients.pop()  # a material set fills the drained increment with 0
    if "su_bottom" in values and values["bottom"] > top:
        gradients.insert(0, (values["su_bottom"] - values["su"]) / (values["bottom"] - top))
    if gradients and max(gradients) - min(gradients) > 0.05 * max(map(abs, gradients)):
        raise InputError("its columns give different gradients of su; keep one")
    if "dilation_angle" in values and not angle:
        layer["dilation_angle"] = None  # it belongs with the drained strengths
    return layer | ({"cohesion_gradient": gradients[0]} if gradients else {})
