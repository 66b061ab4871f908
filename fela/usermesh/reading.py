"""This module chooses the reader for a mesh file."""

import logging
import re
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from analytic.errors import InputError
from fela.text import notice
from fela.usermesh.child_process import in_subprocess
from fela.usermesh.formats import exodus
from fela.usermesh.formats.abaqus import read_abaqus
from fela.usermesh.formats.from_gmsh import mesh_script, read_msh
from fela.usermesh.formats.from_vtk import read_vtk
from fela.usermesh.formats.script import parsable
from fela.usermesh.formats.text import content_of, in_utf8, plain_text
from fela.usermesh.raw import RawMesh
from fela.usermesh.spec import MeshSpec

log = logging.getLogger(__name__)

SLOW_BYTES, SLOW_ELEMENTS = 50_000_000, 100_000
"""A larger file, or a script with more cells, takes over ten seconds, so it draws advice first."""


def read_mesh(spec: MeshSpec, elements: int | None) -> RawMesh:
    """Read the mesh file that `spec` names. A script is meshed with about `elements` cells."""
    content, path, suffix = content_of(spec.file), spec.file.resolve(), spec.file.suffix.lower()
    if len(content) > SLOW_BYTES:
        log.warning("%s", notice("large-mesh", size=f"{len(content) / 1e6:.0f} MB"))
    elif spec.is_script and (elements or 0) > SLOW_ELEMENTS:
        log.warning("%s", notice("large-mesh", size=f"{elements} cells"))
    if not plain_text(content).strip():
        raise InputError("it is empty")
    if suffix == ".inp":
        return read_abaqus(path)
    seconds = 60 + len(content) / 1e5  # far more than any sound file takes
    with TemporaryDirectory() as folder:
        # A copy has the user's name for it, which a reader's messages then give.
        scratch, copy = Path(folder), Path(folder, spec.file.name)
        if spec.is_script:
            script = parsable(path, scratch)
            return in_subprocess(partial(mesh_script, script, spec.parameters, elements))
        if suffix.startswith(".msh") and (msh := _gmsh_mesh(content)):
            copy.write_bytes(msh)  # gmsh would run a NAME.opt beside the original
            return in_subprocess(partial(read_msh, copy), seconds)
        if suffix in (".vtu", ".vtk"):
            copy.write_bytes(re.sub(rb"\A<\?xml[^>]*>", b"", in_utf8(content)))  # it may say UTF-16
            return in_subprocess(partial(read_vtk, copy), seconds)
        if suffix in exodus.SUFFIXES:
            return in_subprocess(partial(exodus.read_exodus, path), seconds)
        from fela.usermesh.formats.from_meshio import read_with_meshio

        return in_subprocess(partial(read_with_meshio, spec.file.absolute(), scratch), seconds)


def _gmsh_mesh(content: bytes) -> bytes | None:
    """Return an MSH file from its header on, or None if it has no header.

    gmsh would run a file with no header as a script.
    """
    content = plain_text(content)
    start = content.find(b"$MeshFormat", 0, 10_000)
    if start < 0:
        return None
    if b"$EndElements" not in content:
        raise InputError("it has no complete $Elements section; it is cut short or holds no mesh")
    if content.count(b"$EndElements\n") > 1:
        raise InputError("it has several $Elements sections; save one mesh to a file")
    return content[start:]
