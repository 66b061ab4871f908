"""One bound is tightened by rounds that split edges and move vertices, and by certified solves."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fela.certificate import ProvedBound
from fela.elements import Discretisation, Element
from fela.model import Mesh, Problem, split_edges
from fela.program import BLOCK, CentralPath, Program, Solved, path_options, solve
from fela.refine.bare_tracks import (
    TRACES,
    has_bare_tracks,
    with_trace_of_cohesion,
    without_stressless_points,
)
from fela.refine.carry_over import Snapshot, carry_over, may_carry
from fela.refine.certified_solve import CertifiedSolve, certified_step, with_finer_dissipation
from fela.refine.convergence import Convergence
from fela.refine.crest_slip import CrestSlip
from fela.refine.edge_slip import EdgeSlip, with_critical_fans
from fela.refine.face_wedges import for_no_tension
from fela.refine.failure_zone import CentredIterate, FailureZone
from fela.refine.fans import corner_mask, with_fans, without_flat_caps
from fela.refine.field_mesh import Nesting, is_too_rough_for_moves, vertices_on_bends
from fela.refine.following import Failure
from fela.refine.indicator import edge_scores, edges_to_split
from fela.refine.margins import with_narrow_margins, without_chords
from fela.refine.nesting import PointLayout
from fela.refine.outlets import graded_at_outlets, graded_at_punches
from fela.refine.r_adaptivity import Moves, VertexMover, moves_for
from fela.refine.remeshing import may_coarsen, remeshed
from fela.refine.settings import RefinementSettings
from fela.refine.singular_edges import with_singular_edges
from fela.refine.skin_slip import SkinSlip
from fela.refine.submodel import Submodel
from fela.solver import SolverError, SolverSettings


@dataclass(frozen=True)
class StartingMesh:
    """A starting mesh comes from an earlier run.

    It fills the problem's model, with that model's regions and tags.
    """

    mesh: Mesh
    value: float | None  # the likely α: the multiplier, or 1/F
    error: float  # the bound's likely distance from the truth, as a share
    is_solved: bool = False  # its bound is held already, so the work begins with a refinement
    tightening: float = 0.0  # of `value`, by a finer sum of the dissipation


class Refinement:
    """A refinement holds the mesh of one bound, solves on it and improves it.

    `seconds_left` raises when the work is to stop. With `finer_dissipation`, a mechanism's bound
    may be tighter than the optimum of its elements.
    """

    def __init__(
        self,
        problem: Problem,
        element: Element,
        solver: str,
        seconds_left: Callable[[], float],
        start: StartingMesh | None = None,
        finer_dissipation: bool = False,
        settings: RefinementSettings | None = None,
        solver_settings: SolverSettings | None = None,
    ) -> None:
        self.settings = settings = settings or RefinementSettings()
        self._solver_settings = solver_settings or SolverSettings()
        self.problem, self.element, self._finer_dissipation = problem, element, finer_dissipation
        self.mesh = start.mesh if start else graded_at_outlets(problem, element.side == "static")
        if element.side == "static":
            self.mesh = without_chords(problem, self.mesh)
        if element.side == "static" and start is None:
            self.mesh = with_fans(problem, without_flat_caps(problem, self.mesh), settings)
            self.mesh = with_narrow_margins(problem, self.mesh, settings)
        if element.side == "static":
            self.mesh, self.element = for_no_tension(problem, self.mesh, element)
        self._rounds_problem = problem  # which the iterates of the rounds solve
        if element.side == "static" and has_bare_tracks(problem):
            self._rounds_problem = with_trace_of_cohesion(problem, TRACES[-1])
        self._solver, self._seconds_left = solver, seconds_left
        self._has_moved = start is not None  # whether the vertices have left their first places
        known = (start.value, start.error, start.tightening) if start else ()
        self.convergence = Convergence(problem.dim, element.side, settings, *known)
        self.zone: FailureZone | None = None  # after the last round
        self.nesting: Nesting | None = None  # after the last solve, if one would pay
        self.moves_vertices, self._may_nest = True, element.side == "static"
        self._submodel_work = 0.0  # since the last look at the whole mesh, in rounds on the whole
        self._has_bound_without_trace = False
        kinds = (SkinSlip, EdgeSlip, CrestSlip) if element.jumps else ()
        self._untried_slips = [slip for kind in kinds if (slip := kind.weakest(problem))]
        self._closed_form: float | None = None  # the bound that one of those has proved
        self._centred: CentredIterate | None = None
        self._snapshots: list[Snapshot] = []  # the last of the whole, and of a part since

    def solve(
        self,
        tolerance: float | None = None,
        has_time: Callable[[], bool] | None = None,
        is_rough: bool = False,
    ) -> CertifiedSolve:
        """Solves and certifies.

        If `has_time` is given, rounds come before the first solve. They go on while it returns
        True, and after that only on a small submodel. A solve that `is_rough` has a looser
        tolerance, and gives an intermediate bound.
        """
        is_fresh = self.convergence.value is None
        if is_first := is_fresh and self.element.side == "static":
            self._split_corners()
            self._adapt_to_bare_tracks()
        if is_fresh and has_time and self._solver == BLOCK:
            with suppress(SolverError):
                self._early_rounds(has_time)
        step = self._solve(tolerance, is_rough)
        if is_first and step.proof is None:
            fanned = with_fans(self.problem, self.mesh, self.settings, everywhere=True)
            if fanned is not self.mesh:
                self.mesh, self._centred = fanned, None
                return self._solve(tolerance, is_rough)
        return step

    def _solve(self, tolerance: float | None, is_rough: bool) -> CertifiedSolve:
        began, convergence, seconds_left = time.perf_counter(), self.convergence, self._seconds_left
        if self._centred and not self._centred.part.is_whole:
            self._centred = None
        self._submodel_work = 0.0
        has_guess = convergence.value is not None or self.problem.quantity == "safety-factor"
        if self._centred is None and has_guess and tolerance is None and self._solver == BLOCK:
            with suppress(SolverError):  # on the way to this solve, and wanted by the next round
                self._centred = self._centre(Submodel.whole(self._rounds_problem, self.mesh))
        is_traced = self._rounds_problem is not self.problem
        if (last := None if is_traced else self._centred) and self.element.facets is None:
            equations, nearby = last.equations, last.path
        else:
            equations, nearby = Discretisation(self.problem, self.mesh, self.element), None
        if self.problem.dim == 3 and self.element.side == "static" and self._has_moved:
            sine = self.settings.max_singular_sine
            self.mesh = with_singular_edges(self.problem, self.mesh, equations.pinned, sine)
        if is_traced:
            with suppress(SolverError):
                equations, nearby = self._reduced_under_tracks(equations)

        def solve_to(program: Program, tolerance: float) -> Solved:
            guess = nearby.value if nearby and convergence.value is None else convergence.value
            settings = self._solver_settings
            return solve(program, self._solver, tolerance, seconds_left, guess, nearby, settings)

        tolerance = tolerance or float(np.clip(convergence.error / 30, 1e-6, 1e-3))
        tolerance *= self.settings.rough_tolerance_factor if is_rough else 1.0
        # In 3D the fallbacks can take minutes, and a bound with no trace outranks what they give.
        falls_back = self.problem.dim == 2 or not self._has_bound_without_trace
        step = certified_step(equations, self.mesh, solve_to, tolerance, self.settings, falls_back)
        if equations.no_tension and step.field and step.proof:
            proved = ProvedBound(self.problem, step.field, step.proof.bound)
            self._has_bound_without_trace |= not proved.tension_trace
        if self._finer_dissipation:
            step = with_finer_dissipation(self.problem, step, self.settings.dissipation_divisions)
        step = self._or_closed_form(step)
        if step.value is not None:
            moved = last.path.value if last and last.path.has_moved else None
            miss = abs(step.value - last.path.value) / last.path.size if last else 0.0
            if self.problem.dim == 3 and miss > convergence.error:
                self._centred, self._snapshots, moved = None, [], None  # it missed a rival
            convergence.note_solve(step.value, moved, step.tightening)
        if last and self.problem.dim == 2 and self.problem.model.cohesion_field:
            state = equations, self.mesh, last.flow, self.settings
            self.moves_vertices = not is_too_rough_for_moves(*state)
            self.nesting = Nesting.if_useful(*state) if self._may_nest else None
        return replace(step, seconds=time.perf_counter() - began)

    def _or_closed_form(self, step: CertifiedSolve) -> CertifiedSolve:
        """Puts a slip with no size in the place of the first mechanism, if it is weaker."""
        slips, self._untried_slips = self._untried_slips, []
        sign = -1.0 if self.problem.seeks_least else 1.0
        for slip in slips:
            bound = sign * step.proof.bound if step.proof else np.inf
            proved = slip.proved(self.element) if sign * slip.bound < bound else None
            if proved and sign * proved[1].bound < bound:
                step = replace(step, field=proved[0], proof=proved[1])
                self._closed_form = proved[1].bound
        return step

    def last_centred(self) -> CentredIterate:
        """Returns the last centred iterate, or now and then a new one on the whole mesh.

        Another part of the mesh may have come to govern in the meantime.
        """
        if self._centred is None or self._submodel_work > self.settings.max_submodel_work:
            self._centred = None  # its memory goes first
            self._centred = self._centre(Submodel.whole(self._rounds_problem, self.mesh))
            self._submodel_work = 0.0
        return self._centred

    def settle(self) -> None:
        """Centres an iterate for the next solve or round, and estimates the mesh's bound by it."""
        self.convergence.value = self.last_centred().path.value

    def improve(self, growth: float, keep_moving: Callable[[], bool]) -> None:
        """Does one round: it multiplies the failure zone's cells by `growth`, and moves them."""
        last = self.last_centred()
        before, core = len(self.mesh.cells), self._remesh(last, growth)
        wanted = Submodel.around(self._rounds_problem, self.mesh, core, self.settings)
        is_same = growth == 1 and last.part.is_whole and wanted.is_whole
        path = self._move(last if is_same else self._centre(wanted), keep_moving)
        work = (len(wanted.cells) / before) ** self.settings.work_exponent
        self._submodel_work = 0.0 if wanted.is_whole else self._submodel_work + work
        self.convergence.note_round(path.value, growth, path.program.least_size, path.program.sense)

    def split(self, growth: float) -> None:
        """Does a round without the moves.

        On the last mesh, more cells gain more in the same time.

        It does not coarsen, as no later round could mend a mistake.
        """
        self._remesh(self.last_centred(), growth, coarsen=False)

    def nest(self, degree: int | None, allowed_loss: float) -> None:
        """Takes the cells of the field of cohesion, as `nesting` has planned, and any `degree`.

        It splits its own cells instead, if fewer of those leave margins within the `allowed_loss`.
        """
        plan, self.nesting = self.nesting, None
        assert plan is not None
        mesh = plan.split_instead(allowed_loss, self.settings) or plan.nested()
        if mesh is None:
            self._may_nest = False
            return
        mesh = with_fans(self.problem, without_chords(self.problem, mesh), self.settings)
        element = replace(self.element, degree=degree or self.element.degree)
        self.mesh, self.element = for_no_tension(self.problem, mesh, element)
        self.convergence = Convergence(self.problem.dim, self.element.side, self.settings)
        self._centred = self.zone = None

    @property
    def estimate(self) -> float | None:
        """This is the bound that the mesh would likely prove, or a closed form that is tighter."""
        value = self.convergence.likely_bound
        if value is None or (self.problem.quantity == "safety-factor" and value <= 0):
            return None
        bound = 1 / value if self.problem.quantity == "safety-factor" else value * self.problem.unit
        tighter = max if self.problem.seeks_least else min
        return bound if self._closed_form is None else tighter(bound, self._closed_form)

    @property
    def failure(self) -> Failure | None:
        """This is where and at what α this bound fails on its mesh.

        It is None before the first round, and while a closed form is tighter.
        """
        value, error = self.convergence.value, self.convergence.error
        if self.estimate == self._closed_form:
            return None
        return Failure(self.zone, value, error) if self.zone and value is not None else None

    def try_zone(
        self, zone: FailureZone, keep_moving: Callable[[], bool], is_stalled: bool = False
    ) -> bool:
        """Does a round on the zone's mesh, and keeps that mesh if its mechanism is better.

        A mechanism in the zone itself may be a little worse, as it has had only this one round.
        If the gap `is_stalled`, it may be much worse, since the present mesh has no more to give.
        """
        previous = self.mesh, self._centred, self.zone, self._snapshots
        value, settings, side = self.convergence.value, self.settings, self.element.side
        with suppress(SolverError):
            self.mesh, self._snapshots = zone.mesh, []
            part = Submodel.around(self._rounds_problem, zone.mesh, zone.core, settings)
            path = self._move(self._centre(part), keep_moving)
            found = self.convergence.optimum_beyond(path.value, path.program.sense)
            is_there = self.zone and self.zone.distance(zone) < settings.max_zone_distance
            margin = settings.rival_margin * path.size if is_there else 0.0
            is_better = value is None or path.program.sense * (found - value) < margin
            if is_better or (is_there and is_stalled):
                self.convergence = Convergence(self.problem.dim, side, settings, found)
                self._submodel_work = 0.0
                return True
        self.mesh, self._centred, self.zone, self._snapshots = previous
        return False

    @property
    def active_cells(self) -> int:
        """This is the number of cells that the last round worked on."""
        return len(self._centred.part.cells if self._centred else self.mesh.cells)

    @property
    def _moves(self) -> Moves:
        return moves_for(self.problem.dim, self.element.side, self._has_moved, self.settings)

    def _remesh(self, last: CentredIterate, growth: float, coarsen: bool = True) -> np.ndarray:
        """Splits and coarsens, and returns the mask of the mechanism's cells in the new mesh."""
        problem, part, settings = self.problem, last.part, self.settings
        core, self._centred = last.zone_in(self.mesh, self.settings.core_fraction).core, None
        if growth > 1:
            around = Submodel.around(self._rounds_problem, self.mesh, core, settings)
            active = min(len(part.cells), len(around.cells))
            scores = edge_scores(last.equations, part.mesh, last.flow, self.settings)
            edges = edges_to_split(part.mesh, scores, (growth - 1) * active, self.settings)
            is_settled = part.is_whole and self.convergence.change < settings.coarsening_threshold
            # A stress field may need idle cells, and a submodel would not show their loss.
            is_watched = around.is_whole or self.element.side == "kinematic"
            coarsens = coarsen and is_settled and is_watched and may_coarsen(problem)
            by_cell = scores.sum(axis=1) if coarsens else None
            self.mesh, core = remeshed(problem, self.mesh, core, edges, by_cell, self.settings)
            if self.element.side == "static" and (value := self.convergence.value):
                self.mesh, core = with_critical_fans(problem, self.mesh, core, value, settings)
            elif self.element.side == "kinematic":
                self.mesh, core = graded_at_punches(problem, self.mesh, core)
        return core

    def _move(self, centred: CentredIterate, keep_moving: Callable[[], bool]) -> CentralPath:
        part, equations, path = centred
        pinned = np.append(part.pinned, vertices_on_bends(equations, part.mesh))
        mover = VertexMover(equations, part.mesh, path, pinned, self._moves, self.settings)
        for _ in range(self._moves.steps if self.moves_vertices else 0):
            if not keep_moving():
                break
            self._seconds_left()
            mover.step(self._moves.relative_gap * self.convergence.error)
        path.follower.release()
        self._has_moved, path.has_moved, self.nesting = True, True, None
        self.mesh = replace(self.mesh, points=mover.mesh.points)
        part = replace(part, mesh=mover.mesh)
        self._centred = self._remember(CentredIterate(part, equations, path))
        self.zone = self._centred.zone_in(self.mesh, self.settings.core_fraction)
        return path

    def _early_rounds(self, has_time: Callable[[], bool]) -> None:
        """Does rounds before the first solve, which may stall if the mechanism has few cells."""
        for growth in (1.0, *[self.settings.growth] * self.settings.max_early_rounds):
            core = self.last_centred().zone_in(self.mesh, self.settings.core_fraction).core
            cells = len(Submodel.around(self._rounds_problem, self.mesh, core, self.settings).cells)
            work = (growth * cells / len(self.mesh.cells)) ** self.settings.work_exponent
            is_small = self._submodel_work + work <= self.settings.max_early_submodel_work
            if not (has_time() or is_small):
                return
            self.improve(growth, lambda: True)

    def _split_corners(self) -> None:
        """Splits the cells at corners of cohesionless soil, while those alone hold the bound back.

        In 3D, the fans along an edge leave out the cells that touch it at one vertex.
        """
        for _ in range(self.settings.max_corner_rounds):
            at_corner = corner_mask(self.problem, self.mesh)
            if self.mesh.dim == 2 or not at_corner.any():
                return
            centred = self._centre(Submodel.whole(self._rounds_problem, self.mesh))
            if not centred.is_held_back_by(at_corner.sum(axis=1) > 0, self.settings.corner_points):
                return
            scores = edge_scores(centred.equations, self.mesh, centred.flow, self.settings)
            edges = edges_to_split(self.mesh, scores, self.settings.corner_cells, self.settings)
            self.mesh = split_edges(self.mesh, edges)

    def _adapt_to_bare_tracks(self) -> None:
        """Does the first rounds under tracks on bare sand, with ever less of a cohesion."""
        if self._rounds_problem is self.problem:
            return
        for number, share in enumerate(TRACES):
            self._rounds_problem = with_trace_of_cohesion(self.problem, share)
            self._centred = None  # each track must show again
            with suppress(SolverError):
                self.improve(self.settings.growth if number else 1.0, lambda: True)

    def _reduced_under_tracks(
        self, equations: Discretisation
    ) -> tuple[Discretisation, CentralPath | None]:
        """Returns the equations without stressless points, and any iterate that fits them."""
        program, error = equations.program(self.mesh), self.convergence.error
        options = path_options(program, error, self._seconds_left, self._solver_settings)
        path = CentralPath(program, replace(options, aggressive=False), self.convergence.value)
        reduced = without_stressless_points(equations, self.mesh, path)
        return reduced, path if reduced is equations else None

    def _centre(self, part: Submodel) -> CentredIterate:
        """Brings an iterate on a submodel to the central path, from earlier iterates if it can."""
        equations = Discretisation(part.problem, part.mesh, replace(self.element, facets=None))
        program = equations.program(part.mesh)
        value, error = self.convergence.value, self.convergence.error
        options = path_options(program, error, self._seconds_left, self._solver_settings)
        path = CentralPath(program, options, value)
        gap, settings = self._moves.relative_gap * error, self.settings
        if self._snapshots and may_carry(equations):
            carry_over(self._snapshots, PointLayout.of(equations, part.mesh), path, gap, settings)
        is_joined = part.is_whole and len(self._snapshots) > 1
        path.settle(gap, settings.max_rejoined_residual if is_joined else settings.max_residual)
        return self._remember(CentredIterate(part, equations, path))

    def _remember(self, centred: CentredIterate) -> CentredIterate:
        if may_carry(centred.equations):
            latest = Snapshot.of(centred.equations, centred.part.mesh, centred.path)
            self._snapshots = [latest] if centred.part.is_whole else [*self._snapshots[:1], latest]
        return centred
