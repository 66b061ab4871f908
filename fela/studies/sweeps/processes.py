"""Jobs in local processes. Each has a fresh one, so a crash or a lack of memory costs one case."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from threading import Event
from typing import IO

import cloudpickle

from fela.machine import usable_cores
from fela.studies.sweeps.job import Job, Outcome, failure

CORES_A_CASE = 2  # one for each bound
Outcomes = Generator[tuple[int, Outcome], None, None]


def default_workers() -> int:
    return max(1, usable_cores() // CORES_A_CASE)


def run_locally(jobs: Sequence[Job], workers: int) -> Outcomes:
    """Each job's number and outcome, as they finish. No workers: in this process."""
    if workers == 0:
        yield from enumerate(job.run() for job in jobs)
        return
    stop, pool, ended = Event(), ThreadPoolExecutor(workers + 1), list[int]()

    def run(number: int) -> Outcome:
        """One process more than the workers does its imports, and waits for its turn."""
        try:
            return run_isolated(jobs[number], stop.is_set, lambda: number < len(ended) + workers)
        finally:
            ended.append(number)

    try:
        waiting = {pool.submit(run, number): number for number in range(len(jobs))}
        while waiting:
            # On Windows, Ctrl-C does not end a wait that has no time limit.
            for future in wait(waiting, 0.5, FIRST_COMPLETED).done:
                yield waiting.pop(future), future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def run_isolated(
    job: Job,
    unwanted: Callable[[], bool] = lambda: False,
    is_due: Callable[[], bool] = lambda: True,
) -> Outcome:
    """Unlike multiprocessing, this never imports the user's script again."""
    with (
        tempfile.TemporaryFile() as question,
        tempfile.TemporaryFile() as answer,
        tempfile.TemporaryFile() as log,
    ):
        cloudpickle.dump(job, question)
        question.seek(0)
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "fela.studies.sweeps.worker", str(os.getpid())],
            stdin=question,
            stdout=answer,
            stderr=log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # Ctrl-C must not look like a failure of the case. One is for POSIX, one for Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as process:
            is_held = True
            while process.poll() is None:
                if unwanted():
                    process.kill()
                elif is_held and is_due():
                    is_held = not os.write(answer.fileno(), b" ")  # the worker's signal to begin
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
        try:
            return json.loads(_text(answer))
        except ValueError:
            return failure(_cause_of_death(process.returncode, _text(log)))


def _text(stream: IO[bytes]) -> str:
    stream.seek(0)
    return stream.read().decode(errors="replace")


def _cause_of_death(status: int, log: str) -> str:
    if status == -9:
        return "the process was killed, perhaps for lack of memory"
    last_line = log.strip().rpartition("\n")[2][:300]
    return f"the process ended with status {status}" + (f": {last_line}" if last_line else "")
