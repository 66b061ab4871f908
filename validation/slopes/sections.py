"""Published sections with zones, a crack or a pond, by the slices and by the bounds.

The inputs and the values are as the verification notes of xslope quote them.
"""

from dataclasses import replace

import analytic
import fela
from analytic.site import Crack, Site, Slope, Zone
from fela.text.wording import format_lower, format_upper
from validation.slopes.sites import site
from validation.study import markdown

GAP, STEPS = 0.5, 8
TOLERANCE = 0.03
METHODS = ("bishop", "spencer", "sarma", "janbu-generalised")

_CRACKED = Slope(
    surface=((20, 25), (30, 25), (50, 35), (70, 35)),
    crack=Crack(depth=3.814, water=True),  # Rankine's 2c/γ · tan(45° + φ/2)
)
_DIPPING = Slope(
    surface=((0, 15), (18, 15), (48, 35), (96, 35)),
    base_depth=32,
    zones=tuple(
        Zone(outline=outline, unit_weight=18.82, cohesion=cohesion, friction_angle=friction)
        for outline, cohesion, friction in (
            (((24, 19), (72, 35), (48, 35)), 29.4, 12),
            (((0, 3), (96, 35), (96, 3)), 294, 40),
        )
    ),
)
_CLAY = Slope(surface=((0, 0), (20, 10)), base_depth=20)
_DAM = Slope(surface=((0, 0), (65.5, 21.3), (72.8, 21.3), (124.4, 0)), base_depth=28.6)
_FILL = [(28.6, 18.2, 13.8, 37)]

PROBLEMS: dict[str, tuple[Site, float]] = {
    "ACADS 1(b)": (site([(30, 20, 32, 10)], slope=_CRACKED), 1.596),
    "Arai and Tagyo 2": (site([(32, 18.82, 9.8, 5)], slope=_DIPPING), 0.417),
    "Griffiths and Lane 4, uniform": (site([(20, 20, 50, 0)], slope=_CLAY), 1.47),
    "Griffiths and Lane 4, firmer below": (
        site([(10, 20, 50, 0), (20, 20, 100, 0)], slope=_CLAY),
        2.10,
    ),
    "Griffiths and Lane 6, full": (site(_FILL, slope=replace(_DAM, pond_depth=(4.2, 21.3))), 1.9),
    "Griffiths and Lane 6, empty": (site(_FILL, slope=_DAM), 2.4),
}


def check() -> tuple[list[str], bool]:
    rows, misses, passed = [], [], True
    for name, (case, published) in PROBLEMS.items():
        factors = [analytic.slope.METHODS[method](case).safety_factor for method in METHODS]
        bounds = fela.bounds(case, gap=GAP, steps=STEPS, max_time=3600)
        middle = (bounds.lower + bounds.upper) / 2
        errors = [factors[0] / middle - 1, middle / published - 1]
        passed &= bounds.certified and abs(errors[0]) <= TOLERANCE
        misses += [name] * (abs(errors[1]) > TOLERANCE)
        rows.append(
            [
                *(name, f"{published:g}", *(f"{factor:.3f}" for factor in factors)),
                *(format_lower(bounds.lower), format_upper(bounds.upper)),
                *(f"{error:+.1%}" for error in errors),
            ]
        )
    header = ["problem", "published", *METHODS, "lower", "upper"]
    header += ["bishop against the middle", "the middle against published"]
    return [
        "# Published sections, by the slices and by the bounds",
        f"The bounds run to ±{GAP:g}% or for {STEPS} steps. Bishop's F must lie within "
        f"{TOLERANCE:.0%} of the middle of the bracket. The published value of ACADS 1(b) is "
        "Slide2's, by Bishop's method; the referees gave 1.65. Those of Griffiths and Lane 4 are "
        "from Taylor's charts.",
        markdown(header, rows),
        f"More than {TOLERANCE:.0%} from the published value: {'; '.join(misses) or 'none'}.",
    ], passed
