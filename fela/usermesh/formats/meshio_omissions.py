"""Refuse, by name, the features of a file that meshio silently skips or misreads."""

import gzip
import re
from collections.abc import Callable
from pathlib import Path

from analytic.errors import InputError
from fela.usermesh.formats.text import printable
from fela.usermesh.shapes import Cells

ADVICE = "save the mesh as .msh, .inp or .vtu"

HARMLESS_WARNINGS = re.compile(
    r"know keyword|know Gmf(?!Tri|Quad|Tet|Pyr|Pri|Hex|Pol|Pen)|Zone specification|time data"
    r"|tags of string type|Unknown entry|Experimental|Unknown geomtype"
)
"""These warnings concern neither nodes nor cells, or only names that fela reads itself."""

UNSUPPORTED = {
    "medit": {r"^\s*Vertices\b[\s\S]*^\s*Vertices\b": "several lists of Vertices"},
    "nastran": {
        r"^\s*INCLUDE\b": "an INCLUDE",
        r"^\s*BEGIN\s+(SUPER|BULK[ \t]+\w)": "superelements or several bulk sections",
        r"^\s*GRDSET\b": "a GRDSET card",
        r"^\s*=": "replicated cards",
        r"^\s*C(TRAX|TRIAX|QUADX|CONEAX|TRAPAX|TRIAAX|AXIF)": "axisymmetric elements",
        r"^GRID(\*?,[^,]*, *| [^,\n]{11} {0,7}|\*[^,\n]{19} {0,15})[1-9]": (
            "nodes in a local coordinate system"
        ),
    },
    "tecplot": {r"^\s*ZONE\b[\s\S]*^\s*ZONE\b": "several zones"},
    "su2": {r"^\s*NELEM\s*=[\s\S]*^\s*NELEM\s*=": "several zones"},
    "permas": {
        r"^\s*\$COOR[\s\S]*^\s*\$COOR": "several $COOR blocks",
        r"^\s*\$COOR[ \t]+[^\s!]": "nodes in a local coordinate system",
        r"^\s*\$INCLUDE": "an $INCLUDE",
        r"^[ \t]+\$ELEMENT": "an indented $ELEMENT block",
    },
    "mdpa": {
        r"^\s*Begin Nodes[\s\S]*^\s*Begin Nodes": "several blocks of nodes",
        r"^\s*Begin Geometries": "a block of Geometries",
    },
    "flac3d": {
        r"^\s*(GRIDPOINT|ZONE|FACE)\s": "keywords written in full",
        r"^[ \t]*(\*.*)?\n[ \t]*\d": "a group with a blank line or a comment in it",
        r"^\s*([ZF]GROUP .*)\n[\s\S]*^\s*\1$": "one group in several lists",
    },
    "stl": {r"\A\s*solid\b(?![\s\S]*endsolid\b.*\s*\Z)": "no endsolid at its end"},
}
"""For each format, these patterns in a file's text show a feature that meshio skips."""


def check_file(kind: str, path: Path) -> None:
    """Refuse a file that holds a feature which meshio would skip."""
    text = text_of(path) if kind in UNSUPPORTED else ""
    for pattern, what in UNSUPPORTED.get(kind, {}).items():
        if re.search(pattern.replace(r"^\s*", r"^[ \t]*"), text, re.MULTILINE | re.IGNORECASE):
            raise _unsupported(what)
    if kind in _FILE_CHECKS:
        _FILE_CHECKS[kind](path)


def check_warnings(printed: str) -> None:
    """Refuse a file if meshio printed a warning about its nodes or cells."""
    for warning in re.sub(r"\x1b\[[0-9;]*m", "", printed).split("Warning:")[1:]:
        if not HARMLESS_WARNINGS.search(" ".join(warning.split())):
            raise InputError(f"meshio cannot read all of it ({printable(warning)}); {ADVICE}")


def check_mesh(kind: str, path: Path, blocks: list[Cells]) -> None:
    """Refuse a file that holds more cells than meshio read, or degenerate FLAC3D bricks."""
    dim = max(block.dim for block in blocks if len(block.rows))
    read = sum(len(block.rows) for block in blocks if block.dim == dim)
    held = _CELL_COUNTS[kind](text_of(path), dim) if kind in _CELL_COUNTS else read
    if held > read:
        raise InputError(f"meshio reads only {read} of its {held} cells; {ADVICE}")
    bricks = [block.rows for block in blocks if kind == "flac3d" and block.shape == "hexahedron"]
    if any((rows[:, 5] == rows[:, 6]).any() for rows in bricks):
        raise _unsupported("degenerate bricks (B7)")


def text_of(path: Path) -> str:
    """Return the text of a file, which may be gzipped, or "" if it is binary."""
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    return "" if b"\0" in content else content.decode(errors="replace")


def _unsupported(what: str) -> InputError:
    return InputError(f"it has {what}, and so cannot be read whole; {ADVICE}")


def _nastran_cells(text: str, dim: int) -> int:
    solids, flat = "CTETRA|CPENTA|CHEXA|CPYRA|CHEX\\d", "CTRI|CQUAD|CSHEAR|CPLST|CTRPL|CTRSHL"
    cards = [len(re.findall(rf"(?im)^[ \t]*(?:{names})", text)) for names in (solids, flat)]
    return cards[0] if dim == 3 else sum(cards)


def _su2_cells(text: str, dim: int) -> int:
    return sum(map(int, re.findall(r"NELEM\s*=\s*(\d+)", text)))


def _ansys_cells(text: str, dim: int) -> int:
    """Count the declared cells. Fluent gives them by faces, which meshio does not join."""
    return sum(int(last, 16) for last in re.findall(r"\(\s*12\s*\(\s*0\s+1\s+(\w+)", text))


def _mdpa_cells(text: str, dim: int) -> int:
    blocks = re.findall(r"(?s)Begin Elements (\S*)[^\n]*\n(.*?)End Elements", text)
    lower = "Point|Line" + "|Triangle|Quadrilateral" * (dim == 3)
    return sum(rows.count("\n") for name, rows in blocks if not re.match(lower, name))


def _check_mdpa(path: Path) -> None:
    for rows in re.findall(r"(?s)Begin Nodes[^\n]*\n(.*?)End Nodes", text_of(path)):
        numbers = re.findall(r"(?m)^[ \t]*(\d+)", rows)
        if [*map(int, numbers)] != [*range(1, len(numbers) + 1)]:
            raise _unsupported("nodes that are not numbered 1, 2, 3 and so on")


def _check_cgns(path: Path) -> None:
    import h5py

    labels: list[bytes] = []
    with h5py.File(path) as file:
        file.visititems(lambda _, node: labels.append(node.attrs.get("label")))
        zones = [name for name in file.get("Base", ()) if name.startswith("Zone")]
    if len(zones) > 1 or labels.count(b"Zone_t") > 1:
        raise _unsupported("several zones")
    if labels.count(b"Elements_t") > 1:
        raise _unsupported("several sections of elements")


def _check_h5m(path: Path) -> None:
    import h5py

    with h5py.File(path) as file:
        if file["tstt/nodes/coordinates"].attrs.get("start_id", 1) != 1:
            raise _unsupported("nodes that are not numbered from 1")


_CELL_COUNTS: dict[str, Callable[[str, int], int]] = {
    "nastran": _nastran_cells,
    "su2": _su2_cells,
    "ansys": _ansys_cells,
    "mdpa": _mdpa_cells,
}
_FILE_CHECKS = {"mdpa": _check_mdpa, "cgns": _check_cgns, "h5m": _check_h5m}
