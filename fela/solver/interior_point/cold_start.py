"""This module solves a block program without a start, or proves it infeasible or unbounded."""

import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple, cast

import numpy as np

from fela.solver.block_detection.families import BlockStructure
from fela.solver.block_program import BlockProgram
from fela.solver.errors import SolverError
from fela.solver.interior_point.embedding import EmbeddedSystem, embedded, unembedded, unit_start
from fela.solver.interior_point.equilibration import Equilibration, Magnitude, column_scales
from fela.solver.interior_point.factorisation import Factorisation, Regularisation
from fela.solver.interior_point.predictor_corrector import take_step
from fela.solver.linear.normal import NormalEquations
from fela.solver.optimality import Optimality
from fela.solver.settings import SolverSettings
from fela.solver.solution import BlockSolution, SolveStatus

Unscale = Callable[[BlockSolution], tuple[np.ndarray, np.ndarray, np.ndarray]]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SolveLimits:
    """The options of `Problem.solve` say when a solve stops."""

    tolerance: float = 1e-5
    max_iterations: int = 200
    time_limit: float = inf


class StandardSolution(NamedTuple):
    """A solution holds the variables x and the multipliers y and z of the standard form."""

    status: SolveStatus
    iterations: int
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray


class Claim(NamedTuple):
    """A claim is the solution or ray that an iterate comes nearest to, with its relative error."""

    error: float
    solution: BlockSolution


def solve(
    structure: BlockStructure, limits: SolveLimits, settings: SolverSettings
) -> StandardSolution:
    """Tries each scaling of the data in turn, until the answer holds for the unscaled problem."""
    deadline, optimality = time.perf_counter() + limits.time_limit, Optimality(structure.given)
    iterations, answers = 0, []
    for scaled, unscale in _scalings(structure, settings.equilibration_passes):

        def unscaled_error(solution: BlockSolution, unscale: Unscale = unscale) -> float:
            return optimality.error(solution.status, *unscale(solution))

        left = replace(limits, max_iterations=limits.max_iterations - iterations)
        (error, solution), failure = _solve(scaled, left, settings, deadline, unscaled_error)
        iterations += solution.iterations
        answers.append((error, StandardSolution(solution.status, iterations, *unscale(solution))))
        if error <= limits.tolerance:
            break
        if not failure:
            return answers[-1][1]
    error, answer = min(answers, key=lambda each: each[0])
    if error > settings.inaccurate_factor * limits.tolerance:
        raise SolverError(f"{failure}, at a relative error of {error:.0e}")
    if answer.status == "unbounded":  # a ray proves that only if some point is feasible
        feasibility = BlockStructure(replace(structure.given, gain=0 * structure.given.gain))
        left = replace(limits, time_limit=deadline - time.perf_counter())
        check = solve(feasibility, left, settings)
        if not check.status.startswith("optimal"):
            return check
    status = answer.status if error <= limits.tolerance else f"{answer.status}_inaccurate"
    return answer._replace(status=cast(SolveStatus, status), iterations=iterations)


def _scalings(given: BlockStructure, passes: int) -> Iterator[tuple[BlockProgram, Unscale]]:
    """Yields scaled programs in the order of trial, each with the way back to x, y and z.

    Huge data set the scale last, because a huge bound is seldom active.
    """

    def scaled(units: np.ndarray | None, choice: Magnitude) -> tuple[BlockProgram, Unscale]:
        structure = given if units is None else BlockStructure(given.given.with_units(units))
        scaling = Equilibration(structure.program, choice, passes)

        def unscale(solution: BlockSolution) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            x, y, z = structure.spread(scaling.undo(solution))
            return x if units is None else x * units, y, z

        return scaling.program, unscale

    yield scaled(None, "ordinary")
    yield scaled(column_scales(given.given, passes), "small")
    yield scaled(None, "median")
    yield scaled(None, "large")


def _solve(
    scaled: BlockProgram,
    limits: SolveLimits,
    settings: SolverSettings,
    deadline: float,
    unscaled_error: Callable[[BlockSolution], float],
) -> tuple[Claim, str]:
    """Returns the best claim, and why the iterations ended unless a limit ended them."""
    program = embedded(scaled)
    iterate, normal = unit_start(program), NormalEquations(program.columns)
    best, reason = Claim(inf, unembedded(program, iterate, "optimal", 0)), ""
    proximal, pivot = Regularisation(settings.embedding_regularisation), settings.empty_pivot
    tolerance, window = limits.tolerance, settings.embedding_stall_window
    gaps: list[float] = []
    while len(gaps) < limits.max_iterations and time.perf_counter() < deadline:
        try:
            with np.errstate(all="ignore"):
                factorisation = Factorisation(program, iterate, normal, proximal, empty_pivot=pivot)
                system = EmbeddedSystem(factorisation, iterate, settings)
                claim, before = _judge(system, unscaled_error), best.error
                status, has_ray = claim.solution.status, best.solution.status != "optimal"
                # A distant optimum looks like a ray at first, so it overrules one.
                if claim.error < before or (
                    has_ray and status == "optimal" and claim.error <= tolerance
                ):
                    best = claim
                gaps.append(iterate.gap)
                log.debug("%3d  %s  error %.1e  gap %.1e", len(gaps), status, claim.error, gaps[-1])
                slow = best.solution.status == "optimal" and before / 2 < best.error <= tolerance
                ceiling = 0.7 * gaps[-1 - window] if len(gaps) > window else inf
                stalled = not 1e-40 * gaps[0] < gaps[-1] < ceiling
                if stalled or slow or best.error < settings.extra_accuracy * limits.tolerance:
                    reason = "its steps stalled"
                    break
                take_step(system, 0.0, False, settings)
        except (SolverError, np.linalg.LinAlgError) as error:
            reason = str(error)
            break
    if best.error > limits.tolerance and not reason:
        best = Claim(inf, unembedded(program, iterate, "user_limit", 0))
    return Claim(best.error, replace(best.solution, iterations=len(gaps))), reason


def _judge(system: EmbeddedSystem, unscaled_error: Callable[[BlockSolution], float]) -> Claim:
    """Returns the iterate's best claim, which must hold for the scaled and the unscaled problem."""
    program = system.program
    iterate = system.iterate
    (shift, _, force, imbalance) = system.residuals
    assert shift is not None and force is not None and imbalance is not None
    families, tau, kappa = program.families, iterate.border[-1], iterate.cones[-1].dual[0, 0]

    def flat(*parts: np.ndarray) -> np.ndarray:
        return np.concatenate([part.ravel() for part in parts])

    primal, dual = flat(imbalance, *shift[:-1]), flat(*force, system.border_force[:-1])
    offsets = program.by_run([each.rates[-1] for each in families])
    data = tau * flat(program.loads[-1], *offsets[:-1])
    gains = tau * flat(*(each.gains for each in families), program.gain[:-1])
    objective = program.objective(iterate.x, iterate.border)
    dual_objective = system.border_force[-1] + objective - kappa

    def relative(rest: np.ndarray, given: np.ndarray, unknowns: np.ndarray) -> float:
        size = np.abs(unknowns).sum() / max(len(unknowns), 1)
        return float((np.abs(rest) / (tau + size + np.abs(given))).max(initial=0.0))

    size = max(abs(objective), abs(dual_objective), 1e-3 * tau * sum(map(len, families)))
    errors: dict[SolveStatus, float] = {
        "optimal": max(
            relative(primal, data, flat(*iterate.x, iterate.border[:-1])),
            relative(dual, gains, flat(*iterate.duals[:-1], iterate.y)),
            max(abs(objective - dual_objective), iterate.gap / tau - kappa) / size,
        )
    }
    if kappa > tau:  # the measure of a ray is the same in any scaling
        errors |= {"infeasible": 0.0, "unbounded": 0.0}
    claims = []
    for status, error in errors.items():
        solution = unembedded(program, iterate, status, 0)
        error = np.max([error, unscaled_error(solution)])
        claims.append(Claim(error if np.isfinite(error) else inf, solution))
    return min(claims, key=lambda each: each.error)
