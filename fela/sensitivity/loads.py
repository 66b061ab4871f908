"""The derivatives of the loads' work on a mechanism, by the fields of the case that set them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from analytic.site import Site, Slope
from fela.certificate.kinematic import multiplied_work
from fela.certificate.structure_motion import StructureMotion
from fela.certificate.surface import Surface
from fela.model import Affine, Boundary, Force, Model, Pressure, Quantity, bernstein
from fela.model.fields import VelocityField
from fela.model.physics import Source
from fela.model.problem import Problem
from fela.model.structural_members import NO_STRUCTURE
from fela.sensitivity.samples import FINE, fine_points
from fela.structures.trench.ground import Slab, slab_of
from fela.usermesh import MeshSpec
from fela.usermesh.soils import rising_downward
from fela.usermesh.tidy import space_axes

Rates = Iterator[tuple[str, Source, float]]
"""A dotted name, where that load comes from, and ∂W by it before any multiplier."""


def of_site(site: Site, model: Model, velocity: VelocityField) -> Rates:
    if site.slurry:
        yield "slurry.unit_weight", "slurry", _per_unit(model, "slurry-weight", velocity)
    if site.footing and site.footing.pressure:
        yield "footing.pressure", "live", _per_unit(model, "load", velocity)
    places, settlement = _settlement(model, velocity)
    if site.slope:
        start, end = site.slope.loaded_range
        loaded = (start < places[:, 0]) & (places[:, 0] < end)
    elif site.trench and not site.trench.is_level:
        halves = np.array([site.trench.width, site.trench.length or 0.0])[: model.mesh.dim - 1] / 2
        loaded = (np.abs(places[:, :-1]) > halves).any(axis=1)
    else:
        loaded = places[:, -1] > -1e-9 * np.ptp(model.mesh.points[:, -1])
    yield "surcharge.pressure", "dead", float(settlement @ loaded)
    if site.slope:
        yield from _of_slope(site.slope, places[:, 0], settlement)
    # A patch beyond a plane of symmetry has its share of the mechanism's mirror image.
    signs: list[tuple[int, ...]] = [
        (1, -1) if axis in model.mirrors else (1,) for axis in range(model.mesh.dim - 1)
    ]
    images = np.array([places[:, :-1] * each for each in product(*signs)])
    for number, patch in enumerate(site.surcharge.patches, 1):
        if patch.depth and site.trench:
            work = _on_slab(slab_of(patch, site.trench, number), signs, velocity)
            yield f"surcharge.patches.{number}.pressure", "dead", work
            continue
        low, high = np.array([patch.x, patch.y][: len(signs)]).T
        share = ((low < images) & (images < high)).all(axis=2).mean(axis=0)
        yield f"surcharge.patches.{number}.pressure", "dead", float(settlement @ (share * loaded))


def _on_slab(slab: Slab, signs: Sequence[tuple[int, ...]], velocity: VelocityField) -> float:
    """The work of a unit pressure that is spread through it."""
    mesh, (base, top) = velocity.mesh, slab.ranges[-1]
    centres = mesh.corners.mean(axis=1)
    share = np.mean([slab.holds(centres * [*each, 1]) for each in product(*signs)], axis=0)
    sinking = -velocity.coefficients[..., -1].mean(axis=1) * mesh.volumes
    return float(sinking @ share) / (top - base)


def _of_slope(slope: Slope, x: np.ndarray, settlement: np.ndarray) -> Rates:
    for number, (load, strip) in enumerate(zip(slope.loads, slope.strips, strict=True), 1):
        key, share = f"slope.loads.{number}", (x - strip.start) / (strip.end - strip.start)
        work = settlement * ((share > 0) & (share < 1))
        if load.force is not None:
            yield f"{key}.force", "live", float(work.sum()) / (strip.end - strip.start)
        elif isinstance(load.pressure, tuple):
            yield f"{key}.pressure.1", "live", float(work @ (1 - share))
            yield f"{key}.pressure.2", "live", float(work @ share)
        else:
            yield f"{key}.pressure", "live", float(work.sum())


def of_reference_pressure(slope: Slope) -> Iterator[tuple[str, float]]:
    """For each load that has any: the field that sets its greatest pressure, and the rate."""
    for number, (load, strip) in enumerate(zip(slope.loads, slope.strips, strict=True), 1):
        if load.force:
            yield f"slope.loads.{number}.force", 1 / (strip.end - strip.start)
        elif strip.first or strip.last:
            end = f".{1 + (strip.last > strip.first)}" if isinstance(load.pressure, tuple) else ""
            yield f"slope.loads.{number}.pressure{end}", 1.0


def of_mesh(spec: MeshSpec, model: Model, velocity: VelocityField) -> Rates:
    dim = model.mesh.dim
    for number, load in enumerate(spec.loads, 1):
        source: Source = "live" if load.multiplied else "dead"
        if load.traction is None:
            work = _on_group(model, velocity, f"mesh.loads.{number}", Pressure("live", Affine(1.0)))
            yield f"mesh.loads.{number}.pressure", source, work
            continue
        for axis, given in enumerate(space_axes(spec) if dim == 3 else (0, 1)):
            work = _on_group(
                model, velocity, f"mesh.loads.{number}", Force("live", tuple(np.eye(dim)[axis]))
            )
            yield f"mesh.loads.{number}.traction.{given + 1}", source, work
    for number, fluid in enumerate(spec.fluids, 1):
        source = "slurry" if fluid.kind == "slurry" else "weight"
        own = Pressure(
            source,
            rising_downward(fluid.unit_weight, fluid.level, dim),
            (f"mesh.fluids.{number}.unit_weight",),
        )
        work = _on_group(
            model, velocity, f"mesh.fluids.{number}", replace(own, source="live"), only_with=own
        )
        yield f"mesh.fluids.{number}.unit_weight", source, work / fluid.unit_weight
    motion = StructureMotion(Problem(model), velocity)
    for number, block in enumerate(spec.blocks):
        if block.unit_weight:  # a block's own weight is the first of its loads
            weight = model.structure.bodies[number].loads[0]
            work = float(motion.velocity(number, weight.point) @ weight.vector)
            yield f"mesh.blocks.{number + 1}.unit_weight", "weight", work / block.unit_weight


def _per_unit(model: Model, quantity: Quantity, velocity: VelocityField) -> float:
    problem = Problem(model, quantity)
    return multiplied_work(problem, velocity) / problem.unit


def _settlement(model: Model, velocity: VelocityField) -> tuple[np.ndarray, np.ndarray]:
    """Points on the free ground, and the work there of a unit load on each area in plan."""
    mesh = velocity.mesh
    outer = Surface.of(mesh, mesh.faces.outer)
    is_free = np.array([side.support == "free" for side in model.boundaries])[mesh.faces.tags]
    ground, points = outer[is_free & (outer.normals[:, -1] > 1e-9)], fine_points(mesh.dim)
    density = bernstein.basis(velocity.degree, points)
    density *= FINE / density.shape[1] / density.sum(axis=0)
    sinking = -ground.trace(velocity)[..., -1] @ density.T
    work = sinking * (ground.areas * ground.normals[:, -1])[:, None] / FINE
    return (points @ ground.corners).reshape(-1, mesh.dim), work.ravel()


def _on_group(
    model: Model,
    velocity: VelocityField,
    group: object,
    load: Pressure | Force,
    only_with: Pressure | None = None,
) -> float:
    """The work of one load alone. A boundary is named by all the groups that act on it."""

    def loaded(side: Boundary) -> Boundary:
        acts = group in side.entries and side.support not in ("fixed", "roller")
        acts &= only_with is None or only_with in side.pressures
        return replace(
            side,
            support="free" if side.support == "contact" else side.support,
            body=None,
            pressures=(load,) if acts and isinstance(load, Pressure) else (),
            tractions=(load,) if acts and isinstance(load, Force) else (),
        )

    alone = replace(model, boundaries=tuple(map(loaded, model.boundaries)), structure=NO_STRUCTURE)
    on_soil = multiplied_work(Problem(alone, "load"), replace(velocity, motions=np.zeros(0)))
    return on_soil + sum(_on_blocks(model, velocity, group, load))


def _on_blocks(
    model: Model, velocity: VelocityField, group: object, load: Pressure | Force
) -> Iterator[float]:
    """The work on each face of a rigid block that is in the group."""
    amplitudes = StructureMotion(Problem(model), velocity).amplitudes
    for body, amplitude in zip(model.structure.bodies, amplitudes, strict=True):
        for name, face in zip(body.outline_entries, map(np.array, body.outline), strict=True):
            if group not in name:
                continue
            edges, places = face[1:] - face[0], fine_points(len(face)) @ face
            area = edges[0, ::-1] * [1, -1] if len(face) == 2 else np.cross(*edges) / 2
            speeds = amplitude @ body.velocities(places)
            if isinstance(load, Pressure):
                yield -float(load.field.at(places) @ speeds @ area) / FINE
            else:
                yield float(speeds.mean(axis=0) @ load.vector * np.linalg.norm(area))
