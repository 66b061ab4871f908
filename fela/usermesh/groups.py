"""This module finds the cells or boundary faces that a group's name stands for."""

from dataclasses import dataclass

import numpy as np

from analytic.errors import InputError
from analytic.site.checks import suggestion
from fela.model import Mesh, number_rows
from fela.usermesh.raw import Group
from fela.usermesh.shapes import SHAPES

MAX_LISTED = 30


@dataclass(frozen=True, eq=False)
class Groups:
    """This class holds the groups of a mesh, as simplices with sorted corners.

    `quads` are the quadrilateral faces that were split into two triangles.
    """

    groups: tuple[Group, ...]
    quads: np.ndarray

    def cells_of(self, key: str | int, mesh: Mesh) -> np.ndarray:
        """Return a mask of the mesh's cells that are in the group."""
        return _rows_in(mesh.cells, _rows(self._find(key, (mesh.dim,), "cells")))

    def facets_of(self, key: str | int, mesh: Mesh) -> np.ndarray:
        """Return a mask of the mesh's facets that are in the group. Faces go before nodes."""
        matches = self._find(key, (mesh.dim - 1, 0), "boundary faces")
        self._check_unambiguous(key, matches, mesh)
        matches = [group for group in matches if group.cells.dim] or matches
        if explicit := [group for group in matches if group.cells.dim and not group.exposed_only]:
            _check_on_boundary(key, _rows(explicit), mesh)
        mask = self._facet_mask(matches, mesh)
        if not mask.any():
            kind = SHAPES[matches[0].cells.shape].plural
            raise InputError(f"the {kind} of group {key!r} cover no face of the boundary")
        return mask

    def names_at(self, cells: np.ndarray) -> list[str]:
        """Return the names of the file's groups that hold any of these cells."""
        names = [
            group.name
            for group in self.groups
            if group.name != "all" and group.cells.dim == cells.shape[1] - 1
            if _rows_in(cells, group.cells.rows).any()
        ]
        return list(dict.fromkeys(names))

    def _facet_mask(self, groups: list[Group], mesh: Mesh) -> np.ndarray:
        if faces := [group for group in groups if group.cells.dim]:
            return _rows_in(mesh.facets, _rows(faces))
        return self._node_set_mask(mesh.facets, _rows(groups))

    def _check_unambiguous(self, key: str | int, groups: list[Group], mesh: Mesh) -> None:
        """Refuse a key that stands for two kinds of set, unless they are the same boundary."""
        names = list(dict.fromkeys(group.qualified_name for group in groups))
        if len(names) < 2 or "" in names:
            return
        masks = (
            self._facet_mask([g for g in groups if g.qualified_name == n], mesh) for n in names
        )
        if len({np.unique(mesh.facets[mask]).tobytes() for mask in masks}) > 1:
            raise InputError(
                f"group {key!r} stands for sets that differ; write {' or '.join(map(repr, names))}"
            )

    def _node_set_mask(self, facets: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        """Return a mask of the facets that a node set covers.

        Half of a split quadrilateral counts only if all four corners are in the set.
        """
        mask, within = np.isin(facets, nodes).all(axis=1), np.isin(self.quads, nodes)
        short = within.sum(axis=1) == 3
        if short.any():
            mask &= ~_rows_in(facets, np.sort(self.quads[short][within[short]].reshape(-1, 3)))
        return np.asarray(mask)

    def _find(self, key: str | int, dims: tuple[int, ...], need: str) -> list[Group]:
        """Return the groups of these dimensions that a name or a number stands for.

        An exact match goes before another spelling, such as "1" for 1 or CLAY for Clay.
        """
        text = str(key).strip().casefold()
        exact = [
            group
            for group in self.groups
            if key in (group.name, group.number)
            or (group.qualified_name and key == str(group.number))
        ]
        alike = [
            group
            for group in self.groups
            if text == (group.name.casefold() if group.any_case else group.name)
            or (text and text == group.qualified_name.casefold())
            or (group.number is not None and text == str(group.number))
        ]
        for named in exact, alike:
            if matches := [group for group in named if group.cells.dim in dims]:
                if fault := max(group.fault for group in matches):
                    raise InputError(f"group {key!r} cannot be used: {fault}")
                return matches
        if named := exact or alike:
            kind = SHAPES[named[0].cells.shape].plural
            raise InputError(f"group {key!r} holds {kind}, and this needs {need}")
        known = list(dict.fromkeys(g.name for g in self.groups if g.cells.dim in dims))
        listed = ", ".join(map(repr, known[:MAX_LISTED])) + (", ..." * (len(known) > MAX_LISTED))
        raise InputError(
            f"the mesh has no group {key!r} (its groups of {need} are {listed})"
            f"{suggestion(key, known)}"
        )


def _check_on_boundary(key: str | int, faces: np.ndarray, mesh: Mesh) -> None:
    off_boundary = ~_rows_in(faces, mesh.facets)
    if off_boundary.any():
        inner = _rows_in(faces[off_boundary], mesh.slot_vertices).any()
        raise InputError(
            f"{off_boundary.sum()} of the {len(off_boundary)} faces of group {key!r} "
            f"{'are inside the soil' if inner else 'belong to no cell'}; "
            "supports and loads go on the boundary"
        )


def _rows(groups: list[Group]) -> np.ndarray:
    return np.vstack([group.cells.rows for group in groups])


def _rows_in(rows: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return a mask of the rows that also occur in `others`."""
    numbers = number_rows(np.vstack([rows, others]))
    return np.isin(numbers[: len(rows)], numbers[len(rows) :])
