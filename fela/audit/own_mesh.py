"""What can be checked of a user's own mesh without its file.

The file alone says which cells and faces a group holds. The model names each soil and boundary
after its groups, and must give it what the case gives to those.
"""

from collections.abc import Iterator
from math import hypot

import numpy as np

from fela.audit.block import Block
from fela.audit.blocks import block_faults, on_group
from fela.audit.pieces import Pieces, Plane, place
from fela.audit.soils import GivenSoil, Samples, Taken, number_faults
from fela.audit.symmetry import load_symmetry_faults
from fela.model import Boundary, Model
from fela.model.physics import Source
from fela.usermesh import MeshFluid, MeshHead, MeshLoad, MeshSpec, MeshSupport

ON_PLANE = 2e-7  # of the model's size, as a mesh may have been saved in single precision


def own_mesh_faults(spec: MeshSpec, model: Model) -> Iterator[str]:
    dim = model.mesh.dim
    tractions = [load.traction for load in spec.loads if load.traction]
    if any(len(t) != dim for t in tractions) or len(spec.seismic or range(dim - 1)) != dim - 1:
        yield f"the case's seismic force or tractions are not those of a {dim}D mesh"
        return
    near = Block.around(model.mesh.points).near
    rates = [abs(soil.cohesion_gradient) for soil in spec.soils]
    rates += [fluid.unit_weight for fluid in (*spec.fluids, *spec.heads, spec.water) if fluid]
    rates += [9.81 for soil in spec.soils if soil.head_level is not None]
    # Coarsening may drop the highest node of a top that is level only to single precision.
    uneven = 2 * ON_PLANE * float(np.ptp(model.mesh.points, axis=0).max())
    yield from _soil_faults(spec, model, near, (near + uneven) * max(rates))
    yield from _boundary_faults(spec, model, near, near * max(rates))
    sizes = [hypot(*x.traction or [x.pressure or 0.0]) for x in spec.loads if x.multiplied]
    yield from number_faults("live_load", model.live_load, [*sizes, 1.0][0])
    slurries = [fluid.unit_weight for fluid in spec.fluids if fluid.kind == "slurry"]
    yield from number_faults("slurry_weight", model.slurry_weight, [*slurries, 1.0][0])
    yield from block_faults(spec, model)
    yield from load_symmetry_faults(spec, model)
    if model.strata or model.truncation:
        yield "the model has strata or a truncation, which the user's own mesh never has"
    if sorted(model.mirrors) != (axes := _mirrors(spec, model)):
        yield f"the model's mirrors are {list(model.mirrors)}, and its supports give {axes}"


def _soil_faults(spec: MeshSpec, model: Model, near: float, rounding: float) -> Iterator[str]:
    mesh, names = model.mesh, [str(soil.group) for soil in spec.soils]
    if differing := set(names) ^ {soil.name for soil in model.soils}:
        yield f"the model and the case do not both have the soil {min(differing)!r}"
        return
    groups = np.array([names.index(soil.name) for soil in model.soils])[mesh.regions]
    usual = spec.water.level if spec.water else -np.inf
    levels = np.array([usual if x.head_level is None else x.head_level for x in spec.soils])
    planes = [Plane.across(-1, level, mesh.dim) for level in np.unique(levels[levels > -np.inf])]
    cells = Pieces.cut(mesh.corners, planes, near)
    at = Samples(cells.samples, mesh.regions[cells.parents], rounding)
    numbers, heights = groups[cells.parents], at.points[..., -1]
    tops = np.full(len(names), -np.inf)
    np.maximum.at(tops, groups, mesh.corners[..., -1].max(axis=1))
    table = [
        (x.cohesion, x.cohesion_gradient, top if x.cohesion_level is None else x.cohesion_level)
        for x, top in zip(spec.soils, tops, strict=True)
    ]
    start, rate, datum = np.array(table)[numbers].T[..., None]
    sideways = spec.seismic or (0.0,) * (mesh.dim - 1)
    gravity = [*(sideways[::-1] if spec.up == "y" else sideways), -1.0]
    force = np.outer([soil.unit_weight for soil in spec.soils], gravity)[numbers]
    given = GivenSoil(spec.soils, numbers, start + rate * (datum - heights), force)
    yield from at.soil_faults(model.soils, given, Taken.of(spec, model))
    drained = np.array([soil.water == "separate" for soil in spec.soils])[numbers, None]
    pore = drained * (spec.water.unit_weight if spec.water else 9.81)
    pore = pore * np.maximum(levels[numbers, None] - heights, 0)
    loads = [soil.pore_pressures for soil in model.soils]
    yield from at.pressure_faults("pore pressure", loads, {"weight": pore})


def _boundary_faults(spec: MeshSpec, model: Model, near: float, rounding: float) -> Iterator[str]:
    mesh, boundaries = model.mesh, model.boundaries
    entries: list[MeshSupport | MeshLoad | MeshHead] = [*spec.supports, *spec.loads, *spec.heads]
    for entry in entries:
        on_blocks = (on_group(entry.group, b.outline_names).any() for b in model.structure.bodies)
        if not (_covers(entry, model).any() or any(on_blocks)):
            yield f"no boundary of the model is in group {entry.group!r}"
    contacts = [f"contact of {block.group}" for block in spec.blocks]
    kinds = ["contact" if side.name in contacts else "free" for side in boundaries]
    for support in spec.supports:
        covered = np.flatnonzero(_covers(support, model)).tolist()
        if support.kind.startswith("rigid") and len(covered) > 1:
            yield f"the model's plate {support.group!r} is in several parts"
        for tag in covered:
            kinds[tag] = "roller" if support.kind == "symmetry" else support.kind
    for tag, (side, kind) in enumerate(zip(boundaries, kinds, strict=True)):
        if side.support != kind:
            where = place(mesh.points[mesh.facets[mesh.tags == tag][0]].mean(axis=0))
            yield f"the model's face at {where} is {side.support}, and the case makes it {kind}"

    heads = np.full(len(boundaries), -np.inf)
    for entry in spec.heads:
        heads[_covers(entry, model)] = entry.level
    if heads.tolist() != [-np.inf if side.head is None else side.head for side in boundaries]:
        yield "the model's heads are not the case's"

    waters: list[MeshFluid | MeshHead] = [*spec.fluids, *spec.heads]
    planes = [Plane.across(-1, water.level, mesh.dim) for water in waters]
    faces = Pieces.cut(mesh.points[mesh.facets], planes, near)
    at = Samples(faces.samples, mesh.tags[faces.parents], rounding)
    moves = ~np.isin(kinds, ["fixed", "roller"])
    pressures: dict[Source, np.ndarray] = {}
    tractions: dict[Source, np.ndarray] = {}
    source: Source
    for load in spec.loads:
        acts = (_covers(load, model) & moves)[at.owners, None]
        source = "live" if load.multiplied else "dead"
        vector = np.roll(load.traction or [0.0], spec.up == "y" and mesh.dim == 3)
        pressures[source] = pressures.get(source, 0.0) + acts * (load.pressure or 0.0)
        tractions[source] = tractions.get(source, 0.0) + acts * vector
    for fluid in spec.fluids:
        acts = (_covers(fluid, model) & moves)[at.owners, None]
        source = "slurry" if fluid.kind == "slurry" else "weight"
        head = np.maximum(fluid.level - at.points[..., -1], 0.0)
        pressures[source] = pressures.get(source, 0.0) + acts * fluid.unit_weight * head
        heads[_covers(fluid, model)] = -np.inf  # it presses in place of their water
    if spec.heads:
        depths = np.maximum(heads[at.owners, None] - at.points[..., -1], 0.0)
        pond = spec.heads[0].unit_weight * depths * moves[at.owners, None]
        pressures["weight"] = pressures.get("weight", 0.0) + pond
    yield from at.pressure_faults("pressure", [side.pressures for side in boundaries], pressures)
    yield from at.force_faults("traction", [side.tractions for side in boundaries], tractions)


def _covers(entry: MeshSupport | MeshLoad | MeshFluid | MeshHead, model: Model) -> np.ndarray:
    """A mask over the boundaries, whose names join those of their groups with " + ".

    Faces in no group are called "free" too, so a group of that name is told by what it does.
    """
    return np.array(
        [
            f" + {entry.group} + " in f" + {side.name} + "
            and (side != Boundary("free") or getattr(entry, "kind", "") == "free")
            for side in model.boundaries
        ]
    )


def _mirrors(spec: MeshSpec, model: Model) -> list[int]:
    mesh, covered = model.mesh, np.zeros(len(model.boundaries), dtype=bool)
    near = ON_PLANE * np.ptp(mesh.points, axis=0).max()
    for support in spec.supports:
        covered |= _covers(support, model) & (support.kind == "symmetry")
    corners = mesh.points[mesh.facets[covered[mesh.tags]]]
    return [
        axis
        for axis in range(mesh.dim - 1)
        if (np.abs(corners[..., axis]).max(axis=1) <= near).any()
        and (mesh.points[:, axis].min() >= -near or mesh.points[:, axis].max() <= near)
    ]
