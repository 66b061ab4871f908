"""This module judges the checks of a pit's floor against water, which reduce no strength.

Such a check passes at a ratio of 1, and the pit stands at F = 1, so the two outcomes are compared.
"""

from analytic.excavation.results import CheckResult
from analytic.site import Site
from analytic.strata import Strata
from fela.given_fields import site_flow
from fela.studies.comparison.judgement import Judgement
from fela.studies.sweeps.record import Record

FLOOR_CHECKS = "floor-seepage", "floor-uplift"


def judge_floor(check: CheckResult, bounds: Record) -> tuple[Judgement, float | None, str]:
    """Return the verdict, its percentage if it has one, and its grounds or why there is none."""
    site, passes = bounds.site, check.safety_factor >= 1
    assert site is not None and site.excavation is not None
    is_confined = check.terms.get("confined")
    if is_confined and check.terms["depth"] >= (site.excavation.base_depth or float("inf")):
        return "not-compared", None, "the bounds leave out the aquifer under the firm base"
    if not (is_confined or site.seepage):
        return "not-compared", None, "the bounds have no flow round the wall; add [seepage]"
    if "gradient" in check.terms and (most := _boiling_factor(site)) < check.safety_factor:
        finding = f"the floor boils at {most:.3g} times the exit gradient of the flow"
        return "unsafe", 100 * (check.safety_factor / most - 1) if most else None, finding
    if bounds.lower is not None and bounds.lower >= 1 and bounds.certified:
        if passes:
            return "within", None, "it passes the floor, and the pit stands"
        return "safe", None, "it fails the floor, but the pit stands"
    if bounds.upper is None or bounds.upper >= 1:
        return "not-compared", None, "the bounds do not settle whether the pit stands"
    if not passes:
        return "within", None, "it fails the floor, and the pit collapses"
    if site.excavation.wall or site.excavation.gravity_wall:
        return "not-compared", None, "the pit collapses, but perhaps by its wall"
    return "unsafe", None, "it passes the floor, but the floor gives way"


def _boiling_factor(site: Site) -> float:
    """Return the critical hydraulic gradient of the floor over the exit gradient of the flow.

    Cohesionless soil has no stress field once the exit gradient passes γ′/γw.
    """
    assert site.excavation is not None
    strata, floor = Strata(site), site.excavation.depth
    index = int(strata.index(floor))
    if strata.cohesion(floor) or not strata.drained[index] or site.fields:
        return float("inf")
    critical = max(float(strata.unit_weight[index]) / strata.water_weight - 1, 0.0)
    gradient = site_flow(site).exit_gradient
    return critical / gradient if gradient else float("inf")
