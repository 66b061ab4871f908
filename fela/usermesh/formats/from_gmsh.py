"""This module meshes a .geo script or reads a .msh file with gmsh, which knows all their forms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import log
from pathlib import Path
from typing import Any

import numpy as np

from analytic.errors import InputError
from analytic.site.checks import suggestion
from fela.system import gmsh_session
from fela.text import notice
from fela.usermesh.formats.script import words_in
from fela.usermesh.formats.text import printable
from fela.usermesh.raw import Group, RawMesh, raw_mesh
from fela.usermesh.shapes import Cells

MAX_SIZING_ITERATIONS = 6

Membership = tuple[int, int, int]
"""A membership is a dimension, a physical group's number, and the tag of an entity in it."""


def read_msh(path: Path) -> RawMesh:
    """Read an MSH file, with its physical groups."""
    with gmsh_session() as gmsh, _as_input_errors("read"):
        gmsh.merge(str(path))
        if not gmsh.model.getPhysicalGroups() and re.search(
            rb"\$PhysicalNames\s+[1-9]", path.read_bytes()
        ):
            raise InputError(
                "it names physical groups, but no cell is in one: MSH 2.2 loses them under "
                "SaveAll; save it without SaveAll, or as MSH 4.1"
            )
        _check_partitions(gmsh)
        regions = [(dim, entity) for dim, _, entity in _memberships(gmsh)]
        if len(set(regions)) < len(regions) and re.match(rb"\$MeshFormat\s+2", path.read_bytes()):
            return replace(_read_by_physical_tags(gmsh, path), has_shared_entities=True)
        return _extract(gmsh, _memberships(gmsh))


def _read_by_physical_tags(gmsh: Any, path: Path) -> RawMesh:
    """Read MSH 2 again, with each cell's physical tag as the tag of its entity.

    gmsh gives a cell's group to its whole entity. Converters such as meshio put all cells in one
    entity, and every group would then hold them all.
    """
    gmsh.clear()
    gmsh.option.setNumber("Mesh.SwitchElementTags", 1)
    gmsh.option.setNumber("Mesh.PartitionConvertMsh2", 0)
    gmsh.merge(str(path))
    return _extract(gmsh, [(dim, tag, tag) for dim, tag in gmsh.model.getEntities()[::-1] if tag])


def _memberships(gmsh: Any) -> list[Membership]:
    return [
        (dim, number, entity)
        for dim, number in gmsh.model.getPhysicalGroups()[::-1]
        for entity in gmsh.model.getEntitiesForPhysicalGroup(dim, number)
    ]


def mesh_script(path: Path, parameters: dict[str, float], elements: int | None) -> RawMesh:
    """Run a .geo script with these parameters, and mesh it with about `elements` cells."""
    with gmsh_session() as gmsh, _as_input_errors("mesh"):
        for name, value in parameters.items():
            gmsh.parser.setNumber(name, [value])
        gmsh.merge(str(path))
        _check_parameters(gmsh, path, parameters)
        dim = gmsh.model.getDimension()
        if dim < 2:
            raise InputError("the script defines no surface or volume")
        if not _count(gmsh, dim):  # a script may mesh itself
            gmsh.model.mesh.generate(dim)
        if elements is not None:
            _resize(gmsh, dim, elements)
        return _extract(gmsh, _memberships(gmsh))


@contextmanager
def _as_input_errors(verb: str) -> Iterator[None]:
    """Turn gmsh's errors into input errors."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # gmsh raises nothing more specific
        # A message may quote half of a letter, which gmsh's own wrapper then cannot decode.
        message = (
            error.object.decode(errors="replace")
            if isinstance(error, UnicodeDecodeError)
            else str(error)
        )
        cause = re.sub(r"'[^']*[/\\]([^'/\\]+)'", r"'\1'", message) or "it is damaged"
        raise InputError(f"gmsh cannot {verb} it: {printable(cause)}") from None


def _check_partitions(gmsh: Any) -> None:
    count, entities = gmsh.model.getNumberOfPartitions(), gmsh.model.getEntities()
    top = [entity for entity in entities if entity[0] == gmsh.model.getDimension()]
    held = {
        number
        for entity in top
        if len(gmsh.model.mesh.getElementTypes(*entity))
        for number in gmsh.model.getPartitions(*entity)
    }
    if len(held) < count:
        raise InputError(
            f"it holds {len(held)} of the mesh's {count} partitions; save them all in one file"
        )


def _check_parameters(gmsh: Any, path: Path, parameters: dict[str, float]) -> None:
    words = words_in(path)
    for name, value in parameters.items():
        if name not in words:
            known = set(gmsh.parser.getNames()) & words
            raise InputError(f"the script has no parameter {name!r}{suggestion(name, known)}")
        if list(gmsh.parser.getNumber(name)) != [value]:
            raise InputError(
                f"the script overwrites the parameter {name!r}; "
                f"declare it as DefineConstant[{name} = {value:g}];"
            )


def _count(gmsh: Any, dim: int) -> int:
    return sum(len(tags) for tags in gmsh.model.mesh.getElements(dim)[1])


def _resize(gmsh: Any, dim: int, elements: int) -> None:
    """Scale all of the script's mesh sizes alike, until the count is near `elements`."""

    def remesh(factor: float) -> int:
        gmsh.option.setNumber("Mesh.MeshSizeFactor", factor)
        gmsh.model.mesh.clear()
        gmsh.model.mesh.generate(dim)
        return _count(gmsh, dim)

    factor, count = gmsh.option.getNumber("Mesh.MeshSizeFactor"), _count(gmsh, dim)
    count_errors = {factor: abs(log(count / elements))}
    while count_errors[factor] > 0.1 and len(count_errors) < MAX_SIZING_ITERATIONS:
        factor *= (count / elements) ** (1 / dim)
        count = remesh(factor)
        count_errors[factor] = abs(log(count / elements))
    best = min(count_errors, key=count_errors.__getitem__)
    if best != factor:
        remesh(best)


def _extract(gmsh: Any, memberships: list[Membership]) -> RawMesh:
    """Copy the mesh and its physical groups out of gmsh."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)

    def blocks(dim: int, entity: int) -> Iterator[Cells]:
        for kind, cells, nodes in zip(*gmsh.model.mesh.getElements(dim, entity), strict=True):
            rows = np.searchsorted(tags, nodes, sorter=order).reshape(len(cells), -1)
            yield Cells.named(gmsh.model.mesh.getElementProperties(kind)[0], rows)

    entities = {entity: list(blocks(*entity)) for entity in gmsh.model.getEntities()[::-1]}
    groups = [
        Group(_name(gmsh, dim, number), block, number)
        for dim, number, entity in memberships
        for block in entities[dim, entity]
    ]
    top = gmsh.model.getDimension()
    meshed = {tag for (dim, tag), cells in entities.items() if dim == top and cells}
    if grouped := {entity for dim, _, entity in memberships if dim == top}:
        _refuse_ungrouped(gmsh, top, meshed - grouped)
    unsaved = [tag for (dim, tag), cells in entities.items() if dim == top and not cells]
    notes: tuple[str, ...] = ()
    if unsaved and not gmsh.model.getNumberOfPartitions():
        notes = (notice("entity-without-cells", dim=top, tags=unsaved),)
    every = [block for cells in entities.values() for block in cells]
    return raw_mesh(coordinates.reshape(-1, 3)[order], every, groups, notes)


def _refuse_ungrouped(gmsh: Any, dim: int, entities: set[int]) -> None:
    """Refuse regions that have no physical group when others have one: gmsh would not save them."""
    # A ghost entity only repeats cells of a neighbouring partition.
    ungrouped = [str(t) for t in sorted(entities) if "Ghost" not in gmsh.model.getType(dim, t)]
    if ungrouped:
        kind, tags = "Volume" if dim == 3 else "Surface", ", ".join(ungrouped[:20])
        raise InputError(
            f"{kind.lower()} {tags} is in no physical group, so it may be soil or a void. If it is "
            f"soil, put it in a Physical {kind}; if it is a void, end the script with "
            f"Recursive Delete {{ {kind}{{{tags}}}; }} or save the mesh without SaveAll"
        )


def _name(gmsh: Any, dim: int, number: int) -> str:
    try:
        return str(gmsh.model.getPhysicalName(dim, number)) or str(number)
    except UnicodeDecodeError:
        raise InputError(
            f"the name of group {number} is not in UTF-8; save the file in that encoding"
        ) from None
