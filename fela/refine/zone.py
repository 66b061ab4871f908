"""Where one bound's iterate flows: its failure zone, to refine and to compare with the other's."""

from dataclasses import dataclass

import numpy as np

from fela.elements.discretisation import Discretisation
from fela.model import Mesh
from fela.refine.plastic_flow import PlasticFlow


@dataclass(frozen=True, eq=False)
class Zone:
    """`centre` and `spread` are the mean and the covariance of the place of the flow."""

    mesh: Mesh
    core: np.ndarray  # a mask of the fewest cells that hold most of the flow
    centre: np.ndarray
    spread: np.ndarray

    @classmethod
    def of(
        cls,
        mesh: Mesh,
        cells: np.ndarray,
        equations: Discretisation,
        flow: PlasticFlow,
        core_fraction: float,
    ) -> "Zone":
        """The equations are those of some `cells` of the mesh."""
        work = np.linalg.norm(flow.strain_rate, axis=1) * flow.strength
        work = np.bincount(cells[equations.points.cell[equations.unknown]], work, len(mesh.cells))
        ordered = np.sort(work)[::-1]
        core = work >= ordered[np.searchsorted(np.cumsum(ordered), core_fraction * ordered.sum())]
        # Most of the flow lies in the upper half of the core; the rest would swamp its spread.
        weights = (
            np.repeat(np.where(work >= np.median(work[core]), work, 0.0), mesh.dim + 1) + 1e-300
        )
        places = mesh.corners.reshape(-1, mesh.dim)
        centre = np.average(places, axis=0, weights=weights)
        return cls(mesh, core, centre, np.cov(places.T, aweights=weights))

    def distance(self, other: "Zone") -> float:
        """Bhattacharyya's, between two normal distributions. It sees both place and size."""
        mean, apart = (self.spread + other.spread) / 2, self.centre - other.centre
        sizes = [np.linalg.slogdet(each)[1] for each in (mean, self.spread, other.spread)]
        return float(apart @ np.linalg.solve(mean, apart) / 8 + np.dot(sizes, [2, -1, -1]) / 4)
