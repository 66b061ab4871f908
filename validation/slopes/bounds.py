"""No mechanism's upper bound may fall under the finite-element lower bound."""

import analytic
import fela
from analytic.site import Excavation, Seam, Site, Slope
from fela.text.wording import format_lower, format_upper
from validation.slopes.sites import site
from validation.study import markdown

GAP, MAX_TIME = 1.0, 2.0
UNIFORM, CLAY = [(40, 20, 12.4, 20)], [(60, 20, 40, 0)]
LAYERS = [(4, 18, 5, 33), (9, 20, 22, 10), (40, 20, 15, 25)]
SEAM = Seam(top=((-15, -1), (50, -1)), thickness=0.5, cohesion=0, friction_angle=10)

# A firm base makes the meshed ground and the mechanisms' ground the same.
SLOPES = {
    "vertical cut in clay": site(CLAY, slope=Slope(height=10, angle=90, base_depth=20)),
    "45°, c–φ": site(UNIFORM, slope=Slope(height=10, angle=45, base_depth=20)),
    "30° in clay": site(CLAY, slope=Slope(height=10, angle=30, base_depth=20)),
    "ru 0.25": site(UNIFORM, slope=Slope(height=10, angle=30, base_depth=20, ru=0.25)),
    "seismic 0.15": site(UNIFORM, slope=Slope(height=10, angle=30, base_depth=15, seismic=0.15)),
    "drawdown": site(
        UNIFORM, slope=Slope(height=10, angle=30, base_depth=20, pond_depth=2, drawdown=4)
    ),
    "layers, water, load": site(LAYERS, 6, 10, slope=Slope(height=10, angle=40, base_depth=20)),
    "weak seam": site(
        [(40, 19, 28, 20)], slope=Slope(surface=((0, 0), (24, 12)), base_depth=20, seam=SEAM)
    ),
}
PITS = {
    "wide": site(CLAY, excavation=Excavation(depth=10, width=20, base_depth=40)),
    "narrow": site(CLAY, excavation=Excavation(depth=10, width=3, base_depth=30)),
    "shallow base, rough": site(
        CLAY, excavation=Excavation(depth=10, width=40, base_depth=14, rough=True)
    ),
    "embedded, weak layer": site(
        [(18, 20, 40, 0), (22, 20, 15, 0), (60, 20, 80, 0)],
        load=10,
        excavation=Excavation(depth=10, width=20, embedment=5, base_depth=35),
    ),
}
SLOPE_METHODS = ["log-spiral", "blocks-vertical", "blocks-inclined"]
SLOPE_METHODS += ["bishop", "spencer", "morgenstern-price"]
PIT_METHODS = ["heave-blocks", "terzaghi", "prandtl", "bjerrum-eide"]


def check() -> tuple[list[str], bool]:
    slopes, slope_margins = _table(SLOPES, SLOPE_METHODS, search="non-circular")
    pits, pit_margins = _table(PITS, PIT_METHODS)
    margins = slope_margins + pit_margins
    return [
        "# Slope and excavation methods beside the bounds",
        f"The bounds run to ±{GAP:g}% or for {MAX_TIME:g} s. Values in brackets claim no bound. "
        "Spencer and Morgenstern–Price use the non-circular search.",
        slopes,
        pits,
        f"{sum(margin < 0 for margin in margins)} of {len(margins)} upper bounds fall under the "
        f"finite-element lower bound. The closest is {min(margins):+.2%} from it.",
    ], min(margins) >= 0


def _table(sites: dict[str, Site], methods: list[str], **options: str) -> tuple[str, list[float]]:
    rows, margins = [], []
    for name, case in sites.items():
        bounds = fela.bounds(case, gap=GAP, max_time=MAX_TIME)
        if not bounds.certified:
            raise fela.errors.AnalysisError(f"{name}: the bounds are not certified")
        row = [name, format_lower(bounds.lower), format_upper(bounds.upper)]
        for result in analytic.evaluate(case, methods, **options).values():
            if isinstance(result, analytic.NotApplicable):
                row.append("-")
            elif getattr(result, "upper_bound", False):
                margins.append(result.safety_factor / bounds.lower - 1)
                row.append(format_upper(result.safety_factor))
            else:
                row.append(f"({result.safety_factor:.3f})")
        rows.append(row)
    return markdown(["case", "lower", "upper", *methods], rows), margins
