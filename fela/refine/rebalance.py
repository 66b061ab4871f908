"""This module removes the last imbalance from a stress field by tiny shifts of the vertices.

Where faces are nearly coplanar, some equations are nearly redundant. An imbalance of 1e-8 in them
can take a change of stress of order one to remove, but only a shift of order 1e-8. The cells there
have ordinary shapes. `singular_edges.py` removes some of these places before the solve.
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


def rebalanced(
    equations: Discretisation, mesh: Mesh, solution: Solution, settings: RefinementSettings
) -> tuple[Mesh, Solution]:
    """Returns the mesh and the stress field after all steps of `rebalancings` on the whole mesh."""
    return [(mesh, solution), *rebalancings(equations, mesh, solution, settings)][-1]


def rebalancings(
    equations: Discretisation,
    mesh: Mesh,
    solution: Solution,
    settings: RefinementSettings,
    is_local: bool = False,
) -> Iterator[tuple[Mesh, Solution]]:
    """Yields the best field so far after each factorisation of a Gauss–Newton method.

    If it `is_local`, it changes only a patch round the unbalanced cells, and as little as the
    certificate allows. Each further factorisation adds a ring of cells, since forcing the last
    imbalance out of a narrow patch can cost a tenth of F.
    """
    program, stress = equations.program(mesh), solution.stress
    rest = program.imbalance(stress, solution.value)
    has_wall = any(body.beam for body in equations.problem.model.structure.bodies)
    balanced = STRICT_IMBALANCE if has_wall or equations.no_tension else MAX_IMBALANCE
    if solution.metric is None or np.abs(rest).max() < balanced:
        return
    cells = equations.points.cell[equations.unknown]
    is_out = np.abs(rest) > IMBALANCE_MARGIN * MAX_IMBALANCE
    is_local = is_local and balanced == MAX_IMBALANCE and bool(is_out.any())
    patch = cells[program.columns.owners[is_out[program.columns.rows]]] if is_local else cells
    ridge = np.full(len(rest), settings.rebalancing_ridge * is_local)
    enough = ROUNDING_IMBALANCE if is_local else balanced
    squares = (stress**2).sum(axis=1) / np.einsum("pii->p", solution.metric)
    by_cell = np.bincount(cells, squares, len(mesh.cells))
    weights = settings.vertex_stiffness * (by_cell + 1e-3 * np.median(by_cell))
    best, free = (np.abs(rest).max(), mesh, stress), np.zeros(len(mesh.points), bool)
    for attempt in range(settings.max_rebalancing_factorisations):
        if not free[mesh.cells[patch]].all():
            free[mesh.cells[patch]] = True
            patch = np.flatnonzero(free[mesh.cells].any(axis=1))
            points = np.flatnonzero(np.isin(cells, patch))
            # On a free surface, the enclosure of a given pore pressure has no room to spare.
            pinned = np.append(surface_vertices(equations.problem, mesh), np.flatnonzero(~free))
            shape, metric = ShapeProgram(equations, mesh, pinned), solution.metric[points]
            normal = None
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
