"""This module meshes a panel in level ground, by extruding a plan with fans at its corners."""

from itertools import product
from math import inf

import numpy as np

from analytic.site import Site, Trench
from fela.meshing import (
    Fan,
    Line,
    PatchFans,
    distance_to_box,
    extrude,
    graded_size,
    polygon_sides,
    rectangle,
    subdivide,
    triangulate,
)
from fela.structures.patches import patch_ranges
from fela.structures.trench.block import TrenchBlock, half_sizes
from fela.structures.trench.depths import critical_depths
from fela.structures.trench.ground import TrenchSoils
from fela.structures.trench.section import face_marks


def panel_mesh(
    ground: TrenchSoils, block: TrenchBlock, density: float
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the points and the tetrahedra of the block."""
    site, trench, interfaces = ground.site, ground.trench, ground.bands.interfaces(block.depth)
    halves = np.array(half_sizes(trench))
    span, fans = mechanism_span(trench), track_fans(ground, block)
    plan, triangles = _plan(site, trench, block, fans, span, density)

    critical = np.array([0.0, trench.depth, *critical_depths(site, trench, interfaces)])
    finest = np.minimum(0.3 * span, 0.2 * critical)
    finest[0] = min(span, 0.3 * trench.depth)

    def size(depths: np.ndarray) -> np.ndarray:
        growth = np.where(depths > trench.depth, 1.5, 0.6)[:, None]
        return (finest + growth * np.abs(depths[:, None] - critical)).min(axis=1) / density

    # At the opening, the levels of the supports come before those of a fan.
    is_clear = (np.abs(plan) > halves + 1e-9 * block.depth).any(axis=1)
    columns, roofs = [], np.where(is_clear, fans.roof(plan), np.nan)
    for point, roof in zip(plan, roofs, strict=True):
        away = float(distance_to_box(point, np.column_stack([-halves, halves])))
        levels = subdivide(
            sorted({0.0, block.depth, trench.depth, *interfaces}),
            size,
            coarser=max(away - 0.7 * span, 0.0) / density,
        )
        marks = [] if away else face_marks(site, trench)
        if not np.isnan(roof):
            levels = [level for level in levels if not 0 < level < fans.depth]
            marks = [roof, fans.depth]
        for slab in ground.slabs:
            if distance_to_box(point, np.array(slab.ranges[:2])) <= 1e-9 * block.depth:
                marks = [*marks, *(-z for z in slab.ranges[2])]
        columns.append(
            _with_marks(levels, marks, keep={0.0, block.depth, trench.depth, *interfaces})
        )
    column, depth, cells = extrude(triangles, columns, np.nan_to_num(roofs))
    points = np.column_stack([plan[column], 0.0 - depth])
    dug = (np.abs(points[cells].mean(axis=1)) < [*halves, trench.depth]).all(axis=1)
    return points, cells[~dug]


def _plan(
    site: Site, trench: Trench, block: TrenchBlock, tracks: PatchFans, span: float, density: float
) -> tuple[np.ndarray, np.ndarray]:
    a, b = half_sizes(trench)
    lines: list[Line] = polygon_sides(rectangle((-a, a), (-b, b)))
    across, along = block.ranges
    centre_lines = [((0.0, along[0]), (0.0, along[1])), ((across[0], 0.0), (across[1], 0.0))]
    lines += [line for axis, line in enumerate(centre_lines) if axis not in block.mirrors]
    fans, spots = [], []
    for sx, sy in product(*((1,) if axis in block.mirrors else (1, -1) for axis in range(2))):
        start, stop = (-90, 180) if sx > 0 else (0, 270)
        angles = (start, stop) if sy > 0 else (-stop, -start)
        fans.append(Fan((sx * a, sy * b), 0.62 * span, *angles, 33 / density**0.5))
        spots.append(((sx * a, sy * b), min(0.8 * span, 0.5 * trench.depth)))
        if b > 1.5 * span:  # the middle of a long panel fails as in plane strain
            lines += [((sx * x, 0.0), (sx * x, sy * (b - span))) for x in (a + span / 3, a + span)]
    size, overlay = graded_size(spots, 1.3, density), patch_lines(site, trench, tracks)
    return triangulate(rectangle(*block.ranges), lines, fans, size, overlay)


def mechanism_span(trench: Trench) -> float:
    """Returns the size of a local mechanism."""
    return min(trench.depth, trench.length or inf)


def patch_lines(site: Site, trench: Trench, fans: PatchFans) -> list[Line]:
    """Returns the lines that the patches add to the plan."""
    buried = (patch_ranges(patch, trench) for patch in site.surcharge.patches if patch.depth)
    return [*fans.lines, *(line for ranges in buried for line in polygon_sides(rectangle(*ranges)))]


def track_fans(ground: TrenchSoils, block: TrenchBlock) -> PatchFans:
    """Returns the fans under the patches on the surface. They end above any change of soil."""
    trench, patches = ground.trench, ground.site.surcharge.patches
    outlines = [patch_ranges(patch, trench) for patch in patches if not patch.depth]
    levels = [-z for slab in ground.slabs for z in slab.ranges[2] if z]
    deepest = min([0.2 * trench.depth, *ground.bands.interfaces(block.depth), *levels])
    lines = [
        [-half, 0.0, half, *(end for slab in ground.slabs for end in slab.ranges[axis])]
        for axis, half in enumerate(half_sizes(trench))
    ]
    return PatchFans.under(np.reshape(outlines, (-1, 2, 2)).astype(float), deepest, lines)


def _with_marks(levels: list[float], marks: list[float], keep: set[float]) -> list[float]:
    """Returns the levels with the marks, which replace any optional level that is close to them."""
    near = 0.3 * np.minimum(np.diff([-inf, *levels]), np.diff([*levels, inf]))
    clear = [
        level
        for level, gap in zip(levels, near, strict=True)
        if all(abs(level - mark) > gap for mark in marks)
    ]
    return sorted({*clear, *keep, *marks})
