"""The named groups of the formats that meshio reads, wherever each keeps them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import meshio
import numpy as np

from fela.usermesh.formats.markers import Names, physical_names
from fela.usermesh.formats.meshio_omissions import text_of
from fela.usermesh.raw import Group
from fela.usermesh.shapes import Cells


def named_sets(kind: str, mesh: meshio.Mesh, blocks: list[Cells]) -> Iterator[Group]:
    if kind == "flac3d":
        yield from _flac3d_sets(mesh, blocks)
    for family, names in getattr(mesh, "point_tags", {}).items():  # MED
        nodes = np.argwhere(mesh.point_data["point_tags"] == family)
        yield from (Group(name, Cells("vertex", nodes)) for name in names)


def marker_names(kind: str, path: Path, mesh: meshio.Mesh) -> Names:
    if kind == "netgen":
        return _netgen_names(text_of(path))
    if kind == "su2":
        return _su2_names(text_of(path), mesh.points.shape[1] - 1)
    if kind == "med":
        return {(value, dim): names for value, names in mesh.cell_tags.items() for dim in range(4)}
    return physical_names(mesh.field_data)


def _flac3d_sets(mesh: meshio.Mesh, blocks: list[Cells]) -> Iterator[Group]:
    """meshio counts these members through all the blocks, and calls a set "zone:NAME:SLOT"."""
    starts = np.cumsum([0, *(len(block.rows) for block in blocks)])
    for label, members in mesh.cell_sets.items():
        for block, start, chosen in zip(blocks, starts, members, strict=False):
            cells = Cells(block.shape, block.rows[chosen[chosen >= start].astype(int) - start])
            if (cells.dim == 3) == label.startswith("zone"):
                yield Group(label.split(":", 1)[1].rsplit(":", 1)[0], cells, any_case=True)
                yield Group(label, cells)


def _netgen_names(text: str) -> Names:
    """Several numbers may share a name, of which meshio keeps the last."""
    dim, names = int(re.findall(r"(?m)^dimension\s+(\d)", text)[0]), {}
    for lower, section in enumerate(["materials", "bcnames", "cd2names"]):
        for rows in re.findall(rf"(?m)^{section}\s+\d+\s*\n((?:[ \t]*\d+\b.*\n)*)", text):
            for number, name in re.findall(r"(?m)^\s*(\d+)[ \t]+(\S.*)", rows):
                names[int(number), dim - lower] = [name.strip()]
    return names


def _su2_names(text: str, dim: int) -> Names:
    """meshio numbers a named marker one higher than the marker before it."""
    names, number = defaultdict(list), 0
    for tag in re.findall(r"(?m)^\s*MARKER_TAG=\s*(.*\S)", text):
        number = int(tag) if tag.isdigit() else number + 1
        names[number, dim].append(tag)
    return names
