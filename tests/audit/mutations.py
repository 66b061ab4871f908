"""Ways to spoil a model, one value at a time."""

from dataclasses import replace
from typing import get_args

import numpy as np

from fela.model import Affine, Force, Mesh, Pressure, Truncation
from fela.model.physics import SoilRole


def mutants(model, random):
    """Pairs of a name and a model that differs from this one in one thing."""
    mesh, dim = model.mesh, model.mesh.dim
    push = Pressure("dead", Affine(0.01))
    number = random.integers(len(model.soils))
    for name, soil in _soils(model.soils[number], dim):
        yield name, replace(model, soils=_put(model.soils, number, soil))
    for number, side in enumerate(model.boundaries):
        changes = [
            {"support": "fixed" if side.support == "roller" else "roller"},
            {"pressures": (*side.pressures, push)},
            {"tractions": (Force("dead", (0.01,) * dim),)},
            *({"pressures": loads} for loads in _loads(side.pressures)),
        ]
        change = changes[random.integers(len(changes))]
        boundaries = _put(model.boundaries, number, replace(side, **change))
        yield f"{side.name}: {change}", replace(model, boundaries=boundaries)
    yield "live_load", replace(model, live_load=model.live_load * 1.001)
    yield "slurry_weight", replace(model, slurry_weight=model.slurry_weight * 1.001)
    yield "mirrors", replace(model, mirrors=model.mirrors[1:] if model.mirrors else (0,))
    yield "truncation", replace(model, truncation=None if model.truncation else Truncation(9.0))
    yield "a lost facet", with_mesh(model, facets=mesh.facets[1:], tags=mesh.tags[1:])


def site_mutants(model, random):
    """Those that only a case with a known outline can tell."""
    mesh = model.mesh
    yield "lifted", with_mesh(model, points=mesh.points + 1e-4 * np.eye(mesh.dim)[-1])
    points, vertex = mesh.points.copy(), random.choice(mesh.facets.ravel())
    points[vertex] += 1e-4 * random.uniform(0.5, 1, mesh.dim)
    yield "a dent", with_mesh(model, points=points)
    yield "a hole", _without_cell(model, random.integers(len(mesh.cells)))
    count = len(mesh.points)
    doubled = (mesh.points, mesh.cells + count, mesh.regions, mesh.facets + count, mesh.tags)
    own = (mesh.points, mesh.cells, mesh.regions, mesh.facets, mesh.tags)
    yield (
        "two sheets",
        replace(model, mesh=Mesh(*map(np.concatenate, zip(own, doubled, strict=True)))),
    )
    far = [model.boundaries[tag].support == "far" for tag in mesh.faces.tags]
    upright = np.ptp(mesh.points[mesh.slot_vertices[mesh.faces.outer], -1], axis=1) > 1e-6
    for slot in mesh.faces.outer[far & upright][:1]:
        number = mesh.regions[slot // (mesh.dim + 1)]
        for loads in _loads(model.soils[number].overburden):
            soil = replace(model.soils[number], overburden=loads)
            yield "overburden", replace(model, soils=_put(model.soils, number, soil))
    if model.strata:
        last = model.strata[-1]
        yield "a lost stratum", replace(model, strata=model.strata[:-1])
        changed = [replace(last, soil=soil) for _, soil in _soils(last.soil, mesh.dim)]
        changed += [replace(last, top=last.top - 0.01), replace(last, flanks=((), ()))]
        stratum = changed[random.integers(len(changed))]
        yield f"{stratum}", replace(model, strata=(*model.strata[:-1], stratum))


def relabelled(model):
    """Models that differ from this one in one role, entry or origin alone."""
    for number, soil in enumerate(model.soils):
        changes = [{"role": role} for role in get_args(SoilRole) if role != soil.role]
        changes += [{"entry": "layers.99"}, *_origins(soil, "body_forces", "pore_pressures")]
        for change in changes:
            soils = _put(model.soils, number, replace(soil, **change))
            yield f"{soil.name}: {change}", replace(model, soils=soils)
    for number, side in enumerate(model.boundaries):
        changes = [{"role": "floor" if side.role == "surface" else "surface"}]
        changes += [{"body": None if side.support == "contact" else 0}]
        changes += [{"entries": (*side.entries, "mesh.loads.99")}]
        for change in (*changes, *_origins(side, "pressures", "tractions")):
            boundaries = _put(model.boundaries, number, replace(side, **change))
            yield f"{side.name}: {change}", replace(model, boundaries=boundaries)
    for kind in "bodies", "props", "bars":
        members = getattr(model.structure, kind)
        for number, member in enumerate(members):
            changes = [{"entry": "slope.nails.99"}]
            if kind == "bodies":
                changes += [{"role": "wall" if member.role == "block" else "block"}]
                changes += _origins(member, "loads")
            for change in changes:
                changed = {kind: _put(members, number, replace(member, **change))}
                structure = replace(model.structure, **changed)
                yield f"{member.name}: {change}", replace(model, structure=structure)


def _origins(part, *keys):
    for key in keys:
        for number, load in enumerate(loads := getattr(part, key)):
            yield {key: _put(loads, number, replace(load, origins=("water.depth",)))}


def with_mesh(model, **changes):
    return replace(model, mesh=replace(model.mesh, **changes))


def _soils(soil, dim):
    cohesion = soil.cohesion
    changes = [
        {"cohesion": replace(cohesion, value=cohesion.value + 0.01)},
        {"friction_angle": soil.friction_angle + 0.01},
        {"tensile_strength": 1.0 if soil.tensile_strength is None else None},
        {"dilation_angle": 0.0 if soil.dilation_angle is None else None},
        {"body_forces": (*soil.body_forces, Force("weight", (0.01, *[0.0] * (dim - 1))))},
        {"pore_pressures": (*soil.pore_pressures, Pressure("weight", Affine(-0.01)))},
        *({"body_forces": (replace(force, source="dead"),)} for force in soil.body_forces[:1]),
        *({"pore_pressures": loads} for loads in _loads(soil.pore_pressures)),
    ]
    return [(f"{change}", replace(soil, **change)) for change in changes]


def _loads(loads):
    """Without the first one, and with it under another source."""
    for first in loads[:1]:
        yield loads[1:]
        yield replace(first, source="live" if first.source == "dead" else "dead"), *loads[1:]


def _put(items, number, item):
    return (*items[:number], item, *items[number + 1 :])


def _without_cell(model, cell):
    """The faces that this bares get the boundary of the first facet."""
    mesh = model.mesh
    cut = replace(mesh, cells=np.delete(mesh.cells, cell, 0), regions=np.delete(mesh.regions, cell))
    tags = np.where(cut.faces.tags < 0, mesh.tags[0], cut.faces.tags)
    return replace(model, mesh=replace(cut, facets=cut.slot_vertices[cut.faces.outer], tags=tags))
