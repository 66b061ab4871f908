"""An iterate near the central path, where every rival mechanism of a part still shows."""

from typing import NamedTuple

import numpy as np

from fela.elements.discretisation import Discretisation
from fela.model import Mesh
from fela.program.central_path import CentralPath
from fela.refine.plastic_flow import PlasticFlow
from fela.refine.submodel import Submodel
from fela.refine.zone import Zone


class Smoothed(NamedTuple):
    part: Submodel
    equations: Discretisation
    path: CentralPath
    is_moved: bool = False

    @property
    def flow(self) -> PlasticFlow:
        return PlasticFlow.on(self.path)

    def zone_in(self, mesh: Mesh, core_fraction: float) -> Zone:
        """`mesh` is the whole one."""
        return Zone.of(mesh, self.part.cells, self.equations, self.flow, core_fraction)

    def is_held_back_by(self, cells: np.ndarray, points: int) -> bool:
        """Whether a few points of the cells in that mask do half of the plastic work."""
        power, equations = self.flow.power, self.equations
        worst = np.argsort(power)[-points:]
        own = worst[cells[equations.points.cell[equations.unknown[worst]]]]
        return bool(power[own].sum() >= power.sum() / 2)
