"""Cell shapes are defined by their corners, in the order that gmsh, VTK and Abaqus share."""

from typing import NamedTuple

import numpy as np

from analytic.errors import InputError


class Shape(NamedTuple):
    """A cell shape has `faces` of one orientation, in the order of Abaqus's S1, S2 and so on."""

    dim: int
    corners: int
    plural: str
    faces: tuple[tuple[int, ...], ...] = ()


SHAPES = {
    "vertex": Shape(0, 1, "nodes"),
    "line": Shape(1, 2, "lines"),
    "triangle": Shape(2, 3, "triangles", ((0, 1), (1, 2), (2, 0))),
    "quad": Shape(2, 4, "quadrilaterals", ((0, 1), (1, 2), (2, 3), (3, 0))),
    "tetra": Shape(3, 4, "tetrahedra", ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0))),
    "pyramid": Shape(3, 5, "pyramids", ((0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0))),
    "wedge": Shape(
        3, 6, "prisms", ((0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0))
    ),
    "hexahedron": Shape(
        3,
        8,
        "hexahedra",
        ((0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)),
    ),
}
SIMPLICES = "vertex", "line", "triangle", "tetra"
FACES = {2: "line", 3: "triangle", 4: "quad"}  # by the number of corners
_OTHER_NAMES = {"point": "vertex", "prism": "wedge"}


class Cells(NamedTuple):
    """A block holds cells of one shape. Each row of node numbers starts with the corners."""

    shape: str
    rows: np.ndarray

    @classmethod
    def named(cls, kind: str, rows: np.ndarray) -> "Cells":
        """Build a block from gmsh's or meshio's name for a cell type, such as "quad8"."""
        name = kind.lower()
        if name == "polygon" and rows.shape[1] in (3, 4):
            name = FACES[rows.shape[1]]
        for start in (*SHAPES, *_OTHER_NAMES):
            if name.startswith(start):
                return cls(_OTHER_NAMES.get(start, start), np.asarray(rows, dtype=np.int64))
        raise unknown_cells(kind.rstrip("0123456789 "))

    @property
    def dim(self) -> int:
        return SHAPES[self.shape].dim

    @property
    def corners(self) -> np.ndarray:
        return self.rows[:, : SHAPES[self.shape].corners]


def unknown_cells(kind: str) -> InputError:
    """Return the error for a kind of cell that fela cannot split into simplices."""
    return InputError(
        f"it has cells of the kind {kind!r}; mesh it with triangles, quadrilaterals, tetrahedra, "
        "pyramids, prisms or hexahedra"
    )
