"""This module reads any other format with meshio, and refuses a file that it did not read whole."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from warnings import catch_warnings

import meshio
import numpy as np

from analytic.errors import InputError
from fela.usermesh.formats.markers import Names, marked_groups, physical_names
from fela.usermesh.formats.meshio_omissions import check_file, check_mesh, check_warnings, text_of
from fela.usermesh.formats.text import content_of, in_utf8, printable
from fela.usermesh.raw import Group, RawMesh, raw_mesh
from fela.usermesh.shapes import Cells

NEVER_PLAIN_TEXT = "xdmf", "dolfin-xml", "med", "cgns", "h5m", "hmf"


def read_with_meshio(path: Path, scratch: Path) -> RawMesh:
    """Read a mesh file with meshio. A recoded copy may be written in the folder `scratch`."""
    kind = _format(path)
    if kind not in NEVER_PLAIN_TEXT and path.suffix.lower() != ".gz":
        path = _plain_copy(path, scratch, kind)
    try:
        check_file(kind, path)
        with (
            redirect_stdout(StringIO()),
            redirect_stderr(StringIO()) as printed,
            catch_warnings(action="ignore"),
        ):
            # meshio.read would print the reason for a failure, and exit.
            mesh = meshio._helpers.reader_map[kind](str(path))
        check_warnings(printed.getvalue())
        blocks = [Cells.named(block.type, block.data) for block in mesh.cells]
        if not any(len(block.rows) for block in blocks):
            raise InputError(f"it holds no cells, or is not a valid {path.suffix} mesh")
        check_mesh(kind, path, blocks)
        mesh.cell_data.pop("cell_ids", None)  # FLAC3D's numbers for its zones are no groups
        groups = [
            *_named_sets(kind, mesh, blocks),
            *marked_groups(blocks, mesh.cell_data, _marker_names(kind, path, mesh)),
        ]
        return raw_mesh(mesh.points, blocks, groups)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"this format needs another package: pip install {error.name}") from None
    except Exception as error:  # meshio fails anywhere on a file that is not a mesh
        reason = f"{error} is unknown or missing" if isinstance(error, KeyError) else str(error)
        reason = printable(reason.replace(str(scratch / "_")[:-1], "")) or "it may be damaged"
        raise InputError(f"it is not a valid {path.suffix} mesh ({kind}): {reason}") from None


def _format(path: Path) -> str:
    for ending, kinds in meshio.extension_to_filetypes.items():
        if path.name.lower().endswith(ending) and kinds[0] in meshio._helpers.reader_map:
            return "ansys" if ending == ".msh" else str(kinds[0])  # gmsh reads its own
    raise InputError(
        f"{path.suffix!r} is not the ending of a mesh format; use .geo, .msh, .vtu, .inp "
        "or another that meshio reads"
    )


def _plain_copy(path: Path, scratch: Path, kind: str) -> Path:
    """Copy a file, as UTF-8 with line feeds if it is text. A TetGen mesh is two files."""
    for source in (
        [path.with_suffix(end) for end in (".node", ".ele")] if kind == "tetgen" else [path]
    ):
        content = in_utf8(content_of(source))
        if kind == "nastran" and not re.search(rb"(?im)^\s*BEGIN BULK", content):
            content = b"BEGIN BULK\n" + content  # gmsh writes the bulk data alone
        (scratch / source.name).write_bytes(content)
    return scratch / path.name


def _named_sets(kind: str, mesh: meshio.Mesh, blocks: list[Cells]) -> Iterator[Group]:
    """Yield the groups that the format keeps as lists of members."""
    if kind == "flac3d":
        yield from _flac3d_sets(mesh, blocks)
    for family, names in getattr(mesh, "point_tags", {}).items():  # MED
        nodes = np.argwhere(mesh.point_data["point_tags"] == family)
        yield from (Group(name, Cells("vertex", nodes)) for name in names)


def _marker_names(kind: str, path: Path, mesh: meshio.Mesh) -> Names:
    """Return the names that the format gives to the values of its main marker."""
    if kind == "netgen":
        return _netgen_names(text_of(path))
    if kind == "su2":
        return _su2_names(text_of(path), mesh.points.shape[1] - 1)
    if kind == "med":
        return {(value, dim): names for value, names in mesh.cell_tags.items() for dim in range(4)}
    return physical_names(mesh.field_data)


def _flac3d_sets(mesh: meshio.Mesh, blocks: list[Cells]) -> Iterator[Group]:
    """Yield FLAC3D's groups. meshio numbers cells across blocks, in sets "zone:NAME:SLOT"."""
    starts = np.cumsum([0, *(len(block.rows) for block in blocks)])
    for label, members in mesh.cell_sets.items():
        for block, start, chosen in zip(blocks, starts, members, strict=False):
            cells = Cells(block.shape, block.rows[chosen[chosen >= start].astype(int) - start])
            if (cells.dim == 3) == label.startswith("zone"):
                yield Group(label.split(":", 1)[1].rsplit(":", 1)[0], cells, any_case=True)
                yield Group(label, cells)


def _netgen_names(text: str) -> Names:
    """Read Netgen's names. Several numbers may share one, and meshio keeps only the last."""
    dim, names = int(re.findall(r"(?m)^dimension\s+(\d)", text)[0]), {}
    for lower, section in enumerate(["materials", "bcnames", "cd2names"]):
        for rows in re.findall(rf"(?m)^{section}\s+\d+\s*\n((?:[ \t]*\d+\b.*\n)*)", text):
            for number, name in re.findall(r"(?m)^\s*(\d+)[ \t]+(\S.*)", rows):
                names[int(number), dim - lower] = [name.strip()]
    return names


def _su2_names(text: str, dim: int) -> Names:
    """Read SU2's names. meshio numbers a named marker one higher than the one before it."""
    names, number = defaultdict(list), 0
    for tag in re.findall(r"(?m)^\s*MARKER_TAG=\s*(.*\S)", text):
        number = int(tag) if tag.isdigit() else number + 1
        names[number, dim].append(tag)
    return names
