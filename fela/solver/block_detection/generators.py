"""Finds polyhedral cones that are stated by their generators: s = D·a with a ≥ 0.

Left as they are, the many amounts a would each be a block. As a cone, they cost next to nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fela.conic import Cone
from fela.solver.block_detection.standard_form import StandardForm, distinct

MAX_ROWS, MIN_COPIES = 10, 8


@dataclass(frozen=True, eq=False)
class Generated:
    """The copies of one generated cone are each stated by some equalities and some amounts."""

    cone: Cone
    equalities: np.ndarray  # (copies, size)
    amounts: np.ndarray  # (copies, generators)


class Folding:
    """Folding gives a `form` with a generated cone, last, in the place of each such statement."""

    def __init__(self, given: StandardForm) -> None:
        self._given, self._sign_rows = given, _sign_rows(given)
        self._found = list(_find(given, np.flatnonzero(self._sign_rows >= 0)))
        self.form = given
        if not self._found:
            return
        folded = np.concatenate([each.equalities.ravel() for each in self._found])
        amounts = np.concatenate([each.amounts.ravel() for each in self._found])
        self._variables = np.delete(np.arange(len(given.gain)), amounts)
        self._equalities = np.delete(np.arange(len(given.right)), folded)
        self._rows = np.delete(np.arange(len(given.offsets)), self._sign_rows[amounts])
        copies = [len(each.amounts) for each in self._found]
        others = given.equalities[:, self._variables]
        self.form = StandardForm(
            gain=given.gain[self._variables],
            equalities=others[self._equalities],
            right=given.right[self._equalities],
            maps=sparse.vstack(
                [given.maps[self._rows][:, self._variables], -others[folded]], "csr"
            ),
            offsets=np.append(given.offsets[self._rows], given.right[folded]),
            kinds=(*given.kinds, *(each.cone for each in self._found)),
            kind_of=np.append(
                np.delete(given.kind_of, given.cone_of_row[self._sign_rows[amounts]]),
                np.repeat(len(given.kinds) + np.arange(len(copies)), copies),
            ),
        )

    def unfold(
        self,
        x: np.ndarray,
        y: np.ndarray,
        z: np.ndarray,
        amounts: list[tuple[np.ndarray, np.ndarray]],
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Returns x, y and z of the given form.

        `amounts` come with the first rows of their cones.
        """
        if not self._found:
            return x, y, z
        given, first = self._given, len(self._rows)
        all_x, all_y, all_z = (
            np.zeros(len(each)) for each in (given.gain, given.right, given.offsets)
        )
        all_x[self._variables], all_y[self._equalities], all_z[self._rows] = x, y, z[:first]
        for each in self._found:
            duals = z[first : first + each.equalities.size].reshape(each.equalities.shape)
            signs = self._sign_rows[each.amounts]
            all_y[each.equalities] = -duals
            all_z[signs] = (
                duals
                @ np.transpose(each.cone.generators)
                / given.maps.data[given.maps.indptr[signs]]
            )
            for rows, values in amounts:
                if first <= rows[0] < first + duals.size:
                    all_x[each.amounts[(rows - first) // each.cone.size]] = values
            first += duals.size
        return all_x, all_y, all_z


def _sign_rows(form: StandardForm) -> np.ndarray:
    """Returns each variable's row of a ≥ 0 if it is otherwise only in equalities, and else −1."""
    maps, count = form.maps, len(form.gain)
    rows = np.flatnonzero(
        form.is_inequality[form.cone_of_row] & (np.diff(maps.indptr) == 1) & (form.offsets == 0)
    )
    rows = rows[maps.data[maps.indptr[rows]] > 0]
    found = np.full(count, -1)
    found[maps.indices[maps.indptr[rows]]] = rows
    return np.where((np.bincount(maps.indices, minlength=count) == 1) & (form.gain == 0), found, -1)


def _find(form: StandardForm, candidates: np.ndarray) -> Iterator[Generated]:
    if len(candidates) < MIN_COPIES or not len(form.right):
        return
    part, height = sparse.coo_array(form.equalities[:, candidates]), len(form.right)
    size = height + len(candidates)
    links = sparse.coo_array((np.ones(part.nnz, bool), (part.row, height + part.col)), (size, size))
    count, labels = connected_components(links, directed=False)
    sides = labels[:height], labels[height:]
    shapes = np.column_stack([np.bincount(side, minlength=count) for side in sides])
    for rows, generators in np.unique(shapes[shapes[:, 1] >= shapes[:, 0]], axis=0):
        chosen = (shapes == (rows, generators)).all(axis=1)
        if not 1 < rows <= MAX_ROWS or chosen.sum() < MIN_COPIES:
            continue
        members, local = [], []
        for side, length in zip(sides, (rows, generators), strict=True):
            indices = np.flatnonzero(chosen[side])
            members.append(indices[np.argsort(side[indices], kind="stable")].reshape(-1, length))
            local.append(np.zeros(len(side), np.int64))
            local[-1][members[-1]] = np.arange(length)
        inside, dense = chosen[labels[part.row]], np.zeros((chosen.sum(), generators, rows))
        row, column = part.row[inside], part.col[inside]
        dense[(np.cumsum(chosen) - 1)[labels[row]], local[1][column], local[0][row]] = part.data[
            inside
        ]
        matrices, index = distinct(dense)
        for number in np.flatnonzero(np.bincount(index) >= MIN_COPIES):
            matrix = matrices[number]
            cone = Cone("generated", int(rows), tuple(map(tuple, matrix.tolist())))
            if np.linalg.matrix_rank(matrix) == rows and (matrix @ cone.identity).min() > 0.01:
                yield Generated(
                    cone, members[0][index == number], candidates[members[1][index == number]]
                )
