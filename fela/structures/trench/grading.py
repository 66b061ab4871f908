"""This module coarsens the first mesh of a panel away from the likely failure.

The extrusion copies the plan, with its fans and the lines of any patches, to every level. But the
ground fails at one depth, and a crane makes only one face fail. The slice method predicts where. If
it is wrong, the refinement puts the cells back.

Each vertex gets a target edge length, and is removed if it can be merged into a neighbour that is
nearer than that.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.site import Patch, Site, Trench
from analytic.site.polygon import as_complex, signed_distance
from fela.meshing import Line, distance_to_box, without_short_edges
from fela.model import Mesh, number_rows
from fela.structures.patches import patch_ranges, patch_width
from fela.structures.trench.block import TrenchBlock, half_sizes
from fela.structures.trench.depths import long_faces, toe_factors
from fela.structures.trench.ground import TrenchSoils
from fela.structures.trench.layout import PanelLayout
from fela.structures.trench.panel import patch_lines, track_fans


class LikelyZone(NamedTuple):
    """These numbers describe the zone of the likely mechanisms, which keeps its cells."""

    # This is the target edge length in the zone, as a share of a mechanism's span.
    finest: float
    # The zone reaches this far from the face, as a share of that span.
    reach: float
    equal_factors: float  # a toe whose F is within this factor of the least may govern too
    growth: float  # of the length, in metres for each metre from the zone
    # At a safer toe, the length grows by this many spans for each unit of the ratio of the two F.
    idle_growth: float


NO_PATCHES = LikelyZone(finest=0.05, reach=1.0, equal_factors=1.25, growth=1.5, idle_growth=1.5)

WITH_PATCHES = LikelyZone(finest=0.25, reach=0.4, equal_factors=1.05, growth=3.0, idle_growth=0.4)
"""Tracks need so many cells that a finer zone would leave no work for refinement.

The length must then grow slowly at safer toes. Sand that has lost the fans at the panel's corners
proves under half of its F, and holds the lower bound back until rounds have rebuilt them.
"""

MANY_CELLS = 500
"""A mesh with no patches is thinned only if it has more cells than this.

A smaller one has few layers and few idle cells. In uniform clay, thinning it widens the gap.
"""

COARSEST = 2.0
"""A safer toe adds at most this many spans to the length."""

COPIED = 0.5
"""This share of the span is the least length on the copies of a patch's lines."""


def thinned(mesh: Mesh, ground: TrenchSoils, block: TrenchBlock, density: float) -> Mesh:
    """Return the mesh of a panel without its spare vertices, with the same soils and loads."""
    site, trench, points = ground.site, ground.trench, mesh.points
    if block.layout and not site.surcharge.patches:
        # The slices know nothing of a given field, whose margins also need the cells.
        if site.fields or len(mesh.cells) <= MANY_CELLS * max(density, 1.0) ** 3:
            return mesh
        lengths = _by_faces(site, trench, block.layout, points, NO_PATCHES)
        return without_short_edges(mesh, lengths / max(density, 1.0))
    lengths = np.min([_by_patch(patch, trench, points) for patch in site.surcharge.patches], axis=0)
    # These parts keep their shapes, as regions do: rigid blocks, and the sectors of the fans.
    parts = [mesh.regions, *(slab.holds(mesh.corners.mean(axis=1)) for slab in ground.slabs)]
    if layout := block.layout:
        fans, span = track_fans(ground, block, layout), layout.span
        parts.append(fans.sectors(mesh.corners))
        away = _distance_to_lines(points[:, :2], patch_lines(site, trench, fans))
        is_beside_fan = (away < fans.depth) & (points[:, 2] >= -fans.depth)
        is_beside_fan &= signed_distance(layout.opening, points[:, :2]) > 1e-9 * span
        # A plane of symmetry halves the cells, which pays for a finer zone.
        zone = WITH_PATCHES._replace(finest=WITH_PATCHES.finest / (2 if layout.mirrors else 1))
        lengths = np.minimum(lengths, _by_faces(site, trench, layout, points, zone))
        lengths = np.maximum(lengths, COPIED * span * (is_beside_fan | (away < 1e-9 * span)))
    else:  # a bank may fail anywhere, so only the sections at the patches' ends are spare
        ends = {y for patch in site.surcharge.patches for y in patch_ranges(patch, trench)[1]}
        lengths *= np.isin(
            points[:, 1], [y for y in ends if abs(y) not in (0, half_sizes(trench)[1])]
        )
    numbers = number_rows(np.column_stack(parts))
    regions = mesh.regions[np.unique(numbers, return_index=True)[1]]
    coarser = without_short_edges(replace(mesh, regions=numbers), lengths / density)
    return replace(coarser, regions=regions[coarser.regions])


def _by_patch(patch: Patch, trench: Trench, points: np.ndarray) -> np.ndarray:
    """Return the target edge lengths for the bearing failure of a patch."""
    base, width = trench.base_of(patch), patch_width(patch, trench)
    away = distance_to_box(points, np.array([*patch_ranges(patch, trench), (base, base)]))
    return np.asarray(trench.is_level * width + WITH_PATCHES.growth * np.maximum(away - width, 0))


def _by_faces(
    site: Site, trench: Trench, layout: PanelLayout, points: np.ndarray, zone: LikelyZone
) -> np.ndarray:
    """Return the target edge lengths for the failures of the long faces, at every toe."""
    faces, span = long_faces(site, trench, layout), layout.span
    toes = [_toes(face.site, layout.straight) for face in faces]
    least = min(factors.min() for _, factors in toes)
    beyond = np.maximum(signed_distance(layout.opening, points[:, :2]), 0.0)
    places, lengths = np.column_stack([beyond, points[:, 2]]), np.full(len(points), np.inf)
    for face, (depths, factors) in zip(faces, toes, strict=True):
        ahead = ((as_complex(points[:, :2]) - face.middle) / face.outward).real
        is_behind = ahead >= -layout.straight.width / 2
        for depth, factor in zip(depths, factors, strict=True):
            toe = np.array([(0.0, 0.0), (-depth, span / 2 - depth)])
            away = distance_to_box(places[is_behind], toe) - zone.reach * min(span, 1.5 * depth)
            idle = np.clip(zone.idle_growth * (factor / least - zone.equal_factors), 0, COARSEST)
            here = zone.finest * min(span, depth) + idle * span + zone.growth * np.maximum(away, 0)
            lengths[is_behind] = np.minimum(lengths[is_behind], here)
    return lengths


def _toes(site: Site, trench: Trench) -> tuple[np.ndarray, np.ndarray]:
    """Return toe depths and F at each. F is constant if the slice method gives no guidance."""
    depths, factors = toe_factors(site, trench)
    if site.fields or not len(depths):
        return trench.depth * np.linspace(0.1, 1, 10), np.ones(10)
    return depths, np.clip(factors, 1e-3, 1e3)  # F may be zero or infinite


def _distance_to_lines(points: np.ndarray, lines: list[Line]) -> np.ndarray:
    """Return the distance of each point (n, 2) from the nearest of some straight lines."""
    starts, ends = np.array([line for line in lines if line[0] != line[1]]).swapaxes(0, 1)
    places, numbers = np.unique(points, axis=0, return_inverse=True)  # levels repeat the plan
    along, arms = ends - starts, places[:, None] - starts
    shares = np.clip((arms * along).sum(axis=2) / (along**2).sum(axis=1), 0, 1)
    distances = np.linalg.norm(arms - shares[..., None] * along, axis=2).min(axis=1)
    return np.asarray(distances[numbers.ravel()])
