"""This module reads Exodus II with VTK. meshio drops its side sets and its blocks' names."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from analytic.errors import InputError
from fela.usermesh.formats.from_vtk import cell_arrays, cell_blocks, run_reader
from fela.usermesh.formats.markers import marked_groups
from fela.usermesh.raw import Group, RawMesh, raw_mesh
from fela.usermesh.shapes import Cells

SUFFIXES = ".e", ".exo", ".ex2", ".g", ".gen"

_KINDS = {"block": (1, 0), "sideset": (3, 4), "nodeset": (2, 7)}
"""This maps each kind of group to VTK's object type, and its position in the reader's output."""


def read_exodus(path: Path) -> RawMesh:
    """Read an Exodus II file, with its blocks, side sets and node sets as groups."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOExodus import vtkExodusIIReader

    reader = vtkExodusIIReader()
    run_reader(reader, path, reader.UpdateInformation)
    reader.SetSqueezePoints(False)  # so that every set uses the file's node numbers
    reader.SetApplyDisplacements(False)
    reader.SetGenerateGlobalElementIdArray(True)  # this also gives side sets their side numbers
    reader.SetAllArrayStatus(_KINDS["block"][0], 1)
    for object_type, _ in _KINDS.values():
        for index in range(reader.GetNumberOfObjects(object_type)):
            reader.SetObjectStatus(object_type, index, 1)
    run_reader(reader, path, reader.Update)

    grids = [grid for grid, _, _ in _objects(reader, "block")]
    if not grids:
        raise InputError(f"it holds no cells, or is not a valid {path.suffix} mesh")
    blocks: list[Cells] = []
    variables: dict[str, list[np.ndarray]] = {}
    for grid in grids:
        indices, cells = cell_blocks(grid)
        blocks += cells
        for name, values in cell_arrays(grid, indices).items():
            variables.setdefault(name, []).extend(values)
    groups = [*_groups(reader, "block"), *_side_sets(reader, blocks), *_groups(reader, "nodeset")]
    for added_by_vtk in "ObjectId", "GlobalElementId", "PedigreeElementId":
        variables.pop(added_by_vtk, None)
    complete = {name: values for name, values in variables.items() if len(values) == len(blocks)}
    # A number alone means a block, and never the value of an element variable.
    groups += [Group(group.name, group.cells) for group in marked_groups(blocks, complete, {})]
    return raw_mesh(vtk_to_numpy(grids[0].GetPoints().GetData()), blocks, groups)


def _groups(reader: Any, kind: str) -> list[Group]:
    return [
        Group(name or str(number), cells, number, qualified_name=f"{kind}={number}")
        for grid, name, number in _objects(reader, kind)
        for cells in cell_blocks(grid)[1]
    ]


def _side_sets(reader: Any, blocks: list[Cells]) -> list[Group]:
    """Return the side sets, with a fault if the numbers of their sides are in doubt.

    In a file with three coordinates, the standard numbers a triangle as a shell: sides 1 and 2 are
    its faces, and 3 to 5 its edges. Some programs number its edges 1 to 3 all the same.
    """
    groups, shapes = _groups(reader, "sideset"), {block.shape for block in blocks}
    if reader.GetDimensionality() < 3 or max(block.dim for block in blocks) == 3:
        return groups
    last_side = max(
        (
            grid.GetCellData().GetArray("SourceElementSide").GetRange()[1] + 1
            for grid, _, _ in _objects(reader, "sideset")
        ),
        default=0,
    )
    edges_are_clear = "triangle" not in shapes or (last_side > 3 and "quad" not in shapes)
    if edges_are_clear and all(group.cells.dim == 1 for group in groups):
        return groups
    fault = (
        "in a flat mesh with three coordinates, a side set may mean edges or a shell's faces; "
        "export the mesh as 2D, or use a node set"
    )
    return [replace(g, cells=Cells("line", g.cells.rows[:, :2]), fault=fault) for g in groups]


def _objects(reader: Any, kind: str) -> Iterator[tuple[Any, str, int]]:
    """Yield the grid, the name and the ID of each block or set of this kind that is not empty."""
    object_type, position = _KINDS[kind]
    for index in range(reader.GetNumberOfObjects(object_type)):
        grid = reader.GetOutput().GetBlock(position).GetBlock(index)
        name, number = (
            reader.GetObjectName(object_type, index),
            reader.GetObjectId(object_type, index),
        )
        name = name.decode("cp1252", "replace") if isinstance(name, bytes) else name
        count = grid.GetNumberOfCells() if grid else 0
        if count != reader.GetNumberOfEntriesInObject(object_type, index):
            raise InputError(f"its {kind} {number} cannot be read whole")
        if count:
            is_unnamed = name.startswith(("Unnamed block ID", "Unnamed set ID"))  # VTK's filler
            yield grid, "" if is_unnamed else name.strip(), number
