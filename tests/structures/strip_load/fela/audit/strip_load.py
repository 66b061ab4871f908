"""This is the audit's own account of a strip load, which shares nothing with its mesher."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analytic.site import Site
from fela.audit.extent import Extent
from fela.audit.ground import GivenGround
from fela.audit.pieces import FacePieces, Plane
from fela.audit.plan import Plan
from fela.audit.soils import Loads, Origins
from fela.model import Model


class GivenStripLoad(GivenGround):
    """The ground is level and free, with the load inside the strip and any surcharge beside it."""

    dim = 2

    def __init__(self, site: Site, load: Any, block: Extent, model: Model) -> None:
        super().__init__(site, block)
        self.load, self.plan = load, Plan.rectangle(load.width, None)

    @property
    def live_load(self) -> float:
        return self.load.pressure

    def misfits(self) -> Iterator[str]:
        yield from self.plan.misfits(self.block, 0.0, "load")

    def is_symmetric(self, angle: float) -> bool:
        return self.plan.is_symmetric(angle)

    def face_planes(self) -> list[Plane]:
        return self.plan.sides

    def supports(self, faces: FacePieces) -> np.ndarray:
        return np.where(faces.on(self.level(0.0)), "free", "")

    def pressures(self, faces: FacePieces) -> Loads:
        loaded = self.plan.beyond(faces.centres)[:, None] < 0
        return {"live": loaded * self.load.pressure, "dead": ~loaded * self.site.surcharge.pressure}

    def origins(self, faces: FacePieces) -> Origins:
        return {**super().origins(faces), "strip_load.pressure": ("live", True)}
