"""This module models a pit's wall with its struts and anchors, or its gravity wall."""

from collections.abc import Iterator

from analytic.site import Anchor, Excavation, GravityWall, Wall
from fela.meshing import Line
from fela.model import (
    NO_STRUCTURE,
    Bar,
    Beam,
    Body,
    Model,
    PointForce,
    Prop,
    Structure,
    basic_motions,
)
from fela.structures.bodies import base_area, box_outline
from fela.structures.inputs import CaseHead, SiteInputs, UnitLoad


class ExcavationInputs(SiteInputs):
    """These are the inputs of a site with a pit."""

    structure: Excavation

    def unit_loads(self, model: Model) -> Iterator[UnitLoad]:
        yield from super().unit_loads(model)
        if wall := self.structure.gravity_wall:
            yield UnitLoad("excavation.gravity_wall.unit_weight", "weight", wall.unit_weight)

    def heads(self) -> Iterator[CaseHead]:
        yield from super().heads()
        layers, water, aquifer = self.site.layers, self.site.water, self.structure.aquifer
        # Above the aquifer, a water table at the same level could not be told from it.
        if aquifer and not (water and water.depth == aquifer.head_depth):
            first = sum(layer.bottom <= aquifer.depth for layer in layers[:-1])
            under = [n for n in range(first, len(layers)) if layers[n].head_depth is None]
            yield CaseHead("excavation.aquifer.head_depth", under, -aquifer.head_depth)


def pit_structure(pit: Excavation, model: Model) -> Structure:
    """Returns the bodies, props and bars of a pit. A fixed wall has none."""
    if pit.gravity_wall is not None:
        return Structure((_gravity_wall(pit, pit.gravity_wall, model),))
    return NO_STRUCTURE if pit.wall is None else _supported_wall(pit, pit.wall)


def bonded_lines(pit: Excavation) -> list[Line]:
    """Returns the bonded lengths of the anchors, if the wall is one that they hold."""
    return [_bond(pit, row) for row in pit.anchor_rows.values()] if pit.wall else []


def _supported_wall(pit: Excavation, wall: Wall) -> Structure:
    x, toe = pit.width / 2, -pit.toe_depth
    beam = Beam(x, 0.0, toe, wall.plastic_moment)
    body = Body("wall", "wall", "excavation.wall", (x, toe / 2), basic_motions(2), beam=beam)
    struts = [f"excavation.struts.{n + 1}" for n in range(len(pit.struts))]
    anchors = ["excavation.anchor"] if pit.anchor else []
    anchors += [f"excavation.anchors.{n + 1}" for n in range(len(pit.anchors))]
    props = [
        Prop(name, entry, 0, (x, -row.depth), (1.0, 0.0), row.capacity, pull)
        for (name, row), entry in zip(
            pit.strut_rows.items(), struts or ["excavation.strut_depth"], strict=False
        )
        for pull in [row.capacity if row.tension_capacity is None else row.tension_capacity]
    ]
    if wall.toe_capacity:
        entry = "excavation.wall.toe_capacity"
        props.append(Prop("toe", entry, 0, (x, toe), (0.0, 1.0), wall.toe_capacity, 0.0))
    bars = [
        Bar(
            name,
            entry,
            *_bond(pit, row),
            most,
            row.pull_out or most / row.bonded_length,
            0,
            (x, -row.depth),
        )
        for (name, row), entry in zip(pit.anchor_rows.items(), anchors, strict=True)
        for most in [row.capacity or row.design_force]
    ]
    return Structure((body,), tuple(props), tuple(bars))


def _bond(pit: Excavation, anchor: Anchor) -> Line:
    start, end = ((pit.width / 2 + run, -depth) for run, depth in anchor.bond)
    return start, end


def _gravity_wall(pit: Excavation, wall: GravityWall, model: Model) -> Body:
    """Returns the wall as a rigid body. In 3D it is one ring, which can only sink or rise."""
    dim, front, height = model.mesh.dim, pit.width / 2, pit.toe_depth
    centre = (front + wall.width / 2, -height / 2) if dim == 2 else (0.0, 0.0, -height / 2)
    weight = wall.unit_weight * height * base_area(model)
    return Body(
        "gravity wall",
        "gravity wall",
        "excavation.gravity_wall",
        centre,
        basic_motions(dim, () if dim == 2 else (0, 1)),
        (
            PointForce(
                "weight",
                centre,
                (0.0,) * (dim - 1) + (-weight,),
                ("excavation.gravity_wall.unit_weight",),
            ),
        ),
        outline=box_outline(dim, (front, front + wall.width), (-height, 0.0)),
    )
