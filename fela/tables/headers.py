"""This module identifies each column of a soil table from its English or Chinese header."""

import re
from dataclasses import dataclass, replace

from fela.tables.units import ABOVE_DATUM, ANY_UNIT, UNITS, squeeze_text

_SETS = {
    "cq": "cq|eq|(?:直剪)?(?:固结快剪|固快)|consolidatedquick",
    "effective": "effective|eff|有效(?:应力)?|drained",
    "cu": "cu|(?:三轴)?固结不排水|consolidatedundrained",
    "undrained": "undrained|uu?",
}
_ANY_SET = "|".join(_SETS.values())
_OF_LAYER = "(?:of)?(?:layer|stratum|strata|unit)?"
_TOP = f"(?:layer|stratum)?(?:top|from){_OF_LAYER}"
_BOTTOM = f"(?:layer|stratum)?(?:bottom|base|bot|to){_OF_LAYER}"
_LEVEL = "(?:elevations?|elev|el|(?:reduced)?levels?|rl)"
_WEIGHT = "(?:unitweight|unitwt|weightdensity|density|weight)"
_SU = "(?:undrained(?:shear)?strength(?:[sc]u)?|(?:shearstrength)?su|不排水抗剪强度(?:[sc]u)?)"


def _weight(words: str, subscripts: str) -> str:
    """Return a pattern for a kind of unit weight or density, in words, as a symbol, or both."""
    symbol = f"(?:gamma|rho)(?:{words}|{subscripts})"
    return (
        f"(?:(?:{words}){_WEIGHT}|{_WEIGHT}(?:{words}))(?:{symbol}|gamma|rho)?|{_WEIGHT}?{symbol}"
    )


# For each field: its dimension, its usual squeezed headers, and others that give way to those.
_FIELDS = {
    "name": (
        "text",
        "name|(?:soil|layer)(?:name)?|stratum|description|(?:岩?土层|地层|土)(?:名称)?",
        "(?:soil|material|stratum|strata|layer|unit)(?:type|description|name|layer)?|lithology"
        "|formation|geology|(?:soil|geological|geologic|geotechnical)unit",
    ),
    "borehole": (
        "text",
        "(?:borehole|boring|bh|hole)(?:id|no|number|name)?|locaid|钻孔(?:编号)?",
        "",
    ),
    "kind": ("text", "(?:soil)?kind|土类", ""),
    "water": ("text", "water|水土计算|水土分合算", "drainage(?:type|conditions?)?"),
    "top": (
        "length",
        "top(?:depth)?|depth(?:to)?top|(?:depth)?from|层顶(?:埋深|深度)?",
        f"(?:depth(?:to|of|at)?)?{_TOP}|{_TOP}depth",
    ),
    "bottom": (
        "length",
        "(?:bottom|base)(?:depth)?|depth(?:to)?(?:bottom|base)|(?:depth)?to|层底(?:埋深|深度)?",
        f"(?:depth(?:to|of|at)?)?{_BOTTOM}|{_BOTTOM}depth",
    ),
    "thickness": (
        "length",
        "(?:layer)?thickness|层厚|(?:土层)?厚度",
        f"(?:stratum)?thick(?:ness)?{_OF_LAYER}",
    ),
    "depth": ("length", "depths?(?:range)?|埋深|深度", "depthinterval"),
    "top_elevation": (
        "elevation",
        f"{_TOP}{_LEVEL}|{_LEVEL}(?:of|at|to)?{_TOP}|层顶(?:标高|高程)",
        _TOP,  # with a unit such as m AOD
    ),
    "bottom_elevation": (
        "elevation",
        f"{_BOTTOM}{_LEVEL}|{_LEVEL}(?:of|at|to)?{_BOTTOM}|层底(?:标高|高程)",
        _BOTTOM,
    ),
    "elevation": ("elevation", f"{_LEVEL}(?:range)?|标高|高程", ""),
    "unit_weight": (
        "weight",
        "(?:(?:total|bulk)?unitweight|(?:天然)?(?:重度|容重))(?:gamma)?|gamma",
        _weight("total|bulk|moist|natural|unsaturated|unsat|soil", "[tbmn]|tot|nat")
        + "|(?:unitwt|weightdensity|density)(?:gamma|rho)?|rho",
    ),
    "saturated_unit_weight": ("weight", _weight("saturated|sat", "r") + "|饱和(?:重度|容重)", ""),
    "dry_unit_weight": ("weight", _weight("dry", "d"), ""),
    "wet_unit_weight": ("weight", _weight("wet", "wet"), ""),
    "k0": (
        "ratio",
        "k[0o]|静止[土侧]压力系数(?:k0)?",
        "(?:coefficientof)?earthpressureatrest(?:k[0o])?",
    ),
    "cohesion_gradient": ("gradient", "cohesiongradient", ""),
    "tensile_strength": ("stress", "tensilestrength|抗拉强度", ""),
    "dilation_angle": ("angle", "dilation(?:angle)?|剪胀角", ""),
    "head_depth": ("length", "headdepth|piezometricdepth|水头埋深|承压水位埋深", ""),
    "permeability": (
        "speed",
        "(?:horizontal)?(?:permeability|hydraulicconductivity)(?:k[hx]?)?|(?:水平)?渗透系数(?:kh?)?",
        "",
    ),
    "vertical_permeability": (
        "speed",
        "vertical(?:permeability|hydraulicconductivity)(?:k[vz]?)?|(?:垂直|竖向)渗透系数(?:kv?)?",
        "",
    ),
    "su": ("stress", f"{_SU}(?:at)?(?:top)?|cu(?:at)?top", ""),
    "su_bottom": ("stress", f"(?:{_SU}|cu)(?:at)?(?:bottom|base|bot)", ""),
    "su_gradient": ("gradient", f"(?:{_SU}|cu)(?:gradient|increase|inc)|d[sc]udz", ""),
    "cohesion": (
        "stress",
        "(?:cohesion|[黏粘内]聚力)c?|c",
        "(?:apparent)?cohesion(?:intercept)?c?",
    ),
    "friction_angle": (
        "angle",
        "(?:friction(?:angle)?|内?摩擦角)(?:phi)?|phi",
        "(?:angleof(?:internal)?(?:friction|shear(?:ing)?resistance)|internalfriction(?:angle)?)"
        "(?:phi)?|phiangle",
    ),
}
STRENGTHS = ("cohesion", "friction_angle")
_QUALIFIER = "(?:characteristic|design|average|mean|peak|criticalstate)?"


@dataclass(frozen=True)
class Column:
    """A column of a soil table has a header, which identifies its field and its unit.

    `strength` is the set to which a cohesion or friction angle belongs, or "" if none is named. A
    column that is not `usual` gives way to a usual one for the same field. `by_partner` marks a
    plain c beside φ′, or a plain φ beside c′.
    """

    header: str
    field: str
    strength: str = ""
    unit: str = ""
    usual: bool = True
    by_partner: bool = False

    @property
    def dimension(self) -> str:
        return _FIELDS[self.field][0]

    @property
    def key(self) -> tuple[str, str]:
        return self.field, self.strength


def _pattern(field: str, usual: bool) -> re.Pattern[str]:
    dimension, names, others = _FIELDS[field]
    sets = _ANY_SET if field in STRENGTHS else ""
    before = after = ""
    if not usual:
        names = f"{names}|{others}" if others else names
        if dimension in ("weight", "stress", "angle"):
            before = _QUALIFIER
            after = "(?:peak|pk?|cv|cs|crit)?" * (field == "friction_angle")
            after += "(?:k|ref)??"  # lazy, or it would take the k of kPa and kN/m³
    units = "|".join(UNITS[dimension])
    start = "(?!uc)"  # UC is the unconfined compressive strength, which is twice su
    return re.compile(
        f"{start}{before}({sets})?{before}(?:{names})({sets})?{after}(?:in)?({units})?"
    )


_PATTERNS = {(field, usual): _pattern(field, usual) for usual in (True, False) for field in _FIELDS}


def identify(header: str, group: str = "") -> Column | None:
    """Identify a header. `group` is the heading above it, which may name a set of strengths."""
    squeezed = squeeze_text(header)
    for (field, usual), pattern in _PATTERNS.items():
        if match := pattern.fullmatch(squeezed):
            column = Column(header, field, unit=match[3] or "", usual=usual)
            if field not in STRENGTHS:
                return column
            label = match[2] or match[1] or squeeze_text(group)
            suffix = "(?:shear|strengths?|stress|parameters|tests?|强度|指标|试验|剪)*"
            named = (
                name for name, words in _SETS.items() if re.fullmatch(f"({words}){suffix}", label)
            )
            return replace(column, strength=next(named, ""))
    return None


def identify_under(header: str, group: str) -> Column | None:
    """Identify a header together with the heading above it, as "From" under "Depth (ft)"."""
    title, heading = squeeze_text(header), squeeze_text(group)
    if not title or not heading or title in ANY_UNIT or title == heading:
        return None
    cuts = [cut for cut in range(len(heading), 0, -1) if heading[cut:] in ANY_UNIT | {""}]
    for words, unit in ((heading[:cut], heading[cut:]) for cut in cuts):
        if column := identify(words + title + unit) or identify(title + words + unit):
            return replace(column, header=f"{group} {header}")
    return None


def with_unit(column: Column, unit: str) -> Column:
    """Give a column its unit. A top or a bottom above a datum becomes an elevation."""
    if unit in ABOVE_DATUM and column.field in ("top", "bottom"):
        return replace(column, field=f"{column.field}_elevation", unit=unit)
    return replace(column, unit=unit)
