"""This module meshes a panel in level ground, by extruding a plan with fans at its corners."""

from itertools import product
from math import inf

import numpy as np

from analytic.site import Site, Trench
from fela.meshing import (
    Fan,
    Line,
    extrude,
    graded_size,
    polygon_sides,
    rectangle,
    subdivide,
    triangulate,
)
from fela.structures.patches import patch_ranges, patch_width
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
    span = min(trench.depth, trench.length or inf)  # the size of a local mechanism
    plan, triangles = _plan(site, trench, block, span, density)

    critical = np.array([0.0, trench.depth, *critical_depths(site, trench, interfaces)])
    finest = np.minimum(0.3 * span, 0.2 * critical)
    finest[0] = min(span, 0.3 * trench.depth)

    def size(depths: np.ndarray) -> np.ndarray:
        growth = np.where(depths > trench.depth, 1.5, 0.6)[:, None]
        return (finest + growth * np.abs(depths[:, None] - critical)).min(axis=1) / density

    columns = []
    for point in plan:
        away = _distance(point, np.column_stack([-halves, halves]))
        levels = subdivide(
            sorted({0.0, block.depth, trench.depth, *interfaces}),
            size,
            coarser=max(away - 0.7 * span, 0.0) / density,
        )
        marks = _patch_marks(site, trench, point) if away else face_marks(site, trench)
        for slab in ground.slabs:
            if _distance(point, np.array(slab.ranges[:2])) <= 1e-9 * block.depth:
                marks = [*marks, *(-z for z in slab.ranges[2])]
        columns.append(
            _with_marks(levels, marks, keep={0.0, block.depth, trench.depth, *interfaces})
        )
    column, depth, cells = extrude(triangles, columns)
    points = np.column_stack([plan[column], 0.0 - depth])
    dug = (np.abs(points[cells].mean(axis=1)) < [*halves, trench.depth]).all(axis=1)
    return points, cells[~dug]


def _plan(
    site: Site, trench: Trench, block: TrenchBlock, span: float, density: float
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
    for patch in site.surcharge.patches:
        lines += polygon_sides(rectangle(*patch_ranges(patch, trench)))
    return triangulate(rectangle(*block.ranges), lines, fans, graded_size(spots, 1.3, density))


def _patch_marks(site: Site, trench: Trench, point: np.ndarray) -> list[float]:
    """Returns a shallow level under the narrowest patch near a point, for its bearing failure."""
    widths = [
        patch_width(patch, trench)
        for patch in site.surcharge.patches
        if not patch.depth
        and _distance(point, np.array(patch_ranges(patch, trench))) <= patch_width(patch, trench)
    ]
    return [min(0.6 * min(widths), 0.5 * trench.depth)] if widths else []


def _with_marks(levels: list[float], marks: list[float], keep: set[float]) -> list[float]:
    """Returns the levels with the marks, which replace any optional level that is close to them."""
    near = 0.3 * np.minimum(np.diff([-inf, *levels]), np.diff([*levels, inf]))
    clear = [
        level
        for level, gap in zip(levels, near, strict=True)
        if all(abs(level - mark) > gap for mark in marks)
    ]
    return sorted({*clear, *keep, *marks})


def _distance(point: np.ndarray, ranges: np.ndarray) -> float:
    return float(np.linalg.norm(point - np.clip(point, ranges[:, 0], ranges[:, 1])))
