"""The order in which the solver eliminates one bound's equations, from the mesh."""

import numpy as np

from fela.model import Mesh
from fela.solver import Dissection, dissect

SWEEPS_PER_CELL = {2: 0.0, 3: 0.3}
"""The flops grow as the square of the cells in 3D, so the search for fewer may do so too."""


def dissect_cells(mesh: Mesh) -> Dissection:
    neighbours = mesh.faces.inner // (mesh.dim + 1)
    sweeps = SWEEPS_PER_CELL[mesh.dim] * len(mesh.cells)
    return dissect(len(mesh.cells), neighbours, sweeps)


def hosts_of_jumps(tree: Dissection, cells: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The cell with which each jump is eliminated, of the `cells` (jumps, 2) on its two sides.

    The other cell's node then waits for the separator between the two. A node on an edge or a
    corner serves several jumps, so the one that waits is the one that most of them need.
    """
    separators = tree.meeting(*tree.leaves[cells].T)
    weights = np.bincount(separators)[separators] ** 3.0
    need = np.bincount(nodes.ravel(), weights.repeat(2))[nodes]
    return np.asarray(cells[np.arange(len(cells)), need.argmin(axis=1)])
