"""This module states the whole model as one cvxpy problem, for every solver."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from fela.conic import mandel
from fela.solver import BlockProgram, ConeRun, Family


@dataclass(frozen=True, eq=False)
class Statement:
    """A statement is a block program as a cvxpy problem, with its variables and constraints."""

    blocks: BlockProgram
    problem: cp.Problem
    value: cp.Variable  # α
    variables: list[cp.Variable]  # by group: each point's stress and auxiliary variables in turn
    balance: cp.Constraint  # its multipliers are minus the velocity
    cones: list[cp.Constraint]  # by run

    @property
    def x(self) -> list[np.ndarray]:
        """These are the values (points, variables) of the unknowns, by group."""
        pairs = zip(self.variables, self.blocks.families, strict=True)
        return [np.reshape(np.asarray(x.value), family.gains.shape) for x, family in pairs]

    @property
    def duals(self) -> list[np.ndarray]:
        """These are the cones' duals (points, rows), by group."""
        by_run = []
        for run, constraint in zip(self.blocks.runs, self.cones, strict=True):
            dual = constraint.dual_value
            if run.cone.kind == "second-order":
                dual = np.column_stack([dual[0], np.transpose(dual[1])])
            elif run.cone.kind == "semidefinite":
                dual = mandel.to_vectors(np.reshape(dual, constraint.args[0].shape))
            by_run.append(np.reshape(dual, (-1, run.cone.size)))
        return self.blocks.by_family(by_run)


def state(blocks: BlockProgram, earlier: Statement | None = None) -> Statement:
    """States the blocks in a few large sparse matrices, which cvxpy compiles quickly.

    It keeps the variables of an `earlier` statement, so that constraints on them carry over.
    """
    value = earlier.value if earlier else cp.Variable(name="alpha")
    variables = (
        earlier.variables
        if earlier
        else [cp.Variable(family.gains.size, name="x") for family in blocks.families]
    )
    carried = [
        sparse.csc_array(family.columns.as_sparse(family.variables)) @ part
        for family, part in zip(blocks.families, variables, strict=True)
    ]
    balance = _plus_multiple(sum(carried[1:], carried[0]), -blocks.loads[0], value) == blocks.right
    by_run = [
        _constraints(run, blocks.families[run.family], variables[run.family], value)
        for run in blocks.runs
    ]
    problem = cp.Problem(
        cp.Maximize(blocks.gain[0] * value), [balance, *(each for part in by_run for each in part)]
    )
    return Statement(blocks, problem, value, variables, balance, [part[0] for part in by_run])


def _constraints(
    run: ConeRun, family: Family, x: cp.Variable, value: cp.Variable
) -> list[cp.Constraint]:
    """Returns the constraints of one run of cones. The first one's dual is that of the cones."""
    cone, count, unit = run.cone, len(family) * run.copies, np.eye(run.cone.size)

    def slacks(selection: np.ndarray, by_entry: bool = False) -> cp.Expression:
        """Returns selection·s for all cones, cone by cone or else entry by entry."""
        shape = (run.copies, cone.size)
        maps = selection @ family.maps[:, run.rows].reshape(len(family.maps), *shape, -1)
        copy, entry, variable = np.nonzero(maps.any(axis=0))
        block = np.arange(len(family))[:, None]
        number = block * run.copies + copy
        rows = number + count * entry if by_entry else number * len(selection) + entry
        places = rows.ravel(), (block * family.variables + variable).ravel()
        values = maps[:, copy, entry, variable][family.map_of].ravel()
        matrix = sparse.csc_array((values, places), (count * len(selection), x.size))
        offsets, rates = (
            (column[:, run.rows].reshape(count, -1) @ selection.T).ravel("F" if by_entry else "C")
            for column in (family.offsets, family.rates[0])
        )
        return _plus_multiple(matrix @ x, rates, value) + offsets

    if cone.kind == "linear":
        return [slacks(unit) >= 0]
    if cone.kind == "second-order":
        return [
            cp.SOC(
                slacks(unit[:1]), cp.reshape(slacks(unit[1:]), (cone.size - 1, count), order="F")
            )
        ]
    if cone.kind == "semidefinite":
        dim = mandel.dim_of(cone.size)
        entries = slacks(mandel.basis(dim).reshape(cone.size, -1).T, by_entry=True)
        return [cp.PSD(cp.reshape(entries, (count, dim, dim), order="F"))]
    amounts = cp.Variable(count * len(cone.generators), name="amounts")
    sums = sparse.kron(
        sparse.eye_array(count), sparse.coo_array(np.transpose(cone.generators)), "csc"
    )
    return [sums @ amounts == slacks(unit), amounts >= 0]


def _plus_multiple(vector: cp.Expression, rates: np.ndarray, value: cp.Variable) -> cp.Expression:
    if not rates.any():
        return vector
    return vector + sparse.csc_array(rates[:, None]) @ cp.reshape(value, (1,), order="F")
