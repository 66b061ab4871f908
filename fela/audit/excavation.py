"""This module describes a pit, pumped to its floor, behind a thin wall or a gravity wall."""

from collections.abc import Iterator

import numpy as np

from analytic.site import Excavation, Site
from fela.audit.extent import Extent
from fela.audit.ground import GivenGround
from fela.audit.members import GivenBody, GivenStructure
from fela.audit.pieces import SLIVER, FacePieces, Plane
from fela.audit.plan import Plan
from fela.audit.soils import Loads, Origins


class GivenExcavation(GivenGround):
    """This is the ground round a pit. `plan` is that of the pit, and `back` of its wall's back."""

    held_role = "wall"

    def __init__(self, site: Site, pit: Excavation, block: Extent) -> None:
        super().__init__(site, block)
        self.pit, thickness = pit, pit.gravity_wall.width if pit.gravity_wall else 0.0
        self.plan, self.back = (
            Plan.circle(pit.width + more)
            if pit.circular
            else Plan.rectangle(pit.width + more, pit.length and pit.length + more)
            for more in (0.0, 2 * thickness)
        )
        self.dim, self.base_depth = self.plan.dim, pit.base_depth

    def misfits(self) -> Iterator[str]:
        if (aquifer := self.pit.aquifer) and not any(
            top <= aquifer.depth < bottom and head == aquifer.head_depth
            for top, bottom, head in self.layer_heads
        ):
            yield "no soil has the head of the case's aquifer"
        if (self.pit.wall or self.pit.gravity_wall) and not self.block.starts_at_zero(0):
            yield "a wall that moves is modelled on one side of the pit's middle alone"
        yield from self.back.misfits(self.block, self.pit.toe_depth, "pit and its wall")

    def is_symmetric(self, angle: float) -> bool:
        return self.plan.is_symmetric(angle)

    def water_planes(self) -> list[Plane]:
        return [*self.plan.sides, self.level(-self.pit.depth)]

    def face_planes(self) -> list[Plane]:
        back = self.back.sides if self.pit.gravity_wall else []
        return [*self.water_planes(), self.level(-self.pit.toe_depth), *back]

    def head(self, points: np.ndarray) -> np.ndarray:
        table, under_pit = self.water_table(points), self.plan.beyond(points) < 0
        return np.where(under_pit, np.minimum(table, -self.pit.depth), table)

    def drained_to(self, points: np.ndarray, tops: np.ndarray) -> np.ndarray:
        is_open = (tops >= -self.pit.depth) & (self.plan.beyond(points) < 0)
        return np.where(is_open, -self.pit.depth, np.inf)

    def supports(self, faces: FacePieces) -> np.ndarray:
        floor = faces.on(self.level(-self.pit.depth)) & (self.plan.beyond(faces.centres) < 0)
        ground = faces.on(self.level(0.0)) & (self.back.beyond(faces.centres) >= 0)
        wall = np.any([*self._wall(faces), self._under_wall(faces)], axis=0)
        held = "fixed" if self.pit.rough else "roller"
        contact = "contact" if self.pit.wall or self.pit.gravity_wall else held
        return np.select([wall, floor | ground], [contact, "free"], "")

    def roles(self, faces: FacePieces, supports: np.ndarray) -> np.ndarray:
        is_floor = (supports == "free") & (self.plan.beyond(faces.centres) < 0)
        return np.where(is_floor, "floor", super().roles(faces, supports))

    def roughness(self, faces: FacePieces) -> np.ndarray:
        given = getattr(self.pit.wall or self.pit.gravity_wall, "roughness", None)
        return np.where(self._under_wall(faces), 1.0, self.pit.rough if given is None else given)

    def structure(self, faces: FacePieces) -> GivenStructure:
        pit, x, toe = self.pit, self.pit.width / 2, self.pit.toe_depth
        if block := pit.gravity_wall:
            weight = block.unit_weight * toe * faces.area(self._under_wall(faces))
            entry, middle = "excavation.gravity_wall", x + block.width / 2
            point = (0, 0, -toe / 2) if self.dim == 3 else (middle, -toe / 2)
            load = "weight", point, (0, 0, -weight)[-self.dim :], [f"{entry}.unit_weight"]
            motions = [2] if self.dim == 3 else [0, 1, 2]
            return GivenStructure([GivenBody("gravity wall", entry, motions, [load])])
        if pit.wall is None:
            return GivenStructure()
        props: list[tuple[object, ...]] = [
            (f"excavation.struts.{n}", (x, -strut.depth), (1, 0), strut.capacity, pull, 0, None)
            for n, strut in enumerate(pit.struts, 1)
            for pull in [
                strut.capacity if strut.tension_capacity is None else strut.tension_capacity
            ]
        ]
        if not props and pit.strut_depth is not None:
            props = [("excavation.strut_depth", (x, -pit.strut_depth), (1, 0), None, None, 0, None)]
        if capacity := pit.wall.toe_capacity:
            props.append(("excavation.wall.toe_capacity", (x, -toe), (0, 1), capacity, 0, 0, None))
        bars, rows = [], {"excavation.anchor": pit.anchor} if pit.anchor else {}
        rows |= {f"excavation.anchors.{n}": row for n, row in enumerate(pit.anchors, 1)}
        for entry, row in rows.items():
            head, dip = np.array([x, -row.depth]), np.radians(row.angle)
            bonded, most = row.bond_length or row.length / 1.5, row.capacity or row.force or 0.0
            ends = head + np.outer(
                row.length + np.array([-0.5, 0.5]) * bonded, [np.cos(dip), -np.sin(dip)]
            )
            bars.append(
                (entry, *ends.tolist(), most, row.pull_out or most / bonded, head.tolist(), 0)
            )
        wall = GivenBody(
            "wall", "excavation.wall", [0, 1, 2], wall=(x, 0, -toe, pit.wall.plastic_moment)
        )
        return GivenStructure([wall], props, bars)

    def pressures(self, faces: FacePieces) -> Loads:
        return {"live": faces.on(self.level(0.0))[:, None] * self.site.surcharge.pressure}

    def origins(self, faces: FacePieces) -> Origins:
        return {"surcharge.pressure": ("live", bool(self.site.surcharge.pressure))}

    def overburden(self, points: np.ndarray) -> Loads:
        return {
            "weight": self.column(points, points[..., -1]),
            "live": self.site.surcharge.pressure,
        }

    @property
    def live_load(self) -> float:
        return self.site.surcharge.pressure or 1.0

    def omissions(self, faces: FacePieces, volume: float) -> Iterator[str]:
        """Yield a fault if the soil on both sides of the wall is joined, with no face between."""
        if self.pit.gravity_wall:
            return
        exposed, *embedded = map(faces.area, self._wall(faces))
        perimeter = exposed / self.pit.depth
        allowed = 1e-6 * exposed + SLIVER * faces.near * perimeter
        if any(abs(area - perimeter * self.pit.embedment) > allowed for area in embedded):
            yield f"the wall does not reach {self.pit.embedment:g} m under the floor all round"

    def _wall(self, faces: FacePieces) -> list[np.ndarray]:
        """Return masks of the wall's outer face above the floor, and of its two faces below."""
        depths = -faces.centres[:, -1]
        outer, inner = self.back.walls(faces, outward=False), self.plan.walls(faces, outward=True)
        embedded = (depths > self.pit.depth) & (depths < self.pit.toe_depth)
        return [
            outer & (depths > 0) & (depths < self.pit.depth),
            outer & embedded,
            inner & embedded,
        ]

    def _under_wall(self, faces: FacePieces) -> np.ndarray:
        between = (self.plan.beyond(faces.centres) > 0) & (self.back.beyond(faces.centres) < 0)
        return np.asarray(faces.on(self.level(-self.pit.toe_depth)) & between)
