"""This module turns a ratio of forces or moments into a factor on strength, as the bounds use."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import wraps

from analytic.excavation.results import CheckResult
from analytic.result import NotApplicable
from analytic.site import Site

Check = Callable[[Site], CheckResult]

STEP = 1.25
LEAST, MOST = 1e-3, 1e4
"""Beyond these, the factor counts as zero or as infinite."""


def with_strength_factor(check: Check) -> Check:
    """Add the F, nearest to 1, at which c/F and tanφ/F bring the check's ratio to 1."""

    @wraps(check)
    def checked(site: Site) -> CheckResult:
        result = check(site)
        try:
            factor = _crossing(
                lambda f: check(_reduced(site, f)).safety_factor > 1, result.safety_factor > 1
            )
        except NotApplicable:  # the check gives out before its ratio reaches 1
            return result
        return replace(result, strength_factor=factor)

    return checked


def _crossing(holds: Callable[[float], bool], holds_at_one: bool) -> float:
    """Bracket and bisect the factor at which `holds` first differs from its value at 1."""
    step = STEP if holds_at_one else 1 / STEP
    near, far = 1.0, step
    while holds(far) == holds_at_one:
        if not LEAST < far < MOST:
            return math.inf if holds_at_one else 0.0
        near, far = far, far * step
    while abs(far / near - 1) > 1e-7:
        middle = math.sqrt(near * far)
        near, far = (middle, far) if holds(middle) == holds_at_one else (near, middle)
    return min(near, far)


def _reduced(site: Site, factor: float) -> Site:
    """Return the site with c and tanφ divided by `factor`."""
    layers = [
        replace(
            layer,
            # Rounding must not take a cohesion that falls to zero below it.
            cohesion=layer.cohesion / factor * (1 + 1e-14),
            cohesion_gradient=layer.cohesion_gradient / factor,
            friction_angle=math.degrees(
                math.atan(math.tan(math.radians(layer.friction_angle)) / factor)
            ),
            dilation_angle=None,
            davis=None,
        )
        for layer in site.layers
    ]
    return replace(site, layers=tuple(layers))
