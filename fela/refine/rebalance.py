"""Removes the last imbalance from a stress field by shifting vertices a hair's breadth.

Where faces are nearly coplanar, some equations are nearly redundant. An imbalance of 1e-8 in them
can take a change of stress of order one to remove, but only a shift of order 1e-8.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from fela.elements.discretisation import Discretisation
from fela.elements.enclosure import surface_vertices
from fela.model import Mesh
from fela.program.program import Solution
from fela.refine.joint import Joint
from fela.refine.settings import RefinementSettings
from fela.solver.linear.blocks import multiply_blocks
from fela.solver.linear.columns import Columns
from fela.solver.linear.normal import NormalEquations

BALANCED, BALANCED_WITH_WALL = 2e-11, 1e-12
"""The certificate checks a wall as a whole, where the imbalances of all its rows add up."""

NEAR_ENOUGH = 5
"""Times `BALANCED`: not worth a factorisation."""


UNNOTICED = 3e-10
"""The certificate counts an imbalance under this as rounding. Removing it can cost 1% of F."""


def unbalanced_vertices(equations: Discretisation, mesh: Mesh, solution: Solution) -> np.ndarray:
    """A mask of the vertices of the cells whose equations are out."""
    program = equations.program(mesh)
    is_out = np.abs(program.imbalance(solution.stress, solution.value)) > NEAR_ENOUGH * BALANCED
    points = program.columns.owners[is_out[program.columns.rows]]
    cells = equations.points.cell[equations.unknown][points]
    return np.bincount(mesh.cells[cells].ravel(), minlength=len(mesh.points)) > 0


def with_neighbours(mesh: Mesh, vertices: np.ndarray) -> np.ndarray:
    cells = mesh.cells[vertices[mesh.cells].any(axis=1)]
    return np.bincount(cells.ravel(), minlength=len(mesh.points)) > 0


def rebalanced(
    equations: Discretisation, mesh: Mesh, solution: Solution, settings: RefinementSettings
) -> tuple[Mesh, Solution]:
    return [(mesh, solution), *rebalancings(equations, mesh, solution, settings)][-1]


def rebalancings(
    equations: Discretisation,
    mesh: Mesh,
    solution: Solution,
    settings: RefinementSettings,
    free: np.ndarray | None = None,
    stiffness: float | None = None,
) -> Iterator[tuple[Mesh, Solution]]:
    """The Gauss–Newton method. It gives the best field so far before each new factorisation.

    Given a mask of `free` vertices, it changes only the cells that touch them, and as little as the
    certificate allows.
    """
    program, stress = equations.program(mesh), solution.stress
    rest = program.imbalance(stress, solution.value)
    has_wall = any(body.beam for body in equations.problem.model.structure.bodies)
    balanced = BALANCED_WITH_WALL if has_wall else BALANCED
    if solution.metric is None or np.abs(rest).max() < balanced:
        return
    is_sparing = free is not None and not has_wall
    ridge, enough = (
        np.full(len(rest), settings.rebalancing_ridge * is_sparing),
        UNNOTICED if is_sparing else balanced,
    )
    free = np.ones(len(mesh.points), bool) if free is None else free
    cells = equations.points.cell[equations.unknown]
    points = np.flatnonzero(free[mesh.cells].any(axis=1)[cells])
    # On a free surface, the enclosure of a given pore pressure has no room to spare.
    pinned = np.append(surface_vertices(equations.problem, mesh), np.flatnonzero(~free))
    joint, normal, metric = Joint(equations, mesh, pinned), None, solution.metric[points]
    squares = (stress**2).sum(axis=1) / np.einsum("pii->p", solution.metric)
    by_cell = np.bincount(cells, squares, len(mesh.cells))
    weights = (stiffness or settings.vertex_stiffness) * (by_cell + 1e-3 * np.median(by_cell))
    best = np.abs(rest).max(), mesh, stress
    for attempt in range(settings.max_rebalancing_factorisations):
        joint.sensitivity.move_to(mesh)
        rates = joint.balance_rates(stress, solution.value)
        rows, columns, coupling = _without_empty_rows(
            joint.padded(program, np.zeros(joint.shifts)).columns.of_blocks(points),
            joint.coupling(joint.penalty(mesh, -weights), rates),
        )
        normal = normal or NormalEquations([columns], coupling, joint.shifts)
        on_shifts = np.zeros(joint.shifts)
        normal.factorise([columns], [metric], coupling, ridge=np.append(ridge, on_shifts)[rows])
        before, is_first, start = np.inf, attempt == 0, best[0]
        while enough <= (size := np.abs(rest).max()) < settings.rebalancing_progress * before:
            y = normal.factor.solve(np.append(rest, on_shifts)[rows])
            stress, shifts = stress.copy(), y[len(y) - joint.shifts :]
            stress[points] += multiply_blocks(metric, columns.transposed_times(y))
            mesh = replace(mesh, points=mesh.points + joint.sliding.spread(shifts))
            program = equations.program(mesh)
            rest = program.imbalance(stress, solution.value)
            # The first shift is the longest, and its square may outweigh what it removes.
            before, is_first = np.inf if is_first else size, False
            best = min(best, (np.abs(rest).max(), mesh, stress), key=lambda entry: entry[0])
        yield best[1], replace(solution, stress=best[2])
        if best[0] < NEAR_ENOUGH * balanced:
            return
        weights *= settings.vertex_stiffening if attempt else 1.0
        enough = balanced if best[0] < enough else enough  # the certificate has wanted more
        if best[0] < settings.rebalancing_progress * start:
            ridge[np.abs(rest) > enough] /= settings.ridge_reduction
        else:  # the imbalance only passes from row to row
            ridge /= settings.ridge_reduction**2


def _without_empty_rows(
    columns: Columns, coupling: sparse.coo_array
) -> tuple[np.ndarray, Columns, sparse.coo_array]:
    """The rows that are in use, and both matrices on those alone."""
    used = np.bincount(np.concatenate([columns.rows, *coupling.coords]), minlength=columns.height)
    rows, number = np.flatnonzero(used), np.cumsum(used > 0) - 1
    places = number[coupling.row], number[coupling.col]
    return (
        rows,
        replace(columns, rows=number[columns.rows], height=len(rows)),
        sparse.coo_array((coupling.data, places), (len(rows), len(rows))),
    )
