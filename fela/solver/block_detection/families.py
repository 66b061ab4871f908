"""This module turns a standard form into a block program, and its solution back."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from fela.conic import Cone
from fela.model import number_rows
from fela.solver.block_detection.generators import Folding
from fela.solver.block_detection.partition import BORDER, Partition, partition
from fela.solver.block_detection.standard_form import INEQUALITY, StandardForm, distinct
from fela.solver.block_program import BlockProgram, Family
from fela.solver.linear.block_columns import Columns
from fela.solver.solution import BlockSolution


class BlockStructure:
    """A block structure groups the blocks of a standard form into the families of `program`.

    Families stand in the order of their first blocks. Within a block, the variables and the cones
    of each kind keep the order that they were given in.
    """

    def __init__(self, given: StandardForm) -> None:
        self.given, self._folding = given, Folding(given)
        parts = partition(self._folding.form)
        self._form, self._border = parts.form, np.flatnonzero(parts.of_variable == BORDER)
        if not len(parts.form.right):  # 0 = 0 spares the linear algebra an empty matrix
            nothing = sparse.csr_array((1, len(parts.form.gain)))
            self._form = replace(parts.form, equalities=nothing, right=np.zeros(1))
        self._variables: list[np.ndarray] = []  # by family, (blocks, variables)
        self._rows: list[np.ndarray] = []  # by family, (blocks, rows)
        form, equalities = self._form, sparse.csc_array(self._form.equalities)
        families = tuple(self._family(cones, equalities) for cones in self._sort(parts))
        loads = -equalities[:, self._border].T.toarray()
        self.program = BlockProgram(families, form.right, loads, form.gain[self._border])

    def spread(self, solution: BlockSolution) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Returns x, y and z of the given form."""
        x, z = np.zeros(len(self._form.gain)), np.zeros(len(self._form.offsets))
        x[self._border] = solution.border
        for variables, rows, of_family, duals in zip(
            self._variables, self._rows, solution.x, solution.duals, strict=True
        ):
            x[variables], z[rows] = of_family, duals
        rows_by_run, folded = self.program.by_run(self._rows), self._folding.form
        amounts = [(rows_by_run[run][:, 0], values) for run, values in solution.amounts.items()]
        return self._folding.unfold(
            x[: len(folded.gain)], solution.y[: len(folded.right)], z, amounts
        )

    def _sort(self, parts: Partition) -> Iterator[tuple[Cone, ...]]:
        """Yields each family's cones, once it has noted the family's variables and rows."""
        form, in_blocks = parts.form, np.flatnonzero(parts.of_variable != BORDER)
        count = 1 + max(parts.of_variable.max(), parts.of_cone.max(initial=0))
        ranked = sorted(range(len(form.kinds)), key=lambda kind: form.kinds[kind].rank)
        ranks = np.argsort(ranked)[form.kind_of]
        shapes = np.zeros((count, 1 + len(ranked)), np.int64)
        shapes[:, 0] = np.bincount(parts.of_variable[in_blocks], minlength=count)
        np.add.at(shapes, (parts.of_cone, 1 + ranks), 1)
        variables = in_blocks[np.argsort(parts.of_variable[in_blocks], kind="stable")]
        of_row = parts.of_cone[form.cone_of_row]
        rows = np.argsort(of_row * len(ranked) + ranks[form.cone_of_row], kind="stable")
        family_of = number_rows(shapes)
        for first in np.sort(np.unique(family_of, return_index=True)[1]):
            chosen = family_of == family_of[first]
            self._variables.append(
                variables[chosen[parts.of_variable[variables]]].reshape(chosen.sum(), -1)
            )
            self._rows.append(rows[chosen[of_row[rows]]].reshape(chosen.sum(), -1))
            cones: list[Cone] = []
            for kind, copies in zip(ranked, shapes[first, 1:].tolist(), strict=True):
                cone = form.kinds[kind]
                cones += (
                    [Cone("linear", copies)] if cone == INEQUALITY and copies else [cone] * copies
                )
            yield tuple(cones)

    def _family(self, cones: tuple[Cone, ...], equalities: sparse.csc_array) -> Family:
        form, variables, rows = self._form, self._variables[-1], self._rows[-1]
        count, size = variables.shape
        local = np.zeros(len(form.gain), np.int64)
        local[variables], local[self._border] = np.arange(size), size + np.arange(len(self._border))
        part = sparse.coo_array(form.maps[rows.ravel()])
        dense = np.zeros((rows.size, size + len(self._border)))
        dense[part.row, local[part.col]] = part.data
        dense = dense.reshape(*rows.shape, dense.shape[1])
        maps, map_of = distinct(dense[:, :, :size])
        rates = np.ascontiguousarray(np.moveaxis(dense[:, :, size:], 2, 0))

        part = sparse.coo_array(equalities[:, variables.ravel()])
        block, place = np.divmod(part.col.astype(np.int64), max(size, 1))
        height = len(form.right)
        keys, line = np.unique(block * height + part.row, return_inverse=True)
        entries = np.zeros((len(keys), place.max(initial=-1) + 1))
        entries[line, place] = part.data
        starts = np.searchsorted(keys, height * np.arange(count + 1))
        columns = Columns(starts, keys % height, entries, height)
        return Family(cones, maps, map_of, form.offsets[rows], rates, form.gain[variables], columns)
