"""The derivatives of a mechanism's balance by the capacities and the weight of a structure.

A capacity dissipates, so it enters as the work of a fixed load with the opposite sign.
"""

import numpy as np

from analytic.site import Excavation, Site
from fela.certificate.structure_motion import StructureMotion
from fela.model import Model
from fela.model.fields import VelocityField
from fela.model.problem import Problem
from fela.sensitivity.loads import Rates


def of_structure(site: Site, model: Model, velocity: VelocityField) -> Rates:
    if not model.structure:
        return
    motion = StructureMotion(Problem(model), velocity)
    pit, section = site.excavation, "slope" if site.slope else "excavation"
    if pit and pit.gravity_wall:
        (weight,) = model.structure.bodies[0].loads
        work = float(motion.velocity(0, weight.point) @ weight.vector)
        yield "excavation.gravity_wall.unit_weight", "weight", work / pit.gravity_wall.unit_weight
    if pit and pit.wall:
        yield from _of_wall(pit, model, motion)
    for number, bar in enumerate(model.structure.bars):
        key, (stretching, slipping) = f"{section}.{_dotted(bar.name)}", motion.bar_powers(number)
        anchor = pit.anchor_rows[bar.name] if pit else None
        if anchor and anchor.pull_out is None:  # it then follows the capacity
            stretching += slipping
        else:
            yield f"{key}.pull_out", "dead", -slipping / bar.pull_out
        name = "force" if anchor and anchor.capacity is None else "capacity"
        yield f"{key}.{name}", "dead", -stretching / bar.capacity


def _of_wall(pit: Excavation, model: Model, motion: StructureMotion) -> Rates:
    assert pit.wall is not None
    if pit.wall.plastic_moment:
        yield "excavation.wall.plastic_moment", "dead", -float(np.abs(motion.kinks(0)[1]).sum())
    for prop, rate in zip(model.structure.props, motion.shortenings().tolist(), strict=True):
        key, strut = f"excavation.{_dotted(prop.name)}", pit.strut_rows.get(prop.name)
        shortening, stretching = max(rate, 0.0), max(-rate, 0.0)
        if strut is None:
            yield "excavation.wall.toe_capacity", "dead", -shortening
            continue
        if strut.tension_capacity is None:
            shortening += stretching
        else:
            yield f"{key}.tension_capacity", "dead", -stretching
        if strut.capacity is not None:
            yield f"{key}.capacity", "dead", -shortening


def _dotted(name: str) -> str:
    return name.replace("[", ".").removesuffix("]")
