"""This module describes a slope of any profile, with its water, seam and seismic force."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from analytic.site import Layer, Seam, Site, Slope
from fela.audit.extent import Extent
from fela.audit.ground import GivenGround
from fela.audit.lines import Line
from fela.audit.pieces import FacePieces, Plane
from fela.audit.slope_water import GivenWater
from fela.audit.soils import GivenSoil, Loads, Origins


class GivenSlope(GivenGround):
    """This is the ground of a slope, without zones, loads or a crack."""

    end_role = "fixed end"

    def __init__(self, site: Site, slope: Slope, block: Extent) -> None:
        super().__init__(site, block)
        self.slope, self.dim = slope, 2 if slope.width is None else 3
        self.crest, self.base_depth = slope.crest, slope.base_depth
        self.surface = Line(np.array(slope.profile, dtype=float))
        self.water = GivenWater(site, slope, self.surface)
        self.seam = Line(np.array(slope.seam.top, dtype=float)) if slope.seam else None
        (_, left), (_, right) = self.surface.points[[0, -1]]
        top = self.surface.x[self.surface.z == self.crest]
        self.loaded = -np.inf if left > right else top[0], np.inf if right > left else top[-1]
        to_right = left > right if slope.face is None else slope.face == "right"
        self.acceleration = slope.seismic if to_right else -slope.seismic

    def misfits(self) -> Iterator[str]:
        block, width = self.block, self.slope.width
        start, end = self.surface.uneven
        if self.slope.seismic and self.slope.face is None and self.slope.has_two_faces:
            yield "the case does not say which face is shaken"
        if block.low[0] > start + block.near or block.high[0] < end - block.near:
            yield "the block does not hold the whole slope"
        if block.low[-1] > self.surface.z.min() + block.near:
            yield "the block's base is above the lowest ground"
        if width is not None:
            ends = np.abs([block.high[1] - width / 2, block.low[1] + width / 2]) <= block.near
            if not (ends[0] and (ends[1] or block.starts_at_zero(1))):
                yield f"the block's ends are not {width:g} m apart"

    def is_symmetric(self, angle: float) -> bool:
        return angle == 0

    def is_centred(self, axis: int) -> bool:
        return axis == 1

    def beyond_block(self, far_sides: bool, far_base: bool) -> Iterator[str]:
        low, high = self.block.low - self.block.near, self.block.high + self.block.near
        # Where the ground comes down to a firm base, there is none beyond the side.
        goes_on = far_sides & (self.surface.z[[0, -1]] > self.block.low[-1] + self.block.near)
        x = self.water.places()
        for side, edge, beyond in (0, low[0], x[x < low[0]]), (1, high[0], x[x > high[0]]):
            heads = np.maximum(self.water.head(np.append(beyond, edge)), -1e300)
            if goes_on[side] and np.ptp(heads) > self.block.near:
                yield "the water line is not level beyond the sides of the block"
        if self.seam is not None and self.slope.seam is not None:
            if (goes_on & [self.seam.x[0] < low[0], self.seam.x[-1] > high[0]]).any():
                yield "the seam reaches beyond the sides of the block"
            if far_base and self.seam.z.min() - self.slope.seam.thickness < low[-1]:
                yield "the seam reaches under the block"

    def holds_ends(self) -> bool:
        return True

    def depths(self) -> list[float]:
        return [*super().depths(), *(self.crest - level for level in self.water.levels)]

    def soil_planes(self) -> list[Plane]:
        if self.seam is None or self.slope.seam is None:
            return []
        bottom = Line(self.seam.points - [0.0, self.slope.seam.thickness])
        ends = [Plane.across(0, x, self.dim) for x in self.seam.x[[0, -1]]]
        return [*ends, *self.seam.planes(self.dim)[1:-1], *bottom.planes(self.dim)[1:-1]]

    def water_planes(self) -> list[Plane]:
        bends, water = self.water.bends, self.water
        heads = np.maximum(
            *(water.head(bends + step) for step in (-self.block.near, self.block.near))
        )
        verticals = [
            replace(Plane.across(0, x, self.dim), ceiling=np.inf if self.slope.ru else head)
            for x, head in zip(bends, heads, strict=True)
        ]
        if layer_heads := self.head_levels():
            levels, (x, z) = np.array([*layer_heads, *water.levels]), self.surface.points.T
            with np.errstate(all="ignore"):
                shares = (levels[:, None] - z[:-1]) / np.diff(z)
                crossings = (x[:-1] + shares * np.diff(x))[(shares > 0) & (shares < 1)]
            verticals += [Plane.across(0, at, self.dim) for at in np.union1d(x, crossings)]
            verticals += map(self.level, layer_heads)
        return [*verticals, *(plane for line in water.lines for plane in line.planes(self.dim))]

    def face_planes(self) -> list[Plane]:
        return [
            *(Plane.across(0, x, self.dim) for x in np.unique(self.surface.x)),
            *(self.level(z) for z in np.unique([z for _, *ends in self._steps() for z in ends])),
        ]

    def water_table(self, points: np.ndarray) -> np.ndarray:
        return self.water.table(points[..., 0])

    def head(self, points: np.ndarray) -> np.ndarray:
        return self.water.head(points[..., 0])

    def water_pressure(self, points: np.ndarray) -> np.ndarray:
        ru = self.slope.ru * np.isnan(self.head_of_layer(points)[0])
        return np.asarray(super().water_pressure(points) + ru * self._soil_above(points))

    def head_levels(self) -> list[float]:
        return [self.crest - x.head_depth for x in self.site.soils if x.head_depth is not None]

    def drained_to(self, points: np.ndarray, tops: np.ndarray) -> np.ndarray:
        free = np.maximum(self.surface.at(points[..., 0]), self.water.pond(points[..., 0]))
        return np.where(tops >= self.surface.z.min() - self.block.near, free, np.inf)

    def deep_layer_pressure(self, points: np.ndarray, usual: np.ndarray) -> np.ndarray:
        """Return the highest pore pressure in a layer with a head, and `usual` in others."""
        head, tops = self.head_of_layer(points)
        is_open = tops >= self.surface.z.min() - self.block.near
        head = np.minimum(head, np.where(is_open, max([self.crest, *self.water.levels]), np.inf))
        pressure = self.water_weight * np.maximum(head - points[..., -1], 0.0)
        return np.where(np.isnan(head), usual, pressure)

    def deep_pore_pressure(self, points: np.ndarray) -> np.ndarray:
        x = self.water.places()
        wettest = np.lexsort([self.surface.at(x), self.water.head(x)])[-1]
        return self.deep_layer_pressure(points, self.pore_pressure(_moved(points, x[wettest])))

    def flanks(self, points: np.ndarray) -> list[np.ndarray]:
        return [_moved(points, x) for x in (self.block.low[0] - 1, self.block.high[0] + 1)]

    def overburden(self, points: np.ndarray) -> Loads:
        x = points[..., 0]
        pond = self.water_weight * np.maximum(self.water.pond(x) - self.surface.at(x), 0.0)
        return {"weight": self._soil_above(points) + pond, "dead": self._surcharge(x)}

    def without_seam(self, points: np.ndarray) -> GivenSoil:
        return super().soil(points)

    def soil(self, points: np.ndarray) -> GivenSoil:
        soil, seam = self.without_seam(points), self.slope.seam
        soil.body_force[:, 0] = -self.acceleration * soil.body_force[:, -1]
        soil = replace(soil, origins={"slope.seismic": ("weight", bool(self.acceleration))})
        if seam is None or self.seam is None:
            return soil
        x, z = points.mean(axis=1).T[[0, -1]]
        under_top = self.seam.at(x) - z
        weak = (x > self.seam.x[0]) & (x < self.seam.x[-1])
        weak &= (under_top > 0) & (under_top < seam.thickness)
        in_seam = [_weakened(layer, seam) for layer in soil.materials if isinstance(layer, Layer)]
        return replace(
            soil,
            materials=[*soil.materials, *in_seam],
            entries=[*soil.entries, *["slope.seam"] * len(in_seam)],
            numbers=soil.numbers + weak * len(in_seam),
            cohesion=np.where(weak[:, None], seam.cohesion, soil.cohesion),
        )

    def origins(self, faces: FacePieces) -> Origins:
        is_flooded = np.any(self.pressures(faces)["weight"], axis=1)
        return {**super().origins(faces), "slope.pond_depth": ("weight", is_flooded)}

    def supports(self, faces: FacePieces) -> np.ndarray:
        on = [faces.on(plane) for plane in self.surface.planes(self.dim)]
        z = faces.centres[:, -1]
        for x, before, after in self._steps():
            plane = Plane.across(0, x, self.dim, np.sign(before - after))
            on.append(faces.on(plane) & ((z - before) * (z - after) < 0))
        return np.where(np.any(on, axis=0), "free", "")

    def pressures(self, faces: FacePieces) -> Loads:
        # A vertical face has the pond of the ground at its foot.
        x = faces.centres[:, :1] + 2 * faces.near * faces.normals[:, :1]
        depths = np.maximum(self.water.pond(x) - faces.pieces.samples[..., -1], 0.0)
        surcharge = self._surcharge(x) * self._is_level(faces)
        return {"weight": self.water_weight * depths, "dead": surcharge}

    def tractions(self, faces: FacePieces) -> Loads:
        """Return the surcharge on sloping ground, which is vertical and given per area in plan."""
        return {"dead": self._surcharge(faces.centres[:, :1]) * self._unit_traction(faces)}

    def _unit_traction(self, faces: FacePieces) -> np.ndarray:
        cosine = np.zeros((len(faces.centres), 1))
        for plane in self.surface.planes(self.dim):
            cosine[faces.on(plane)] = plane.normal[-1]
        return np.asarray(-cosine * ~self._is_level(faces) * np.eye(self.dim)[-1])

    def omissions(self, faces: FacePieces, volume: float) -> Iterator[str]:
        """Yield a fault if a bank is left out, as it could be where the ground meets the base."""
        low, high = self.block.low, self.block.high
        x = np.unique(np.clip([-np.inf, *self.surface.x, np.inf], low[0], high[0]))
        area = np.diff(x) @ (self.surface.at((x[1:] + x[:-1]) / 2) - low[-1])
        if not np.isclose(volume, area * np.prod((high - low)[1:-1]), rtol=1e-7, atol=0.0):
            yield "the mesh does not fill the ground under the slope"

    def _is_level(self, faces: FacePieces) -> np.ndarray:
        return np.asarray(np.ptp(faces.pieces.corners[..., -1:], axis=1) <= faces.near)

    def _steps(self) -> list[tuple[float, float, float]]:
        """Return the x of each vertical face, and the ground's elevation before and after it."""
        return [(a[0], a[1], b[1]) for a, b in pairwise(self.surface.points) if a[0] == b[0]]

    def _soil_above(self, points: np.ndarray) -> np.ndarray:
        surface = self.surface.at(points[..., 0])
        return np.asarray(self.column(points, points[..., -1]) - self.column(points, surface))

    def _surcharge(self, x: np.ndarray) -> np.ndarray:
        return self.site.surcharge.pressure * ((x > self.loaded[0]) & (x < self.loaded[1]))


def _weakened(layer: Layer, seam: Seam) -> Layer:
    """Return the seam's soil, which is Mohr–Coulomb and keeps the layer's keys where they fit."""
    dilation = layer.dilation_angle and min(layer.dilation_angle, seam.friction_angle)
    return replace(
        layer,
        cohesion=seam.cohesion,
        friction_angle=seam.friction_angle,
        dilation_angle=dilation,
        criterion=None,
        anisotropy=None,
        cohesion_field=False,
    )


def _moved(points: np.ndarray, x: float) -> np.ndarray:
    moved = points.copy()
    moved[..., 0] = x
    return moved
