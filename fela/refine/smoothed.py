"""An iterate near the central path, where every rival mechanism of a part still shows."""

from typing import NamedTuple

import numpy as np

from fela.elements.discretisation import Discretisation
from fela.model import Mesh
from fela.program.central_path import CentralPath
from fela.refine.plastic_flow import PlasticFlow
from fela.refine.submodel import Submodel
from fela.refine.zone import Zone

FEW_POINTS = 10


class Smoothed(NamedTuple):
    part: Submodel
    equations: Discretisation
    path: CentralPath
    is_moved: bool = False

    @property
    def flow(self) -> PlasticFlow:
        return PlasticFlow.on(self.path)

    def zone_in(self, mesh: Mesh) -> Zone:
        """`mesh` is the whole one."""
        return Zone.of(mesh, self.part.cells, self.equations, self.flow)

    def is_held_back_by(self, cells: np.ndarray) -> bool:
        """Whether a few points of the cells in that mask do half of the plastic work."""
        power, equations = self.flow.power, self.equations
        worst = np.argsort(power)[-FEW_POINTS:]
        own = worst[cells[equations.points.cell[equations.unknown[worst]]]]
        return bool(power[own].sum() >= power.sum() / 2)
