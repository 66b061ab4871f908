"""Charges processor time to the stages of the pipeline, in whichever thread it is spent."""

import resource
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

import cvxpy

from fela.elements import discretisation
from fela.elements.discretisation import Discretisation
from fela.program import fallback
from fela.refine import certified_solve
from fela.refine.r_adaptivity import VertexMover
from fela.solver.block_detection.families import BlockStructure
from fela.solver.linear.cholesky.numeric import CholeskyFactor
from fela.solver.linear.normal import NormalEquations

STAGES = (
    ("factorisation", CholeskyFactor, "factorise"),
    ("substitution", CholeskyFactor, "solve"),
    ("ordering", NormalEquations, "__init__"),
    ("ordering", discretisation, "dissect_cells"),
    ("assembly", NormalEquations, "factorise"),
    ("elements", Discretisation, "__init__"),
    ("elements", Discretisation, "program"),
    ("vertex derivatives", VertexMover, "_with_shifts"),
    ("cvxpy", cvxpy.Problem, "get_problem_data"),
    ("cvxpy", BlockStructure, "__init__"),
    ("cvxpy", fallback, "state"),
    ("certificates", certified_solve, "certify"),
)
NAMED = tuple(dict.fromkeys(stage for stage, _, _ in STAGES))
REST = "point kernels and the rest"


@contextmanager
def timed_stages() -> Iterator[Counter[str]]:
    """Seconds by stage, each without the stages that it calls. It counts factors and flops."""
    seconds: Counter[str] = Counter()
    inner, factorise, submit = (
        threading.local(),
        CholeskyFactor.factorise,
        ThreadPoolExecutor.submit,
    )

    def timed(stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any, **options: Any) -> Any:
            outer = getattr(inner, "spent", 0.0), getattr(inner, "stage", None)
            inner.spent, inner.stage, began = 0.0, stage, time.thread_time()
            try:
                return function(*arguments, **options)
            finally:
                took = time.thread_time() - began
                seconds[stage] += took - inner.spent
                inner.spent, inner.stage = outer[0] + took, outer[1]
                if function is factorise:
                    seconds["flops"] += arguments[0].nodes.flops
                    seconds["factors"] += 1

        return wrapper

    def hand_over(pool: ThreadPoolExecutor, task: Callable[..., Any], *arguments: Any) -> Any:
        stage = getattr(inner, "stage", None)
        return submit(pool, timed(stage, task) if stage else task, *arguments)

    began = time.process_time()
    with ExitStack() as stack:
        stack.enter_context(patch.object(ThreadPoolExecutor, "submit", hand_over))
        for stage, owner, name in STAGES:
            stack.enter_context(patch.object(owner, name, timed(stage, getattr(owner, name))))
        yield seconds
    seconds[REST] = time.process_time() - began - sum(seconds[stage] for stage in NAMED)


def peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
