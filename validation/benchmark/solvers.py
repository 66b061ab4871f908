"""One program, several ways. `seconds` go by the clock, and `cpu` adds up all threads."""

import time
from collections.abc import Callable
from math import inf
from typing import Any, TypeVar, get_args

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.linalg import blas

from fela.elements.discretisation import Discretisation, Element
from fela.geometry import build_model
from fela.model.problem import Problem
from fela.program.fallback import BLOCK, solve
from fela.program.other_solvers import Statements
from fela.program.program import Program, Side
from fela.program.solving import run
from fela.refine.refinement import Refinement
from fela.solver.linear.normal import NormalEquations
from fela.solver.settings import SolverSettings
from validation.benchmark.closing import VATERLAND, warm_up
from validation.benchmark.stages import peak_bytes, timed_stages
from validation.projects import project_case

T = TypeVar("T")
TOLERANCE = 1e-3
PATIENCE = 60
"""Clarabel is stopped once it has taken this many times as long as the block solver."""

CLARABEL_THREADS = 1
"""More do not make it faster on these programs."""


def _timed(work: Callable[[], T]) -> tuple[T, dict[str, float]]:
    clock, cpu = time.perf_counter(), time.process_time()
    return work(), {"seconds": time.perf_counter() - clock, "cpu": time.process_time() - cpu}


def _program(problem: Problem, side: Side, facets: int | None = None) -> Program:
    element = Element(side, 2, side == "kinematic", facets)
    return Discretisation(problem, problem.model.mesh, element).program(problem.model.mesh)


def _block(program: Program) -> dict[str, Any]:
    solved, times = _timed(lambda: solve(program, BLOCK, TOLERANCE))
    assert solved.warning is None, solved.warning
    solution = solved.solution
    return {"value": solution.value, "iterations": solution.iterations, **times}


def against_clarabel(side: Side, elements: int, facets: int | None) -> dict[str, Any]:
    """Both times include cvxpy. Ours includes making the field feasible, too.

    Ours is the mean of a solve before Clarabel's and one after, as the machine's speed drifts.
    """
    warm_up()
    problem = Problem(build_model(VATERLAND, elements))
    program = _program(problem, side)
    runs = {"side": side, "elements": len(problem.model.mesh.cells), "block": _block(program)}
    if facets:
        solve(_program(Problem(build_model(VATERLAND, 50)), side, facets), BLOCK, 0.1)  # compiles
        runs["linear"] = _block(_program(problem, side, facets))
    statement, limit = (
        Statements(program, SolverSettings()).state(),
        PATIENCE * runs["block"]["seconds"],
    )
    gaps = {"tol_gap_abs": TOLERANCE, "tol_gap_rel": TOLERANCE, "tol_feas": 1e-6}
    options = {**gaps, "accept_unknown": True, "max_threads": CLARABEL_THREADS, "time_limit": limit}
    times = _timed(lambda: run(statement.problem, cp.CLARABEL, **options))[1]
    statistics = statement.problem.solver_stats
    runs["clarabel"] = {
        "value": float(statement.value.value),
        "iterations": statistics.num_iters,
        "finished": statistics.solve_time < limit,
        **times,
    }
    again = _block(program)
    runs["block"] |= {key: (runs["block"][key] + again[key]) / 2 for key in times}
    return runs


def factor_against_multiplier() -> dict[str, Any]:
    """On project 1. With the strengths reduced by the F found, the slurry's multiplier is 1."""
    warm_up()
    model, runs = build_model(project_case(1)), {}
    for side in ("static", "kinematic"):
        factor = _block(_program(Problem(model), side))
        reduced = Problem(model, "slurry-weight", 1 / factor["value"])
        runs[side] = {"factor": factor, "multiplier": _block(_program(reduced, side))}
    return runs


def scaling(*sizes: int) -> dict[str, Any]:
    """Both bounds on first meshes of rising size: solve, move the vertices, and solve again."""
    warm_up()
    runs = []
    for elements in sizes:
        with timed_stages() as stages:
            problem = Problem(build_model(VATERLAND, elements))
            for side in get_args(Side):
                refinement = Refinement(
                    problem, Element(side, 2, side == "kinematic"), BLOCK, lambda: inf
                )
                first = refinement.solve()
                refinement.improve(1.0, lambda: True)
                assert first.proof and refinement.solve().proof
        cells = len(problem.model.mesh.cells)
        runs.append({"elements": cells, "stages": stages, "peak_bytes": peak_bytes()})
    return {"sizes": runs}


def cholesky(elements: int) -> dict[str, Any]:
    """Ours, CHOLMOD from cvxopt's wheel (if installed) in the same order, and a dense product."""
    columns = _program(Problem(build_model(VATERLAND, elements)), "static").columns
    transposed = columns.as_sparse(6).T
    normal, blocks = (
        NormalEquations([columns]),
        np.tile(np.eye(6), (transposed.shape[0] // 6, 1, 1)),
    )
    normal.factorise([columns], [blocks])
    with timed_stages() as stages:
        normal.factorise([columns], [blocks])
    square = np.asfortranarray(np.random.default_rng(0).random((2000, 2000)))
    runs = {
        "rows": transposed.shape[1],
        "flops": stages["flops"],
        "ours": stages["factorisation"],
        "dense_rate": 2
        * 2000**3
        / min(_timed(lambda: blas.dgemm(1, square, square))[1]["cpu"] for _ in "ab"),
    }
    try:
        from cvxopt import cholmod, matrix, spmatrix
    except ImportError:
        return runs
    product = transposed.T @ transposed + 1e-9 * sparse.eye_array(transposed.shape[1])
    lower = sparse.tril(product, format="coo")
    stated = spmatrix(lower.data, lower.row.astype(int), lower.col.astype(int))
    cholmod.options.update(supernodal=2, nmethods=1)
    factor = cholmod.symbolic(stated, p=matrix(np.argsort(normal.factor.nodes.rank)))
    return runs | {
        "cholmod": min(_timed(lambda: cholmod.numeric(stated, factor))[1]["cpu"] for _ in "ab")
    }
