"""This module finds and digests the other files that a mesh file takes its content from."""

import glob
import hashlib
import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from analytic.errors import InputError
from fela.errors import AnalysisError
from fela.usermesh.formats.abaqus.keywords import included_files
from fela.usermesh.formats.text import content_of, plain_text
from fela.usermesh.spec import MeshSpec

_READS = re.compile(
    rb'(?s)//[^\n]*|/\*.*?\*/|"[^"]*"'  # comments and strings are passed over
    rb"|\b(Include|Merge|MergeWithBoundingBox|ShapeFromFile|ListFromFile|FileName"
    rb"|FileExists|GetEnv|SystemCall|System|CommandLine)\b"
    rb'(?:\s*[(\[=]?\s*"([^"\0]+)"\s*(?=[;)\]]))?'
)
"""This matches a gmsh command that takes outside input, with its file if that is a literal."""

_NOT_FILES = b"FileExists", b"GetEnv", b"SystemCall", b"System", b"CommandLine"
_NOT_SCRIPTS = ".msh", ".stl", ".step", ".stp", ".brep", ".iges", ".igs", ".vtk", ".med"


class _ComputedInputError(Exception):
    """A script's input is known only by running it, as when it builds the name of a file."""


def side_digest(spec: MeshSpec) -> str | None:
    """Returns a digest of all that the mesh file includes or merges, or None if it stands alone.

    Where the names of those files cannot be read from the text, the mesh itself is digested.
    """
    try:
        try:
            digests = [_file_digest(path) for path in _side_files(spec)]
        except _ComputedInputError:
            from fela.usermesh.reading import read_mesh  # it loads gmsh

            digests = list(_digests(read_mesh(spec, None)))
    except (InputError, AnalysisError, OSError, ElementTree.ParseError):
        return "unreadable"  # the analysis fails too, and says why
    return hashlib.sha256(b"".join(digests)).hexdigest() if digests else None


def _side_files(spec: MeshSpec) -> list[Path]:
    path, suffix = spec.file.absolute(), spec.file.suffix.lower()
    if spec.is_script:
        return _script_inputs(path.resolve())
    if suffix == ".inp":
        return included_files(path.resolve())
    if suffix in (".node", ".ele"):  # TetGen
        return [path.with_suffix(".node"), path.with_suffix(".ele")]
    if suffix == ".xml":  # DOLFIN keeps each set of markers in a file named after the mesh
        return sorted(path.parent.glob(f"{glob.escape(path.stem)}_*.xml"))
    return _xdmf_data_files(path) if suffix in (".xdmf", ".xmf") else []


def _script_inputs(script: Path) -> list[Path]:
    """Return the files that a script reads, at any depth.

    gmsh looks for a file beside the script that names it, and runs NAME.opt after NAME.
    """
    files = [script]
    for path in files:
        named = [options] if (options := path.with_name(f"{path.name}.opt")).is_file() else []
        text = b"" if path.suffix.lower() in _NOT_SCRIPTS else plain_text(content_of(path))
        for word, name in _READS.findall(text):
            if word:
                named.append((path.parent / name.decode(errors="replace")).resolve())
                if word in _NOT_FILES or not named[-1].is_file():
                    raise _ComputedInputError
        files += [other for other in dict.fromkeys(named) if other not in files]
    return files[1:]


def _xdmf_data_files(path: Path) -> list[Path]:
    """Return the files that hold an XDMF file's arrays.

    An HDF5 file is named from the XDMF file's folder, and a binary one from the working one.
    """
    files = []
    for item in ElementTree.parse(path).iter("DataItem"):
        if item.get("Format") == "HDF":
            files.append(path.resolve().parent / (item.text or "").strip().rpartition(":")[0])
        elif item.get("Format") == "Binary":
            files.append(Path((item.text or "").strip()))
    return list(dict.fromkeys(files))


def _file_digest(path: Path) -> bytes:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").digest()


def _digests(part: object) -> Iterator[bytes]:
    """Yields a digest of each array and each name in a mesh as it was read."""
    if is_dataclass(part):
        part = [getattr(part, entry.name) for entry in fields(part)]
    if isinstance(part, list | tuple):
        for each in part:
            yield from _digests(each)
    else:
        content = part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode()
        yield hashlib.sha256(content).digest()
