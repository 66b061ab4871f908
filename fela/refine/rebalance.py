"""This module removes the last imbalance from a stress field by tiny shifts of the vertices.

Where faces are nearly coplanar, some equations are nearly redundant. An imbalance of 1e-8 in them
can take a change of stress of order one to remove, but only a shift of order 1e-8.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from fela.elements import Discretisation, surface_vertices
from fela.model import Mesh
from fela.program import Solution
from fela.refine.settings import RefinementSettings
from fela.refine.shape_program import ShapeProgram
from fela.solver import Columns, NormalEquations, multiply_blocks

MAX_IMBALANCE, STRICT_IMBALANCE = 2e-11, 1e-12
"""An imbalance under this is accepted.

The strict limit serves a wall, along which imbalances add up, and soil that takes no tension, where
an imbalance acts as a trace of it.
"""

IMBALANCE_MARGIN = 5
"""An imbalance within this multiple of the accepted one is not worth a factorisation."""


ROUNDING_IMBALANCE = 3e-10
"""The certificate counts an imbalance under this as rounding. Removing it can cost 1% of F."""


def unbalanced_vertices(equations: Discretisation, mesh: Mesh, solution: Solution) -> np.ndarray:
    """Marks the vertices of the cells whose equilibrium equations are not met."""
    program = equations.program(mesh)
    is_out = (
        np.abs(program.imbalance(solution.stress, solution.value))
        > IMBALANCE_MARGIN * MAX_IMBALANCE
    )
    points = program.columns.owners[is_out[program.columns.rows]]
    cells = equations.points.cell[equations.unknown][points]
    return np.bincount(mesh.cells[cells].ravel(), minlength=len(mesh.points)) > 0


def with_neighbours(mesh: Mesh, vertices: np.ndarray) -> np.ndarray:
    cells = mesh.cells[vertices[mesh.cells].any(axis=1)]
    return np.bincount(cells.ravel(), minlength=len(mesh.points)) > 0


def rebalanced(
    equations: Discretisation, mesh: Mesh, solution: Solution, settings: RefinementSettings
) -> tuple[Mesh, Solution]:
    """Returns the mesh and the stress field after all steps of `rebalancings`."""
    return [(mesh, solution), *rebalancings(equations, mesh, solution, settings)][-1]


def rebalancings(
    equations: Discretisation,
    mesh: Mesh,
    solution: Solution,
    settings: RefinementSettings,
    free: np.ndarray | None = None,
    stiffness: float | None = None,
) -> Iterator[tuple[Mesh, Solution]]:
    """Yields the best field so far before each factorisation of a Gauss–Newton method.

    Given a mask of `free` vertices, it changes only the cells that touch them, and as little as the
    certificate allows.
    """
    program, stress = equations.program(mesh), solution.stress
    rest = program.imbalance(stress, solution.value)
    has_wall = any(body.beam for body in equations.problem.model.structure.bodies)
    balanced = STRICT_IMBALANCE if has_wall or equations.no_tension else MAX_IMBALANCE
    if solution.metric is None or np.abs(rest).max() < balanced:
        return
    is_local = free is not None and not has_wall
    ridge = np.full(len(rest), settings.rebalancing_ridge * is_local)
    enough = ROUNDING_IMBALANCE if is_local else balanced
    free = np.ones(len(mesh.points), bool) if free is None else free
    cells = equations.points.cell[equations.unknown]
    points = np.flatnonzero(free[mesh.cells].any(axis=1)[cells])
    # On a free surface, the enclosure of a given pore pressure has no room to spare.
    pinned = np.append(surface_vertices(equations.problem, mesh), np.flatnonzero(~free))
    shape, normal, metric = ShapeProgram(equations, mesh, pinned), None, solution.metric[points]
    squares = (stress**2).sum(axis=1) / np.einsum("pii->p", solution.metric)
    by_cell = np.bincount(cells, squares, len(mesh.cells))
    weights = (stiffness or settings.vertex_stiffness) * (by_cell + 1e-3 * np.median(by_cell))
    best = np.abs(rest).max(), mesh, stress
    for attempt in range(settings.max_rebalancing_factorisations):
        shape.derivatives.move_to(mesh)
        rates = shape.balance_rates(stress, solution.value)
        rows, columns, coupling = _without_empty_rows(
            shape.padded(program, np.zeros(shape.shifts)).columns.of_blocks(points),
            shape.coupling(shape.penalty(mesh, -weights), rates),
        )
        normal = normal or NormalEquations([columns], coupling, shape.shifts)
        on_shifts = np.zeros(shape.shifts)
        normal.factorise([columns], [metric], coupling, ridge=np.append(ridge, on_shifts)[rows])
        before, is_first, start = np.inf, attempt == 0, best[0]
        while enough <= (size := np.abs(rest).max()) < settings.rebalancing_progress * before:
            y = normal.factor.solve(np.append(rest, on_shifts)[rows])
            stress, shifts = stress.copy(), y[len(y) - shape.shifts :]
            stress[points] += multiply_blocks(metric, columns.transposed_times(y))
            mesh = replace(mesh, points=mesh.points + shape.sliding.spread(shifts))
            program = equations.program(mesh)
            rest = program.imbalance(stress, solution.value)
            # The first shift is the longest, and its square may outweigh what it removes.
            before, is_first = np.inf if is_first else size, False
            best = min(best, (np.abs(rest).max(), mesh, stress), key=lambda entry: entry[0])
        yield best[1], replace(solution, stress=best[2])
        if best[0] < IMBALANCE_MARGIN * balanced:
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
    """Returns the rows that are in use, and both matrices on those rows alone."""
    used = np.bincount(np.concatenate([columns.rows, *coupling.coords]), minlength=columns.height)
    rows, number = np.flatnonzero(used), np.cumsum(used > 0) - 1
    places = number[coupling.row], number[coupling.col]
    return (
        rows,
        replace(columns, rows=number[columns.rows], height=len(rows)),
        sparse.coo_array((coupling.data, places), (len(rows), len(rows))),
    )
