"""The flow through a site's block of ground, or through the user's own mesh."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from analytic.site import Seepage, Site
from analytic.site.heads import with_aquifer_in_layers
from analytic.site.polyline import elevation_at
from analytic.strata import Strata
from analytic.zoning import Zoning
from fela.given_fields.block import block_model, unshaken
from fela.given_fields.notices import flow_notes, is_recharged
from fela.meshing.sweep import SIDES
from fela.model import Boundary, Model
from fela.seepage import Flow, FlowBoundary, FlowProblem, solve_flow
from fela.text.notices import notice
from fela.usermesh import MeshSpec
from fela.usermesh.cut import cut

WIDE_SLOPE_ELEMENTS = 3000
"""Each triangle of the flow lies beside a whole row of a 3D slope's cells, which takes time."""


def mesh_flow(spec: MeshSpec, model: Model) -> Flow:
    assert spec.seepage is not None
    boundaries = [
        FlowBoundary() if side.head is None else FlowBoundary(side.head, seeps=True)
        for side in model.boundaries
    ]
    problem = FlowProblem(model.mesh, _permeabilities(model), tuple(boundaries), spec.water_weight)
    return _solve(problem, spec.seepage)


def site_flow(site: Site) -> Flow:
    """Solves the flow of a site. That through a slope is plane, also between rough ends."""
    assert site.seepage is not None
    seepage, site = site.seepage, unshaken(site)
    if site.slope and site.slope.width is not None:
        seepage = replace(seepage, elements=seepage.elements or WIDE_SLOPE_ELEMENTS)
        site = replace(site, slope=replace(site.slope, width=None), seepage=seepage)
    return _site_flow(site)


@lru_cache(maxsize=2)
def _site_flow(site: Site) -> Flow:
    assert site.seepage is not None
    model, pit = block_model(site, None), site.excavation
    mesh, boundaries = (
        model.mesh,
        [_flow_boundary(side, pit is not None) for side in model.boundaries],
    )
    on_side = np.array([side.role == "fixed side" for side in model.boundaries])[mesh.tags]
    centres = mesh.points[mesh.facets[on_side]].mean(axis=1)
    levels, numbers = np.unique(_undisturbed(site, centres), return_inverse=True)
    tags = mesh.tags.copy()
    tags[on_side] = len(boundaries) + numbers
    mesh = replace(mesh, tags=tags)
    for level in levels.tolist():
        if level > -np.inf:
            mesh = cut(mesh, level, mesh.facets[mesh.tags == len(boundaries)])
        boundaries.append(FlowBoundary(level, is_exit=False, is_counted=pit is None))
    table, copies = None, 1.0
    if pit is not None:
        is_square = pit.length == pit.width
        copies = 2 * SIDES if pit.circular else 2 if pit.is_plane else 8 if is_square else 4
        if site.water and is_recharged(site) and site.water.depth < pit.depth:
            table = 0.0 - site.water.depth
            mesh = cut(mesh, table, mesh.cells)
    weight = Strata(site).water_weight
    unused = tuple(_unused_head_warnings(site, centres))
    problem = FlowProblem(
        mesh, _permeabilities(model), tuple(boundaries), weight, table, copies, unused
    )
    flow = _solve(problem, site.seepage)
    return replace(flow, notes=tuple(flow_notes(site)))


def _solve(problem: FlowProblem, settings: Seepage) -> Flow:
    """Solves the flow, in zoned ground on a mesh that follows the levels of still water.

    A level water table inside cells drives eddies, which in rockfill dwarf the flow through a core.
    """
    mesh = problem.mesh
    if np.ptp(problem.permeabilities, axis=0).any():
        for level in problem.water_levels:
            mesh = cut(mesh, level, mesh.cells)
    return solve_flow(replace(problem, mesh=mesh), settings.elements, settings.iterations)


def _flow_boundary(side: Boundary, in_pit: bool) -> FlowBoundary:
    """The ground is open to its pond and to the air. Walls and the base are tight."""
    if side.support != "free":
        return FlowBoundary(is_exit=False, is_counted=False)
    ponds = [load.field for load in side.pressures if load.source == "weight"]
    level = float(f"{-ponds[0].value / ponds[0].gradient[-1]:.15g}") if ponds else -np.inf
    is_counted = not in_pit or side.role == "floor"
    return FlowBoundary(level, seeps=True, is_exit=is_counted, is_counted=is_counted)


def _undisturbed(site: Site, points: np.ndarray) -> np.ndarray:
    """The head at points on the sides of the block, or −inf where the ground has none."""
    x, z = points[:, 0], points[:, -1]
    if (slope := site.slope) is None:
        table = site.water.depth if site.water else np.inf
        return 0.0 - Strata(with_aquifer_in_layers(site)).water_depth(-z, table)
    water, zoning = slope.water(site.water), Zoning(site)
    free = np.array([max(elevation_at(slope.profile, at), water.level_at(at)) for at in x])
    line = [elevation_at(water.line, at) if water.line else -np.inf for at in x]
    return zoning.head(zoning.index(x, z), np.minimum(line, free), free)


def _unused_head_warnings(site: Site, side_points: np.ndarray) -> Iterator[str]:
    """A soil's head_depth enters the flow only at the sides of the block."""
    if site.slope is None:
        return
    zoning = Zoning(site)
    at_sides = np.unique(zoning.index(side_points[:, 0], side_points[:, -1]))
    layer_heads = {zoning.soils[index].head_depth for index in at_sides if not zoning.zone[index]}
    for number, soil in enumerate(site.labelled_soils.values(), 1):
        zone = number - len(site.layers)
        is_used = zone in zoning.zone[at_sides] if zone > 0 else soil.head_depth in layer_heads
        if soil.head_depth is not None and not is_used:
            yield notice(
                "head-depth-unused",
                layer=number if zone <= 0 else None,
                zone=zone if zone > 0 else None,
                name=soil.name,
            )


def _permeabilities(model: Model) -> np.ndarray:
    return np.array([soil.permeability for soil in model.soils], float)
