"""This module checks the firm base and fixed sides that a model has and its case does not give."""

from collections.abc import Iterator

import numpy as np

from analytic.site.ground import layer_label
from fela.audit.ground import GivenGround
from fela.audit.pieces import Plane
from fela.model import Model, Truncation


def assumed_supports(ground: GivenGround, model: Model) -> Truncation | None:
    """Return the fixed boundaries that the mesh has and the case does not give, if any."""
    block, mesh = ground.block, model.mesh
    is_fixed = np.array([side.support == "fixed" for side in model.boundaries])
    fixed = mesh.points[mesh.facets[is_fixed[mesh.tags]]]

    def holds(plane: Plane) -> bool:
        return bool((np.abs(fixed @ plane.normal - plane.offset) <= block.near).all(axis=1).any())

    depth, sides = None, None
    if holds(block.base) and not ground.has_base:
        depth = float(ground.crest - block.low[-1])
    if any(map(holds, block.sides(0))):
        is_mirrored = block.starts_at_zero(0) and ground.is_centred(0)
        sides = float(-block.high[0] if is_mirrored else block.low[0]), float(block.high[0])
    ends = None
    if block.dim == 3 and not ground.holds_ends() and any(map(holds, block.sides(1))):
        front = -block.high[1] if block.starts_at_zero(1) else block.low[1]
        ends = float(front), float(block.high[1])
    return None if (depth, sides, ends) == (None,) * 3 else Truncation(depth, sides, ends)


def truncation_faults(ground: GivenGround, model: Model) -> Iterator[str]:
    """Yield the ways in which the model's `truncation` is not what its mesh has."""
    meshed = assumed_supports(ground, model) or Truncation()
    stated = model.truncation or Truncation()
    for name, actual, said in (
        ("firm base", meshed.base_depth, stated.base_depth),
        ("fixed sides", meshed.sides, stated.sides),
        ("fixed ends", meshed.ends, stated.ends),
    ):
        if actual is not None and said is None:
            yield f"the model does not declare its {name}, which the case does not give"
        elif said is not None and (
            actual is None or not np.allclose(actual, said, rtol=0.0, atol=ground.block.near)
        ):
            yield f"the model has not assumed the {name} that it declares, at {said} m"
    if meshed.base_depth is not None:
        yield from _weaker_layers_left_out(ground, meshed.base_depth)


def _weaker_layers_left_out(ground: GivenGround, depth: float) -> Iterator[str]:
    """Yield a fault if a base that is assumed at this depth hides a layer that could govern."""
    layers, near = ground.site.layers, ground.block.near
    lowest = np.searchsorted(ground.tops, depth - near) - 1
    for number in range(lowest + 1, len(layers)):
        top = ground.tops[number]
        if top >= (ground.base_depth or np.inf) - near:
            return
        if _strength(ground, top + near) < _strength(ground, depth - near) * (1 - 1e-6):
            label = layer_label(number + 1, layers[number].name)
            yield f"the firm base assumed at {depth:g} m leaves out the weaker {label}"


def _strength(ground: GivenGround, depth: float) -> float:
    """Return the shear strength in kPa on a level plane in the undisturbed ground."""
    point = np.zeros((1, 1, ground.dim))
    point[..., -1] = ground.crest - depth
    point = ground.flanks(point)[-1]
    soil = ground.soil(point)
    effective = sum(ground.overburden(point).values()) - ground.pore_pressure(point)
    friction = np.tan(np.radians(soil.materials[soil.numbers[0]].friction_angle))
    return float((soil.cohesion + effective * friction)[0, 0])
