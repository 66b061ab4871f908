"""This module adds anchors, nails and geogrids to a scheme.

A bar is a chain with a row at each Bernstein coefficient of the faces along it. A bond joins each
row to the soil, and a tension joins it to the next. In the lower bound those are the coefficients
of the bond and of its integral. In the upper bound the rows are the bar's own velocity.
"""

import numpy as np

from fela.elements.bodies import LARGE_MULTIPLIER, PlacedBody
from fela.elements.members import Members, StructureAssembly
from fela.elements.shapes import FaceSet
from fela.model import Bar, BarFaces


class PlacedBar:
    """This is one bar in a scheme.

    One of its `tensions` stands before each row of its `chain`. The first `idle` tensions are zero,
    and are left out.
    """

    def __init__(
        self, assembly: StructureAssembly, bar: Bar, body: PlacedBody | None, face_nodes: np.ndarray
    ) -> None:
        mesh, count = assembly.mesh, face_nodes.shape[1]
        along = BarFaces.on(mesh, bar)
        slots, lengths = mesh.faces.inner[along.numbers], along.lengths(count - 1)
        sides = [along.in_order(face_nodes[side]).ravel() for side in slots.T]
        hosts = FaceSet(mesh, slots[:, 0].repeat(count))
        self.chain = assembly.add_freedoms(len(lengths))
        # The soil at a free surface takes no bond, which would pin a tension to its limit of zero.
        first = int(assembly.static and body is None)
        self.idle = first + (body is None)

        rows, (capacity, pull_out) = np.arange(first, len(lengths)), _limits(assembly, bar, body)
        bonds = assembly.add_members(hosts[rows], pull_out, pull_out, lengths[rows])
        assembly.strain(bonds, self.chain[rows], 1.0)
        for nodes in sides:
            _pull(assembly, bonds, nodes[rows], -bar.direction / 2)
        # Between two soils, a jump may lie in either, and the bar may then follow either side.
        rows = np.flatnonzero(np.diff(mesh.regions[slots // 3]).repeat(count))
        if len(rows) and not assembly.static:
            half = bar.pull_out / 2
            extra = assembly.add_members(hosts[rows], half, half, lengths[rows])
            for nodes, sign in zip(sides, (1, -1), strict=True):
                _pull(assembly, extra, nodes[rows], sign * bar.direction)

        rows = np.arange(self.idle, len(lengths))
        self.tensions = assembly.add_members(hosts[rows], 0.0, capacity)
        assembly.strain(self.tensions, self.chain[rows], 1.0)
        assembly.strain(self.tensions[rows > 0], self.chain[rows[rows > 0] - 1], -1.0)
        if body is not None and bar.head is not None:
            body.attach(self.tensions[:1], bar.head, bar.direction)


def _limits(assembly: StructureAssembly, bar: Bar, body: PlacedBody | None) -> tuple[float, float]:
    """Returns the capacity and the pull-out limit, less any excess that would spoil the scaling.

    No more tension arises than the bond brings. A stress field may also do with less than is given.
    """
    capacity, pull_out = bar.capacity, bar.pull_out
    if assembly.static:
        pull_out = min(pull_out, assembly.problem.stress_scale_at(LARGE_MULTIPLIER))
        if body is not None and body.body.beam:
            capacity = min(capacity, body.most_support / abs(bar.direction[0]))
    return min(capacity, 2 * pull_out * bar.length), pull_out


def _pull(
    assembly: StructureAssembly, members: Members, nodes: np.ndarray, vector: np.ndarray
) -> None:
    assembly.link(nodes, members.points, members.units[:, None] * vector)
