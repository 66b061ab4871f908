"""Rescales a program so that its rows, variables and data are all of about unit size."""

from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import sparse

from fela.conic import with_rows
from fela.solver.block_detection.standard_form import StandardForm
from fela.solver.block_program import BlockProgram, Family
from fela.solver.solution import BlockSolution

Magnitude = Literal["ordinary", "small", "median", "large"]
"""This says which of the constants and of the objective's coefficients are scaled to one."""


class Equilibration:
    """An equilibration scales a program into `program`. Blocks that share a G still share it."""

    def __init__(self, given: BlockProgram, choice: Magnitude, passes: int) -> None:
        scales = [_balance(family, passes) for family in given.families]
        self._rows, self._variables = (
            [
                scale[part][family.map_of]
                for family, scale in zip(given.families, scales, strict=True)
            ]
            for part in (0, 1)
        )
        squares, lines = np.zeros(len(given.right)), []
        for columns, variables in zip(given.columns, self._variables, strict=True):
            lines.append(columns.entries * variables[columns.owners, : columns.width])
            squares += np.bincount(columns.rows, (lines[-1] ** 2).sum(axis=1), len(squares))
        self._equalities = _inverse(
            np.sqrt(np.where(squares > 0, squares, (given.loads**2).sum(axis=0)))
        )

        def rows_of(equalities: np.ndarray, by_family: list[np.ndarray]) -> np.ndarray:
            parts = [
                (array * rows).ravel() for array, rows in zip(by_family, self._rows, strict=True)
            ]
            return np.abs(np.concatenate([equalities * self._equalities, *parts]))

        self._border = _inverse(
            np.array(
                [
                    rows_of(load, [family.rates[j] for family in given.families]).max(initial=0.0)
                    for j, load in enumerate(given.loads)
                ]
            )
        )
        data = rows_of(given.right, [family.offsets for family in given.families])
        self._primal = _typical(data, choice)
        gains = [
            family.gains * array
            for family, array in zip(given.families, self._variables, strict=True)
        ]
        self._dual = _typical(np.concatenate([*gains, given.gain * self._border], None), choice)

        families = tuple(
            replace(
                family,
                maps=scale[0][:, :, None] * family.maps * scale[1][:, None],
                offsets=family.offsets * rows / self._primal,
                rates=family.rates * rows * self._border[:, None, None],
                gains=gain / self._dual,
                columns=replace(
                    family.columns, entries=line * self._equalities[family.columns.rows, None]
                ),
            )
            for family, scale, rows, gain, line in zip(
                given.families, scales, self._rows, gains, lines, strict=True
            )
        )
        self.program = BlockProgram(
            families,
            given.right * self._equalities / self._primal,
            given.loads * self._equalities * self._border[:, None],
            given.gain * self._border / self._dual,
        )

    def undo(self, solution: BlockSolution) -> BlockSolution:
        """Turns a solution of the scaled program into one of the given program."""
        primal, dual, rows = self._primal, self._dual, self.program.by_run(self._rows)
        return replace(
            solution,
            x=[primal * x * scale for x, scale in zip(solution.x, self._variables, strict=True)],
            border=primal * solution.border * self._border,
            y=dual * solution.y * self._equalities,
            duals=[dual * z * scale for z, scale in zip(solution.duals, self._rows, strict=True)],
            amounts={
                run: primal * array / rows[run][:, :1] for run, array in solution.amounts.items()
            },
        )


def column_scales(form: StandardForm, passes: int) -> np.ndarray:
    """Returns units for the variables that even out the columns and shrink any huge penalty.

    The scaling is by geometric means. It leaves out bounds, which say nothing of a unit.
    """
    matrix = sparse.vstack([form.equalities, form.maps], "csr")
    entries, count = sparse.coo_array(matrix[np.diff(matrix.indptr) > 1]), len(form.gain)
    logs, columns = np.log(np.abs(entries.data)), np.zeros(count)
    for _ in range(passes):
        rows = np.bincount(entries.row, logs - columns[entries.col]) / np.bincount(entries.row)
        sums = np.bincount(entries.col, logs - rows[entries.row], count)
        columns = sums / np.maximum(np.bincount(entries.col, minlength=count), 1)
    costs = np.abs(form.gain) * np.exp(-columns)
    usual = 100 * np.quantile(costs[costs > 0], 0.25) if costs.any() else 1.0
    return np.asarray(np.exp(-columns) / np.maximum(costs / usual, 1.0))


def _balance(family: Family, passes: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns Ruiz's scales of the rows and the variables of each distinct G.

    A cone has one scale.
    """
    sizes = np.abs(family.maps)
    rows, variables = np.ones(sizes.shape[:2]), np.ones(sizes.shape[::2])
    for _ in range(passes):
        by_row = (sizes * variables[:, None]).max(axis=2, initial=0.0)
        for cone, span in with_rows(family.cones):
            shared = (
                by_row[:, span]
                if cone.kind == "linear"
                else by_row[:, span].max(axis=1, keepdims=True)
            )
            rows[:, span] = _inverse(shared)
        variables = _inverse((sizes * rows[:, :, None]).max(axis=1, initial=0.0))
    return rows, variables


def _typical(data: np.ndarray, choice: Magnitude) -> float:
    """Returns a typical magnitude of the data, leaving out what is zero but for rounding."""
    sizes = np.abs(data)
    sizes = sizes[sizes > 1e-13 * min(sizes.max(initial=0.0), 1.0)]
    if not len(sizes):
        return 1.0
    if choice in ("ordinary", "small"):  # both leave out the huge, and only one the data near 1
        sizes = sizes[sizes < max(1e4 * sizes.min(), 1e3 * (choice == "ordinary"))]
    return float(sizes.max() if choice == "large" else np.median(sizes))


def _inverse(sizes: np.ndarray) -> np.ndarray:
    return 1 / np.where(sizes > 0, sizes, 1.0)
