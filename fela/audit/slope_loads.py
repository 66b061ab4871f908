"""This module describes a slope with loads on its ground, and a tension crack."""

from collections.abc import Iterator

import numpy as np

from analytic.site import Layer, Load, Site, Slope
from fela.audit.extent import Extent
from fela.audit.members import GivenFootprint
from fela.audit.pieces import FacePieces, Plane
from fela.audit.slope_zones import ZonedSlope
from fela.audit.soils import GivenSoil, Loads, Origins
from fela.model import Model

RAMP_STEPS = 20
CRACK_WIDTH, CRACK_FRICTION = 1e-3, 20.0


def crack_of(slope: Slope, model: Model) -> float | None:
    """Return the x of the crack, if any. Where the case gives none, the model has chosen it."""
    if slope.crack is None or not slope.crack.depth:
        return None
    if slope.crack.x is not None:
        return slope.crack.x
    is_crack = np.array([soil.role == "crack" for soil in model.soils])
    x = model.mesh.corners[is_crack[model.mesh.regions], :, 0]
    return float(x.min() + x.max()) / 2 if x.size else None


class LoadedSlope(ZonedSlope):
    """This is the ground of a slope with its loads, and with any crack at the x `crack`."""

    def __init__(self, site: Site, slope: Slope, block: Extent, crack: float | None) -> None:
        super().__init__(site, slope, block)
        self.strips = np.array([self._strip(load) for load in slope.loads]).reshape(-1, 4)
        self.band = None  # the crack's ranges of x and of elevation
        if crack is not None and slope.crack is not None:
            width, mouth = CRACK_WIDTH * slope.crack.depth, float(self.surface.at(np.array(crack)))
            walls = crack + np.array([-0.5, 0.5]) * width
            over = self.surface.at(np.clip(self.surface.x, *walls)).min()
            top = min(over, self.surface.at(walls).min()) - width
            self.band = np.array([walls, [mouth - slope.crack.depth, top]])
            self.crack_level = float(self.water.head(np.array(crack)))
            self.crack_level = max(self.crack_level, mouth if slope.crack.water else -np.inf)

    @property
    def live_load(self) -> float:
        peaks = self.strips[:, 2:].max(axis=1)
        return float(peaks[peaks > 0][0]) if peaks.any() else 1.0

    def misfits(self) -> Iterator[str]:
        yield from super().misfits()
        margin = self.block.near * (1 if self.site.reach is None else -1)  # fixed sides may touch
        low, high = self.block.low + margin, self.block.high - margin
        goes_on = self.surface.z[[0, -1]] > low[-1]
        walls = np.zeros(0) if self.band is None else self.band[0]
        for name, x in ("a load", self.strips[:, :2]), ("the crack", walls):
            if (goes_on & [(x < low[0]).any(), (x > high[0]).any()]).any():
                yield f"{name} reaches beyond the sides of the block"
        if self.band is not None and not self.has_base and self.band[1, 0] < low[-1]:
            yield "the crack reaches under the block"
        if self.band is None and self.slope.crack is not None and self.slope.crack.depth:
            yield "the model has no crack"

    def footprints(self) -> list[GivenFootprint]:
        along = [(-self.slope.width / 2, self.slope.width / 2)] if self.slope.width else []
        return [
            GivenFootprint(
                f"slope.loads.{number}",
                np.array([strip[:2], *along]),
                self._ground_under(*strip[:2])[1].min() - load.depth if load.depth else None,
            )
            for number, (load, strip) in enumerate(
                zip(self.slope.loads, self.strips, strict=True), 1
            )
            if load.rigid
        ]

    def omissions(self, faces: FacePieces, volume: float) -> Iterator[str]:
        for load in self.footprints():
            if load.base is not None:  # it takes the place of soil, in plane strain
                x, z = self._ground_under(*load.ranges[0])
                volume += float(np.diff(x) @ ((z[1:] + z[:-1]) / 2 - load.base))
        yield from super().omissions(faces, volume)

    def _ground_under(self, start: float, end: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and the elevation of the ground at a load's ends, and where it bends."""
        x = np.unique(np.clip([start, *self.surface.x, end], start, end))
        return x, self.surface.at(x)

    def soil_planes(self) -> list[Plane]:
        if self.band is None:
            return super().soil_planes()
        (left, right), (bottom, top) = self.band
        levels = [z for z in (bottom, top, self.crack_level) if bottom <= z <= top]
        across = [Plane(np.eye(self.dim)[-1], z, (left, right)) for z in levels]
        walls = [Plane.across(0, x, self.dim) for x in (left, right)]
        return [*super().soil_planes(), *walls, *across]

    def face_planes(self) -> list[Plane]:
        edges = np.unique(np.linspace(self.strips[:, 0], self.strips[:, 1], RAMP_STEPS + 1))
        return [*super().face_planes(), *(Plane.across(0, x, self.dim) for x in edges)]

    def soil(self, points: np.ndarray) -> GivenSoil:
        soil, inside = super().soil(points), self._in_crack(points)
        if not inside.any():
            return soil
        wet = inside & (points[..., -1].mean(axis=1) < self.crack_level)
        weight = np.maximum(-soil.body_force[wet, -1], 1.5 * self.water_weight)
        soil.body_force[wet, 0], soil.body_force[wet, -1] = self.acceleration * weight, -weight
        loose = [
            Layer(
                bottom=1.0,
                unit_weight=0.0,
                cohesion=0.0,
                friction_angle=CRACK_FRICTION,
                youngs_modulus=around.youngs_modulus,
                poisson_ratio=around.poisson_ratio,
            )
            for around in soil.materials
        ]
        numbers, cohesion = soil.numbers + inside * len(loose), soil.cohesion * ~inside[:, None]
        materials = [*soil.materials, *loose]
        entries = [*soil.entries, *["slope.crack"] * len(loose)]
        return GivenSoil(materials, entries, numbers, cohesion, soil.body_force, 0.0, soil.origins)

    def pore_pressure(self, points: np.ndarray) -> np.ndarray:
        pressure, inside = super().pore_pressure(points), self._in_crack(points)
        if inside.any():
            depths = np.maximum(self.crack_level - points[inside, :, -1], 0.0)
            pressure[inside] = self.water_weight * depths
        return pressure

    def pressures(self, faces: FacePieces) -> Loads:
        is_ground = self._is_level(faces) & (faces.normals[:, -1:] > 0)
        load = self._load(faces.pieces.samples[..., 0], stepped=False)
        return {**super().pressures(faces), "live": load * is_ground}

    def tractions(self, faces: FacePieces) -> Loads:
        load = self._load(faces.centres[:, :1], stepped=True)
        return {**super().tractions(faces), "live": load * self._unit_traction(faces)}

    def origins(self, faces: FacePieces) -> Origins:
        origins, x = dict(super().origins(faces)), faces.centres[:, 0]
        for number, (start, end, *sizes) in enumerate(self.strips):
            key = "pressure" if self.slope.loads[number].force is None else "force"
            origins[f"slope.loads.{number + 1}.{key}"] = (
                "live",
                (x > start) & (x < end) & any(sizes),
            )
        return origins

    def _in_crack(self, points: np.ndarray) -> np.ndarray:
        if self.band is None:
            return np.zeros(len(points), bool)
        centres = points.mean(axis=1)[:, [0, -1]]
        return np.asarray(((centres > self.band[:, 0]) & (centres < self.band[:, 1])).all(axis=1))

    def _strip(self, load: Load) -> np.ndarray:
        """Return the two x of a load, and its pressure at each."""
        if load.force is None:
            return np.append(load.x, np.broadcast_to(load.pressure or 0.0, 2))
        width = load.width or min(1.0, np.ptp(self.surface.z) / 10)
        return np.append(load.x + np.array([-0.5, 0.5]) * width, [load.force / width] * 2)

    def _load(self, x: np.ndarray, stepped: bool) -> np.ndarray:
        total = np.zeros(x.shape)
        for start, end, first, last in self.strips:
            share = (x - start) / (end - start)
            place = (np.floor(share * RAMP_STEPS) + 0.5) / RAMP_STEPS if stepped else share
            total += (first + (last - first) * place) * ((share > 0) & (share < 1))
        return total
