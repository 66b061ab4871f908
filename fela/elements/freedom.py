"""This module finds the directions in which each node is free, which are the program's rows."""

from dataclasses import dataclass

import numpy as np

from fela.elements.scheme import Restraints

PARALLEL = 1e-13
"""Restraints whose squared angle is smaller than this are one and the same."""


@dataclass(frozen=True)
class Freedom:
    """These are the degrees of freedom of the nodes.

    The velocity of a node is Σ direction · (the value of its row), over rows that are not −1.
    """

    rows: np.ndarray  # (nodes, dim)
    directions: np.ndarray  # (nodes, dim, dim)
    plate_rows: dict[int, int]

    @property
    def count(self) -> int:
        """This is the number of rows."""
        return int(self.rows.max()) + 1

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Returns the nodal velocities (nodes, dim) from values by row."""
        return np.einsum("ni,nia->na", np.append(values, 0.0)[self.rows], self.directions)

    def gather(self, forces: np.ndarray) -> np.ndarray:
        """Returns values by row from the nodal forces (nodes, dim)."""
        along = np.einsum("nia,na->ni", self.directions, forces)
        return np.bincount(self.rows.ravel() + 1, along.ravel(), self.count + 1)[1:]


def find_freedom(restraints: Restraints, active: np.ndarray) -> Freedom:
    """Returns the degrees of freedom that the restraints leave to the `active` nodes."""
    node, direction = restraints.node, restraints.direction
    dim = direction.shape[1]
    held, local = np.unique(node, return_inverse=True)
    gram = np.zeros((len(held), dim, dim))
    np.add.at(gram, local, direction[:, :, None] * direction[:, None, :])
    stiffness, axes = np.linalg.eigh(gram)
    loose = stiffness < PARALLEL * stiffness[:, -1:]

    free = np.tile(active[:, None], dim)
    free[held] &= loose
    directions = np.tile(np.eye(dim), (len(active), 1, 1))
    directions[held] = axes.swapaxes(1, 2)
    rows = np.where(free, np.cumsum(free).reshape(free.shape) - 1, -1)

    plate_rows: dict[int, int] = {}
    compliance = np.where(loose, 0.0, 1 / np.maximum(stiffness, PARALLEL))
    for plate in np.unique(restraints.plate[restraints.plate >= 0]):
        mine = restraints.plate == plate
        pull = np.zeros((len(held), dim))
        along = (direction[mine] * restraints.normal[mine]).sum(axis=1, keepdims=True)
        np.add.at(pull, local[mine], direction[mine] * along)
        motion = np.einsum("nai,ni,nbi,nb->na", axes, compliance, axes, pull)
        riders = np.unique(local[mine])
        plate_rows[int(plate)] = int(rows.max()) + 1
        # The last direction is the most firmly held, so its place is vacant.
        rows[held[riders], -1] = plate_rows[int(plate)]
        directions[held[riders], -1] = motion[riders]
    return Freedom(rows, directions, plate_rows)
