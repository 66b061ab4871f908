"""This module solves a program with any of cvxpy's solvers, which take no start from fela."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, isfinite
from typing import Any

import cvxpy as cp
import numpy as np

from fela.program.blocks import block_program, swelling_rates
from fela.program.central_path import BOUNDLESS
from fela.program.first_guess import FirstGuess, axes, least_rates, likely_pressure, likely_value
from fela.program.program import Program, Solution
from fela.program.solving import read, repaired, run
from fela.program.statement import Statement, state
from fela.solver import SolverError, SolverSettings, count_work

PASSES_PER_SOLVE = 50
"""A solve by another package is counted as this many passes over the stress points."""

TIME_LIMITS: dict[str, Callable[[float], dict[str, Any]]] = {
    **dict.fromkeys(("CLARABEL", "OSQP", "CUOPT"), lambda seconds: {"time_limit": seconds}),
    **dict.fromkeys(("GUROBI", "COPT"), lambda seconds: {"TimeLimit": seconds}),
    **dict.fromkeys(("GLOP", "PDLP"), lambda seconds: {"time_limit_sec": seconds}),
    **dict.fromkeys(("GLPK", "GLPK_MI"), lambda seconds: {"tm_lim": ceil(1000 * seconds)}),
    "HIGHS": lambda seconds: {"time_limit": seconds},
    "SCS": lambda seconds: {"time_limit_secs": seconds},
    "SCIPY": lambda seconds: {"scipy_options": {"method": "highs-ipm", "time_limit": seconds}},
    "MOSEK": lambda seconds: {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}},
    "CPLEX": lambda seconds: {"cplex_params": {"timelimit": seconds}},
    "SCIP": lambda seconds: {"scip_params": {"limits/time": seconds}},
    "XPRESS": lambda seconds: {"maxtime": -ceil(seconds)},
    "CBC": lambda seconds: {"maximumSeconds": seconds},
    "KNITRO": lambda seconds: {"maxtime": seconds},
}
"""This table gives each solver's option for a time limit in seconds."""


class Statements:
    """This states a program for any solver, and restates it about the last solution."""

    def __init__(
        self, program: Program, settings: SolverSettings, guess: float | None = None
    ) -> None:
        self.settings, value = settings, guess or likely_value(program, settings)
        self.program = program = program.capped(value, settings)
        self.share = value if program.goal == "least-strength" else 1.0
        first = FirstGuess.at(program, self.share, likely_pressure(program, guess or 0.0), settings)
        self._last: Statement | None = None
        self._x, self._duals, self._margins = first.x, axes(program), None
        if program.side == "static":
            self._margins = [
                settings.strength_margin * np.minimum(slack, first.typical)
                for slack in first.slacks
            ]
        if program.goal == "least-strength":
            self._least_rates = least_rates(program, self.share, first)

    def state(self) -> Statement:
        """Returns the cvxpy statement that is tangent at the present share of the strength."""
        program, swelling = self.program, None
        if program.goal == "least-strength":
            swelling = swelling_rates(program, self.share, self._x, self._duals, self._least_rates)
        self._last = state(block_program(program, self.share, swelling, self._margins), self._last)
        return self._last

    def move_to(self, solution: Solution, spare: float) -> None:
        """Moves to a solution's share, and the fraction `spare` on to the side that proves it."""
        x, duals = (
            [
                whole[group.points, : part.shape[1]]
                for group, part in zip(self.program.groups, now, strict=True)
            ]
            for whole, now in (
                (np.hstack([solution.stress, solution.auxiliaries]), self._x),
                (solution.duals, self._duals),
            )
        )
        self.move(
            solution.share * (1 + (spare if self.program.side == "static" else -spare)), x, duals
        )

    def move(self, share: float, x: list[np.ndarray], duals: list[np.ndarray]) -> None:
        """Sets the share, the unknowns and the duals about which the program is stated."""
        self.share, self._x = share, x
        # A simplex solver leaves the duals of an idle cone at zero.
        pairs = zip(duals, axes(self.program), strict=True)
        self._duals = [z + 1e-9 * np.abs(z).max(initial=0.0) * axis for z, axis in pairs]


def solve(
    program: Program,
    solver: str,
    tolerance: float,
    seconds_left: Callable[[], float],
    settings: SolverSettings,
) -> Solution:
    """Solves the program with a named solver. `seconds_left` raises when time is up."""

    def attempt(statement: Statement) -> cp.Problem:
        count_work(PASSES_PER_SOLVE * len(program.volumes))
        try:
            run(statement.problem, solver, **options_for(solver, tolerance, seconds_left()))
        except cp.SolverError as error:
            seconds_left()
            raise SolverError(f"{solver} failed") from error
        seconds_left()
        return statement.problem

    return repaired(program, *search(Statements(program, settings), attempt, tolerance))


def search(
    statements: Statements, attempt: Callable[[Statement], cp.Problem], tolerance: float
) -> tuple[Statement, Solution]:
    """Solves a convex program once, and any other by Newton's method on the mobilised share.

    The search never leaves its bracket, and ends just on the side of the root where the field
    proves a bound.
    """
    program, fails, holds = statements.program, 0.0, np.inf
    toward = -1.0 if program.side == "static" else 1.0
    for _ in range(solves := statements.settings.max_search_solves):
        statement, share = statements.state(), statements.share
        solution = read(program, statement, share, attempt(statement))
        lacking = solution.value - share
        fails, holds = (share, holds) if lacking > 0 else (fails, share)
        boundless = (
            program.goal == "least-strength"
            and (solution.value if program.is_convex else holds) < 1 / BOUNDLESS
        )
        if program.is_convex or boundless or 0 < toward * lacking < tolerance * share:
            return statement, replace(solution, status="unbounded") if boundless else solution
        share = float(np.clip(solution.value * (1 - toward * tolerance / 2), share / 10, share * 4))
        if (
            fails > 0
            and isfinite(holds)
            and not fails * (1 - tolerance) < share < holds * (1 + tolerance)
        ):
            share = float(np.sqrt(fails * holds))
        statements.move(share, statement.x, statement.duals)
    raise SolverError(f"the search for the safety factor did not end in {solves} solves")


def options_for(solver: str, tolerance: float, seconds: float) -> dict[str, Any]:
    """Returns a solver's options for that tolerance and time limit."""
    limit = TIME_LIMITS[solver](seconds) if isfinite(seconds) and solver in TIME_LIMITS else {}
    if solver == cp.CLARABEL:
        gaps = {"tol_gap_abs": tolerance / 10, "tol_gap_rel": tolerance / 10, "tol_feas": 1e-9}
        return {**gaps, "accept_unknown": True, "max_threads": 1, **limit}
    return {"highs_options": {"solver": "ipm", **limit}} if solver == cp.HIGHS else limit
