"""This module runs jobs in local processes, so that a crash or lack of memory costs one case."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread

import cloudpickle

from analytic.notices import Notice
from fela.studies.sweeps.job import Job, Outcome, failure
from fela.system import usable_cores

CORES_PER_CASE = 2  # one for each bound
EXIT_SECONDS = 5.0
Outcomes = Generator[tuple[int, Outcome], None, None]


def default_workers() -> int:
    """Return the number of cases that this machine can run at once."""
    return max(1, usable_cores() // CORES_PER_CASE)


def run_locally(jobs: Sequence[Job], workers: int) -> Outcomes:
    """Yield the number and outcome of each job as it finishes. With 0 workers they run here."""
    if workers == 0:
        yield from enumerate(job.run() for job in jobs)
        return
    stop, pool, idle = Event(), ThreadPoolExecutor(workers), list[WorkerProcess]()

    def run(job: Job) -> Outcome:
        """Run a job. Its process is used again, unless it failed or ran the user's code."""
        try:
            process = idle.pop()
        except IndexError:
            process = WorkerProcess()
        outcome: Outcome = {}
        try:
            return (outcome := process.run(job, stop.is_set))
        finally:
            if job.is_fela_bounds and outcome.get("status") == "ok":
                idle.append(process)
            else:
                process.close()

    try:
        waiting = {pool.submit(run, job): number for number, job in enumerate(jobs)}
        while waiting:
            # On Windows, Ctrl-C does not end a wait that has no time limit.
            for future in wait(waiting, 0.5, FIRST_COMPLETED).done:
                yield waiting.pop(future), future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        for process in idle:
            process.close()


def run_isolated(job: Job, is_cancelled: Callable[[], bool]) -> Outcome:
    """Run one job in a new process, which is killed as soon as `is_cancelled()` is true."""
    with closing(WorkerProcess()) as process:
        return process.run(job, is_cancelled)


class WorkerProcess:
    """A worker process runs jobs. Unlike multiprocessing, it never imports the user's script."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "fela.studies.sweeps.worker", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # Ctrl-C must not look like a failure of the case. One is for POSIX, one for Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._answers: SimpleQueue[Outcome] = SimpleQueue()
        Thread(target=self._listen, daemon=True).start()

    def run(self, job: Job, is_cancelled: Callable[[], bool]) -> Outcome:
        process, question = self._process, cloudpickle.dumps(job)
        assert process.stdin
        with suppress(OSError):  # it has died, and its log says why
            process.stdin.write(question)
            process.stdin.flush()
        while process.poll() is None:
            if is_cancelled():
                process.kill()
            with suppress(Empty):
                return self._answers.get(timeout=0.1)
        self._log.seek(0)
        log = self._log.read().decode(errors="replace")
        return failure(_exit_reason(process.returncode, log))

    def close(self) -> None:
        """Close the process's input, which ends it, and kill it if it lingers."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(EXIT_SECONDS)
        self._process.kill()
        self._process.wait()
        self._log.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                with suppress(ValueError):  # an import may print before the worker can stop it
                    if isinstance(answer := json.loads(line), dict):
                        notices = tuple(Notice(**saved) for saved in answer.get("notices", ()))
                        self._answers.put(answer | {"notices": notices})


def _exit_reason(status: int, log: str) -> str:
    if status == -9:
        return "the process was killed, perhaps for lack of memory"
    last_line = log.strip().rpartition("\n")[2][:300]
    return f"the process ended with status {status}" + (f": {last_line}" if last_line else "")
