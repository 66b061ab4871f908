"""One bound's way from the first mesh to a tight one: split, move, solve, certify, and again."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fela.elements.discretisation import Discretisation, Element
from fela.model.problem import Problem
from fela.model.split import split_edges
from fela.program.central_path import CentralPath
from fela.program.program import Program
from fela.program.solve import BLOCK, Solved, settings_for, solve
from fela.refine.carry_over import Snapshot, carry_over, may_carry
from fela.refine.convergence import Convergence
from fela.refine.fans import corner_mask, with_fans
from fela.refine.indicator import edge_scores, edges_to_split
from fela.refine.margins import with_narrow_margins, without_chords
from fela.refine.nesting import Layout
from fela.refine.plastic_flow import PlasticFlow
from fela.refine.r_adaptivity import Mover, moves_for
from fela.refine.remesh import may_coarsen, remeshed
from fela.refine.starting_mesh import StartingMesh
from fela.refine.step import Step, certified_step
from fela.refine.submodel import Submodel
from fela.refine.zone import Zone
from fela.solver.errors import SolverError

CORNER_ROUNDS, CORNER_CELLS, FEW_POINTS = 12, 60, 10

WORK_POWER, MOST_UNSEEN = 1.5, 1.2
"""A round costs this power of its cells; and so many rounds' worth may go to parts in a row."""

SETTLED = 0.09
"""Cells are taken back only once a round changes the bound by less than this share. Until then,
ground that seems idle may yet come to govern."""

RIVAL = 0.01
"""A rival that comes within this share after one round will pass the mechanism after more."""


class Smoothed(NamedTuple):
    """An iterate near the central path, where every rival mechanism of the part still shows."""

    part: Submodel
    equations: Discretisation
    path: CentralPath
    is_moved: bool = False


class Refinement:
    """`seconds_left` raises when the work is to stop."""

    def __init__(
        self,
        problem: Problem,
        element: Element,
        solver: str,
        seconds_left: Callable[[], float],
        start: StartingMesh | None = None,
    ) -> None:
        self.problem, self.element = problem, element
        self.mesh = start.mesh if start else problem.model.mesh
        if element.side == "static":
            self.mesh = without_chords(problem, self.mesh)
        if element.side == "static" and start is None:
            self.mesh = with_narrow_margins(problem, with_fans(problem, self.mesh))
        self._solver, self._seconds_left = solver, seconds_left
        self._moves = moves_for(problem.dim, element.side, is_moved=start is not None)
        self.convergence = Convergence(problem.dim, *((start.value, start.error) if start else ()))
        self.zone: Zone | None = None  # after the last round
        self._unseen = 0.0  # the work on parts since the whole was seen, in rounds on the whole
        self._smooth: Smoothed | None = None
        self._snapshots: list[Snapshot] = []  # the last of the whole, and of a part since

    def solve(self, tolerance: float | None = None) -> Step:
        is_first = self.element.side == "static" and self.convergence.value is None
        if is_first:
            self._open_corners()
        step = self._solve(tolerance)
        if is_first and step.proof is None:
            fanned = with_fans(self.problem, self.mesh, everywhere=True)
            if fanned is not self.mesh:
                self.mesh, self._smooth = fanned, None
                return self._solve(tolerance)
        return step

    def _solve(self, tolerance: float | None) -> Step:
        began, convergence = time.perf_counter(), self.convergence
        if self._smooth and not self._smooth.part.is_whole:
            self._smooth = None
        self._unseen = 0.0
        has_guess = convergence.value is not None or self.problem.quantity == "safety-factor"
        if self._smooth is None and has_guess and tolerance is None and self._solver == BLOCK:
            with suppress(SolverError):  # on the way to this solve, and wanted by the next round
                self._smooth = self._settle(Submodel.whole(self.problem, self.mesh))
        if (last := self._smooth) and self.element.facets is None:
            equations, nearby = last.equations, last.path
        else:
            equations, nearby = Discretisation(self.problem, self.mesh, self.element), None

        def solve_to(program: Program, tolerance: float) -> Solved:
            hints = convergence.value, nearby
            return solve(program, self._solver, tolerance, self._seconds_left, *hints)

        tolerance = tolerance or float(np.clip(convergence.error / 30, 1e-6, 1e-3))
        step = certified_step(equations, self.mesh, solve_to, tolerance)
        if step.value is not None:
            convergence.note_solve(
                step.value, last.path.value if last else None, bool(last and last.is_moved)
            )
        return replace(step, seconds=time.perf_counter() - began)

    def improve(self, growth: float, keep_moving: Callable[[], bool]) -> None:
        """One round: `growth` times the cells round the mechanism, then moves of the vertices."""
        last = self._last_smoothed()
        before, core = len(self.mesh.cells), self._remesh(last, growth)
        wanted = Submodel.around(self.problem, self.mesh, core)
        is_same = growth == 1 and last.part.is_whole and wanted.is_whole
        path = self._move(last if is_same else self._settle(wanted), keep_moving)
        active = len(wanted.cells)
        self._unseen = 0.0 if wanted.is_whole else self._unseen + (active / before) ** WORK_POWER
        self.convergence.note_round(path.value, growth, path.program.least_size)

    def split(self, growth: float) -> None:
        """A round without the moves. On the last mesh, more cells gain more in the same time."""
        self._remesh(self._last_smoothed(), growth)

    def try_zone(self, zone: Zone, keep_moving: Callable[[], bool]) -> bool:
        """Goes over to the mesh of a rival mechanism, if that is about as good as the present."""
        own, value = (self.mesh, self._smooth, self.zone, self._snapshots), self.convergence.value
        try:
            self.mesh, self._snapshots = zone.mesh, []
            part = Submodel.around(self.problem, zone.mesh, zone.core)
            path = self._move(self._settle(part), keep_moving)
            if value is None or path.program.sense * (path.value - value) < RIVAL * path.size:
                self.convergence, self._unseen = Convergence(self.problem.dim, path.value), 0.0
                return True
        except SolverError:
            pass
        self.mesh, self._smooth, self.zone, self._snapshots = own
        return False

    @property
    def active_cells(self) -> int:
        """How many the last round worked on."""
        return len(self._smooth.part.cells if self._smooth else self.mesh.cells)

    def _last_smoothed(self) -> Smoothed:
        """Now and then it is of the whole mesh again, where another part may have taken over."""
        if self._smooth is None or self._unseen > MOST_UNSEEN:
            self._smooth = None  # its memory goes first
            self._smooth = self._settle(Submodel.whole(self.problem, self.mesh))
            self._unseen = 0.0
        return self._smooth

    def _remesh(self, last: Smoothed, growth: float) -> np.ndarray:
        """Gives the mask of the mechanism's cells in the new mesh."""
        problem, part, flow = self.problem, last.part, PlasticFlow.on(last.path)
        core, self._smooth = Zone.of(self.mesh, part.cells, last.equations, flow).core, None
        if growth > 1:
            active = min(len(part.cells), len(Submodel.around(problem, self.mesh, core).cells))
            scores = edge_scores(last.equations, part.mesh, flow)
            edges = edges_to_split(part.mesh, scores, (growth - 1) * active)
            is_settled = part.is_whole and self.convergence.change < SETTLED
            by_cell = scores.sum(axis=1) if is_settled and may_coarsen(problem) else None
            self.mesh, core = remeshed(problem, self.mesh, core, edges, by_cell)
        return core

    def _move(self, smooth: Smoothed, keep_moving: Callable[[], bool]) -> CentralPath:
        part, equations, path, _ = smooth
        mover = Mover(equations, part.mesh, path, part.pinned, self._moves)
        for _ in range(self._moves.steps):
            if not keep_moving():
                break
            self._seconds_left()
            mover.step(self._moves.smoothing * self.convergence.error)
        path.follower.release()
        self._moves = moves_for(self.problem.dim, self.element.side, is_moved=True)
        self.mesh = replace(self.mesh, points=mover.mesh.points)
        self._smooth = self._kept(Smoothed(replace(part, mesh=mover.mesh), equations, path, True))
        self.zone = Zone.of(self.mesh, part.cells, equations, PlasticFlow.on(path))
        return path

    def _open_corners(self) -> None:
        """Splits the cells at corners of cohesionless soil, while those alone hold the bound back.

        In 3D, the fans along an edge leave out the cells that touch it at one vertex.
        """
        for _ in range(CORNER_ROUNDS):
            at_corner = corner_mask(self.problem, self.mesh)
            if self.mesh.dim == 2 or not at_corner.any():
                return
            _, equations, path, _ = self._settle(Submodel.whole(self.problem, self.mesh))
            flow, cells = PlasticFlow.on(path), equations.points.cell[equations.unknown]
            worst = np.argsort(flow.power)[-FEW_POINTS:]
            if flow.power[worst[at_corner[cells[worst]].any(axis=1)]].sum() < flow.power.sum() / 2:
                return
            edges = edges_to_split(self.mesh, edge_scores(equations, self.mesh, flow), CORNER_CELLS)
            self.mesh = split_edges(self.mesh, edges)

    def _settle(self, part: Submodel) -> Smoothed:
        equations = Discretisation(part.problem, part.mesh, replace(self.element, facets=None))
        program = equations.program(part.mesh)
        value, error = self.convergence.value, self.convergence.error
        path = CentralPath(program, settings_for(program, error, self._seconds_left), value)
        gap = self._moves.smoothing * error
        if self._snapshots and may_carry(equations):
            carry_over(self._snapshots, Layout.of(equations, part.mesh), path, gap)
        path.settle(gap)
        return self._kept(Smoothed(part, equations, path))

    def _kept(self, smooth: Smoothed) -> Smoothed:
        if may_carry(smooth.equations):
            latest = Snapshot.of(smooth.equations, smooth.part.mesh, smooth.path)
            self._snapshots = [latest] if smooth.part.is_whole else [*self._snapshots[:1], latest]
        return smooth
