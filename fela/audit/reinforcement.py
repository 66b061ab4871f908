"""This module describes a slope with nails or geogrids, and the plates on their heads."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from analytic.site import Reinforcement, Site, Slope
from fela.audit.extent import Extent
from fela.audit.members import GivenBody, GivenStructure
from fela.audit.pieces import FacePieces, Plane
from fela.audit.slope_loads import LoadedSlope


class ReinforcedSlope(LoadedSlope):
    """This is the ground of a slope with nails or geogrids."""

    held_role = "facing plate"

    def __init__(self, site: Site, slope: Slope, block: Extent, crack: float | None) -> None:
        super().__init__(site, slope, block, crack)
        self._rows = [(row, *self._placed(row)) for row in (*slope.nails, *slope.geogrids)]
        self._plates = [edges for row, *_, edges in self._rows if row.plate]

    def face_planes(self) -> list[Plane]:
        return [
            *super().face_planes(),
            *(self.level(z) for edges in self._plates for _, z in edges),
        ]

    def supports(self, faces: FacePieces) -> np.ndarray:
        bare = super().supports(faces)
        return np.where((bare == "free") & self._under_plates(faces), "contact", bare)

    def roughness(self, faces: FacePieces) -> np.ndarray:
        return np.ones(len(faces.centres))

    def omissions(self, faces: FacePieces, volume: float) -> Iterator[str]:
        yield from super().omissions(faces, volume)
        for load in (*self.pressures(faces).values(), *self.tractions(faces).values()):
            if np.any(load * self._under_plates(faces)[:, None]):
                yield "no model holds the load on a facing plate"

    def structure(self, faces: FacePieces) -> GivenStructure:
        bodies: list[GivenBody] = []
        bars = []
        entries = [f"slope.nails.{n + 1}" for n in range(len(self.slope.nails))]
        entries += [f"slope.geogrids.{n + 1}" for n in range(len(self.slope.geogrids))]
        for entry, (row, head, end, edges) in zip(entries, self._rows, strict=True):
            held = (head.tolist(), len(bodies)) if row.plate else (None, None)
            bars.append((entry, head.tolist(), end.tolist(), row.capacity, row.pull_out, *held))
            if row.plate:
                box = np.sort(edges, axis=0).tolist()
                bodies.append(GivenBody("facing plate", entry, [0, 1, 2], box=box))
        return GivenStructure(bodies, (), bars)

    def _placed(self, row: Reinforcement) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return a row's head, its end, and the two edges of any plate."""
        level, (x, z) = row.elevation, self.surface.points.T
        pieces = [
            (a, b, inward)
            for face, inward in (("left", 1), ("right", -1))
            for a, b in pairwise(self.surface.points[::inward])
            if row.face in (None, face) and a[1] - 1e-10 <= level <= b[1] and a[1] < b[1]
        ]

        def rank(piece: tuple[np.ndarray, np.ndarray, int]) -> int:
            """Put last a face on whose top the row would lie, and before that one at its foot."""
            a, b, inward = piece
            behind = z[::inward][np.argmax((x[::inward] == b[0]) & (z[::inward] == b[1])) :][:2]
            lies_on_top = not row.angle and b[1] - level <= 1e-10 and behind[-1] <= b[1]
            return 2 if lies_on_top else int(level <= a[1])

        foot, top, inward = min(pieces, key=rank)
        share, dip = (row.elevation - foot[1]) / (top[1] - foot[1]), np.radians(row.angle)
        half = (row.plate or 0.0) / 2 / np.linalg.norm(top - foot)
        head, *edges = foot + np.outer(
            np.clip([share, share - half, share + half], 0, 1), top - foot
        )
        return (
            head,
            head + row.length * np.array([inward * np.cos(dip), -np.sin(dip)]),
            np.array(edges),
        )

    def _under_plates(self, faces: FacePieces) -> np.ndarray:
        under = np.zeros(len(faces.centres), bool)
        for low, high in self._plates:
            shares = (faces.centres[:, 1] - low[1]) / (high[1] - low[1])
            on_line = np.abs(low[0] + shares * (high[0] - low[0]) - faces.centres[:, 0])
            under |= (shares > 0) & (shares < 1) & (on_line <= 1e3 * faces.near)
        return under
