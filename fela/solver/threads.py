"""Shares the work of one solve among the cores that the other bound leaves free.

The pieces do not depend on the number of cores, and so neither do the results.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from threadpoolctl import LibController, ThreadpoolController

from fela.system import usable_cores

T = TypeVar("T")
MAX_THREADS = 4

MIN_ITEMS = 20_000
"""Work on fewer points or cones than this takes less time than starting threads."""

_busy: set[int] = set()


def hold_a_core(holds: bool) -> None:
    """Says whether the calling thread is at work, so that other solves leave it a core."""
    (_busy.add if holds else _busy.discard)(threading.get_ident())


def inherited_limits() -> Callable[[], None]:
    """Returns a function with which a new thread takes on this thread's limits on BLAS threads.

    MKL and OpenMP keep a limit for each thread, and a new thread starts with none.
    """
    limits = [(library, library.num_threads) for library in _libraries()]

    def inherit() -> None:
        for library, limit in limits:
            if library.num_threads != limit:
                library.set_num_threads(limit)

    return inherit


@cache
def _libraries() -> list[LibController]:
    """Finds the loaded BLAS and OpenMP libraries, which takes too long to repeat for each pool."""
    return ThreadpoolController().lib_controllers


def run_tasks(task: Callable[[int], T], needs: Sequence[Sequence[int]]) -> list[T]:
    """Calls task(0), task(1) and so on, each after the earlier ones that it `needs`."""
    others = len(_busy - {threading.get_ident()})
    threads = min(usable_cores() - others, MAX_THREADS, len(needs))
    if threads <= 1:  # handing work to threads that have no core costs a seventh of a run
        return [task(number) for number in range(len(needs))]
    futures: list[Future[T]] = []

    def when_ready(number: int) -> T:
        for needed in needs[number]:
            futures[needed].result()
        return task(number)

    with ThreadPoolExecutor(threads, initializer=inherited_limits()) as pool:
        for number in range(len(needs)):
            futures.append(pool.submit(when_ready, number))
    return [future.result() for future in futures]


def in_halves(task: Callable[[int, int], T], count: int) -> list[T]:
    """Calls task(begin, end) on the two halves of a long range, or on the whole of a short one."""
    ends = (0, count) if count < MIN_ITEMS else (0, count // 2, count)
    return run_tasks(lambda half: task(ends[half], ends[half + 1]), [()] * (len(ends) - 1))
