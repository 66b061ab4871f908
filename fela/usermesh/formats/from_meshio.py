"""Read any other format with meshio, and refuse a file that it did not read whole."""

import re
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from warnings import catch_warnings

import meshio

from analytic.errors import InputError
from fela.usermesh.formats.markers import marked_groups
from fela.usermesh.formats.meshio_groups import marker_names, named_sets
from fela.usermesh.formats.meshio_omissions import check_file, check_mesh, check_warnings
from fela.usermesh.formats.text import content_of, in_utf8, printable
from fela.usermesh.raw import RawMesh, raw_mesh
from fela.usermesh.shapes import Cells

NEVER_PLAIN_TEXT = "xdmf", "dolfin-xml", "med", "cgns", "h5m", "hmf"


def read_with_meshio(path: Path, scratch: Path) -> RawMesh:
    kind = _format(path)
    if kind not in NEVER_PLAIN_TEXT and path.suffix.lower() != ".gz":
        path = _plain_copy(path, scratch, kind)
    try:
        check_file(kind, path)
        with (
            redirect_stdout(StringIO()),
            redirect_stderr(StringIO()) as said,
            catch_warnings(action="ignore"),
        ):
            # meshio.read would print the reason for a failure, and exit.
            mesh = meshio._helpers.reader_map[kind](str(path))
        check_warnings(said.getvalue())
        blocks = [Cells.named(block.type, block.data) for block in mesh.cells]
        if not any(len(block.rows) for block in blocks):
            raise InputError(f"it holds no cells, or is not a valid {path.suffix} mesh")
        check_mesh(kind, path, blocks)
        mesh.cell_data.pop("cell_ids", None)  # FLAC3D's numbers for its zones are no groups
        groups = [
            *named_sets(kind, mesh, blocks),
            *marked_groups(blocks, mesh.cell_data, marker_names(kind, path, mesh)),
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
    """A copy in UTF-8 with line feeds, if it is text. A TetGen mesh is a pair of files."""
    for source in (
        [path.with_suffix(end) for end in (".node", ".ele")] if kind == "tetgen" else [path]
    ):
        content = in_utf8(content_of(source))
        if kind == "nastran" and not re.search(rb"(?im)^\s*BEGIN BULK", content):
            content = b"BEGIN BULK\n" + content  # gmsh writes the bulk data alone
        (scratch / source.name).write_bytes(content)
    return scratch / path.name
