"""This module describes a slope with zones, which it finds point by point from their outlines."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from analytic.site import Site, Slope
from fela.audit.extent import Extent
from fela.audit.pieces import Plane
from fela.audit.slope import GivenSlope
from fela.audit.soils import GivenSoil


class ZonedSlope(GivenSlope):
    """This is the ground of a slope with its zones."""

    def __init__(self, site: Site, slope: Slope, block: Extent) -> None:
        super().__init__(site, slope, block)
        self.rings = [np.array(zone.outline, dtype=float) for zone in slope.zones]
        sides = [np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in self.rings]
        self.sides = np.concatenate([np.zeros((0, 2, 2)), *sides])  # (n, end, axis)

    def beyond_block(self, far_sides: bool, far_base: bool) -> Iterator[str]:
        yield from super().beyond_block(far_sides, far_base)
        margin = self.block.near * (1 if self.site.reach is None else -1)  # fixed sides may touch
        low, high = self.block.low + margin, self.block.high - margin
        goes_on = self.surface.z[[0, -1]] > low[-1]
        for x, z in (ring.T for ring in self.rings):
            if (goes_on & [x.min() < low[0], x.max() > high[0]]).any():
                yield "a zone reaches beyond the sides of the block"
            if not self.has_base and z.min() < low[-1]:
                yield "a zone reaches under the block"

    def soil_planes(self) -> list[Plane]:
        planes = super().soil_planes()
        for start, end in self.sides:
            run, rise = (end - start) / np.hypot(*(end - start))
            normal = run * np.eye(self.dim)[-1] - rise * np.eye(self.dim)[0]
            reach = (min(start[0], end[0]), max(start[0], end[0])) if run else (-np.inf, np.inf)
            planes.append(Plane(normal, run * start[1] - rise * start[0], reach))
        if any(soil.saturated_unit_weight for soil in self.site.soils):
            planes += [plane for line in self.water.lines for plane in line.planes(self.dim)]
            if any(np.ptp(line.z) for line in self.water.lines):
                planes += super().water_planes()
        return [*planes, *map(self.level, self.head_levels())]

    def water_planes(self) -> list[Plane]:
        bends = self._bends if self.slope.ru and self.rings else np.zeros(0)
        return [*super().water_planes(), *(Plane.across(0, x, self.dim) for x in bends)]

    def is_drained(self, points: np.ndarray) -> np.ndarray:
        drained = np.array([False, *(zone.water == "separate" for zone in self.slope.zones)])
        numbers = self.zone_numbers(points.mean(axis=1))
        return np.where(numbers > 0, drained[numbers], super().is_drained(points))

    def deep_pore_pressure(self, points: np.ndarray) -> np.ndarray:
        if not (self.slope.ru and self.rings):
            return super().deep_pore_pressure(points)
        step = 64 * np.spacing(np.abs(self.sides).max() + np.abs(self.surface.points).max())
        places = np.zeros((2 * len(self._bends), 1, self.dim))
        places[:, 0, 0] = np.concatenate([self._bends - step, self._bends + step])
        places[..., -1] = self.block.low[-1]
        moved = points.copy()
        moved[..., 0] = places[self._soil_above(places).argmax(), 0, 0]
        return self.deep_layer_pressure(points, self.pore_pressure(moved))

    def head_of_layer(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        heads, tops = super().head_of_layer(points)
        if self.head_levels():
            owners = self.zone_numbers(points.mean(axis=1))
            for number, (zone, ring) in enumerate(
                zip(self.slope.zones, self.rings, strict=True), 1
            ):
                head = np.nan if zone.head_depth is None else self.crest - zone.head_depth
                heads[owners == number], tops[owners == number] = head, ring[:, 1].max()
        return heads, tops

    def zone_numbers(self, points: np.ndarray) -> np.ndarray:
        """Return the last zone whose outline winds round each point, counted from 1, or else 0."""
        numbers, places = np.zeros(points.shape[:-1], int), points[..., 0] + 1j * points[..., -1]
        for number, ring in enumerate(self.rings, 1):
            corners, turn = ring @ [1, 1j], np.zeros(numbers.shape)
            for start, end in zip(corners, np.roll(corners, -1), strict=True):
                turn += np.angle((end - places) * np.conj(start - places))
            numbers[np.abs(turn) > np.pi] = number
        return numbers

    def without_seam(self, points: np.ndarray) -> GivenSoil:
        soil, zones = super().without_seam(points), self.slope.zones
        owners = self.zone_numbers(points.mean(axis=1))
        numbers, cohesion = soil.numbers.copy(), soil.cohesion.copy()
        heads = self.head_of_layer(points)[0]
        table = np.where(np.isnan(heads), self.water_table(points), heads)
        is_wet = (table - points[..., -1]).mean(axis=1) > 0
        for number, (zone, ring) in enumerate(zip(zones, self.rings, strict=True)):
            inside, top = owners == number + 1, min(ring[:, 1].max(), self.crest)
            numbers[inside] = len(soil.materials) + number
            cohesion[inside] = zone.cohesion + zone.cohesion_gradient * (
                top - points[inside, :, -1]
            )
            weights = zone.saturated_unit_weight or zone.unit_weight, zone.unit_weight
            soil.body_force[inside, -1] = -np.where(is_wet[inside], *weights)
        materials = [*soil.materials, *(zone.as_layer() for zone in zones)]
        entries = [*soil.entries, *(f"slope.zones.{n + 1}" for n in range(len(zones)))]
        return GivenSoil(materials, entries, numbers, cohesion, soil.body_force)

    def _soil_above(self, points: np.ndarray) -> np.ndarray:
        """Return the weight over points. Only ru needs the zones', and allows no saturated ones."""
        total = super()._soil_above(points)
        if not (self.slope.ru and self.rings):
            return total
        x, (start, end) = points[..., :1], self.sides.transpose(1, 2, 0)
        run = np.where(end[0] == start[0], 1.0, end[0] - start[0])
        cuts = start[1] + (end[1] - start[1]) * np.clip((x - start[0]) / run, 0, 1)
        cuts = np.sort(np.clip(cuts, points[..., -1:], self.surface.at(x)), axis=-1)
        weights = np.array([0.0, *(zone.unit_weight for zone in self.slope.zones)])
        for low, high in pairwise(np.moveaxis(cuts, -1, 0)):
            numbers = self.zone_numbers(np.stack([x[..., 0], (low + high) / 2], axis=-1))
            layers = self.column(points, low) - self.column(points, high)
            total = total + (numbers > 0) * (weights[numbers] * (high - low) - layers)
        return total

    @cached_property
    def _bends(self) -> np.ndarray:
        """Return the x at which the weight of a column may bend: all corners and crossings."""
        far = self.block.low[0], self.block.high[0]
        ground = np.vstack([[far[0], self.surface.z[0]], self.surface.points])
        ground = np.vstack([ground, [far[1], self.surface.z[-1]]])
        levels = [[[x, self.crest - depth] for x in far] for depth in self.tops]
        lines = np.concatenate([self.sides, np.stack([ground[:-1], ground[1:]], axis=1), levels])
        start, along = lines[:, 0] @ [1, 1j], np.diff(lines, axis=1)[:, 0] @ [1, 1j]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = ((start - start[:, None]) * along.conj()).imag
            share = share / (along[:, None] * along.conj()).imag
        on_both = (np.abs(share - 0.5) <= 0.5) & (np.abs(share.T - 0.5) <= 0.5)
        first = np.nonzero(on_both)[0]
        return np.union1d(lines[..., 0], start.real[first] + share[on_both] * along.real[first])
