"""This module differentiates a mechanism's balance by the capacities of walls, props and bars.

A capacity dissipates, so it enters as the work of a dead load with the opposite sign.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from analytic.site import Site, Strut
from fela.certificate import StructureMotion
from fela.model import Model, Problem, VelocityField
from fela.sensitivity.loads import Rates


def capacity_rates(site: Site, model: Model, velocity: VelocityField) -> Rates:
    """Yield a rate for each capacity that the case gives. One that it omits follows another."""
    totals: dict[str, float] = defaultdict(float)  # one field sets both walls of a pit
    for key, _, rate in _member_rates(site, model, velocity) if model.structure else ():
        totals[key] += rate
    yield from ((key, "dead", rate) for key, rate in totals.items())


def _member_rates(site: Site, model: Model, velocity: VelocityField) -> Rates:
    motion = StructureMotion(Problem(model), velocity)
    for number, body in enumerate(model.structure.bodies):
        if body.beam and body.beam.plastic_moment:
            rotation = float(np.abs(motion.kinks(number)[1]).sum())
            yield f"{body.entry}.plastic_moment", "dead", -rotation
    for prop, rate in zip(model.structure.props, motion.shortenings().tolist(), strict=True):
        strut, shortening, stretching = _look_up(site, prop.entry), max(rate, 0.0), max(-rate, 0.0)
        key = f"{prop.entry}.capacity"
        if not isinstance(strut, Strut):  # the entry is one number
            key = prop.entry
        elif strut.tension_capacity is None:
            shortening += stretching
        else:
            yield f"{prop.entry}.tension_capacity", "dead", -stretching
        if prop.push is not None:
            yield key, "dead", -shortening
    for number, bar in enumerate(model.structure.bars):
        row, (stretching, slipping) = _look_up(site, bar.entry), motion.bar_powers(number)
        if row.pull_out is None:
            stretching += slipping
        else:
            yield f"{bar.entry}.pull_out", "dead", -slipping / bar.pull_out
        key = "force" if row.capacity is None else "capacity"
        yield f"{bar.entry}.{key}", "dead", -stretching / bar.capacity


def _look_up(table: Any, entry: str) -> Any:
    """Return the part of a site that has this dotted name, or None if there is none."""
    for key in entry.split("."):
        table = (
            dict(enumerate(table or (), 1)).get(int(key))
            if key.isdigit()
            else getattr(table, key, None)
        )
    return table
