"""This module reads `.vtu` and `.vtk` with VTK, as meshio drops some pieces and some cells."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from analytic.errors import InputError
from fela.usermesh.formats.markers import marked_groups, physical_names
from fela.usermesh.formats.text import printable
from fela.usermesh.raw import RawMesh, raw_mesh
from fela.usermesh.shapes import FACES, SHAPES, Cells, unknown_cells

POLYGON, PIXEL, VOXEL, EMPTY = 7, 8, 11, 0
UNREAD_TYPES = {
    2: "poly-vertex",
    4: "polyline",
    6: "triangle strip",
    7: "polygon",
    42: "polyhedron",
}
CELL_TYPES = {
    "vertex": (1,),
    "line": (3, 21, 35, 68, 75),
    "triangle": (5, 22, 34, 69, 76),
    "quad": (PIXEL, 9, 23, 28, 30, 70, 77),
    "tetra": (10, 24, 71, 78),
    "pyramid": (14, 27, 37, 74, 81),
    "wedge": (13, 26, 31, 32, 73, 80),
    "hexahedron": (VOXEL, 12, 25, 29, 33, 72, 79),
}


def read_vtk(path: Path) -> RawMesh:
    """Read a VTK file, with its arrays of whole numbers as groups."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    grid = _grid(path)
    indices, blocks = cell_blocks(grid)
    arrays = cell_arrays(grid, indices)
    groups = marked_groups(blocks, arrays, physical_names(_arrays(grid.GetFieldData())))
    points = vtk_to_numpy(grid.GetPoints().GetData())
    sizes = re.findall(rb"<Piece\s[^>]*NumberOfPoints\s*=\s*.\s*(\d+)", path.read_bytes())
    parts = np.repeat(np.arange(len(sizes)), [*map(int, sizes)]) if len(sizes) > 1 else None
    return raw_mesh(points, [*blocks], [*groups], parts=parts)


def cell_blocks(grid: Any) -> tuple[Sequence[np.ndarray], Sequence[Cells]]:
    """Group a grid's cells by shape. Return each block's indices in the grid, and the blocks."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    try:
        types = vtk_to_numpy(grid.GetCellTypes())
    except TypeError:  # before VTK 9.6
        types = vtk_to_numpy(grid.GetCellTypesArray())
    offsets = vtk_to_numpy(grid.GetCells().GetOffsetsArray())
    nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).astype(np.int64)
    blocks = list(_blocks(types, offsets, nodes))
    return [indices for indices, _ in blocks], [cells for _, cells in blocks]


def cell_arrays(grid: Any, indices: Sequence[np.ndarray]) -> dict[str, list[np.ndarray]]:
    """Return each array of cell data, split into the blocks that `indices` give."""
    return {
        name: [values[rows] for rows in indices]
        for name, values in _arrays(grid.GetCellData()).items()
        if len(values) == grid.GetNumberOfCells()
    }


def run_reader(reader: Any, path: Path, update: Callable[[], object]) -> None:
    """Call `update` and raise any fault, which VTK itself only reports as text."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    reader.SetFileName(str(path))
    update()
    if log := messages.GetOutput():
        text = log.decode(errors="replace") if isinstance(log, bytes) else log
        first = text.strip().split("\n\n")[0].replace(str(path), path.name)
        reason = re.sub(r"^.*line \d+\n(vtk\w+ \(\w+\): )?", "", first)
        raise InputError(f"it is not a valid {path.suffix} mesh: {printable(reason)}")


def _arrays(data: Any) -> dict[str, np.ndarray]:
    from vtkmodules.util.numpy_support import vtk_to_numpy

    arrays = map(data.GetArray, range(data.GetNumberOfArrays()))
    return {str(array.GetName()): vtk_to_numpy(array) for array in arrays if array is not None}


def _grid(path: Path) -> Any:
    """Read the file as an unstructured grid."""
    from vtkmodules.vtkFiltersCore import vtkAppendFilter
    from vtkmodules.vtkIOLegacy import vtkDataSetReader
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader: Any = vtkXMLUnstructuredGridReader()
    if path.suffix.lower() == ".vtk":
        reader = vtkDataSetReader()
        reader.ReadAllScalarsOn()
        reader.ReadAllFieldsOn()
    run_reader(reader, path, reader.Update)
    grid = reader.GetOutput()
    if grid is None or not grid.GetNumberOfCells() or not grid.GetNumberOfPoints():
        raise InputError(f"it holds no cells, or is not a valid {path.suffix} mesh")
    if grid.IsA("vtkUnstructuredGrid"):
        return grid
    converter = vtkAppendFilter()
    converter.AddInputData(grid)
    converter.Update()
    return converter.GetOutput()


def _blocks(
    types: np.ndarray, offsets: np.ndarray, nodes: np.ndarray
) -> Iterator[tuple[np.ndarray, Cells]]:
    """Yield the cells of each type and size, with their indices in the grid."""
    shapes = {number: shape for shape, numbers in CELL_TYPES.items() for number in numbers}
    sizes = np.diff(offsets)
    for kind in np.unique(types[types != EMPTY]).tolist():
        for size in np.unique(sizes[types == kind]).tolist():
            shape = FACES.get(size) if kind == POLYGON else shapes.get(kind)
            if shape is None:
                raise unknown_cells(UNREAD_TYPES.get(kind, f"VTK type {kind}"))
            chosen = np.flatnonzero((types == kind) & (sizes == size))
            rows = nodes[offsets[chosen, None] + np.arange(size)]
            if kind in (PIXEL, VOXEL) and size == SHAPES[shape].corners:
                rows = rows[:, [0, 1, 3, 2, 4, 5, 7, 6][:size]]
            yield chosen, Cells(shape, rows)
