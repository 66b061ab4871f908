"""This module runs jobs on a Dask cluster, whose scheduler reassigns a lost worker's job."""

import os
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import closing

from fela.errors import AnalysisError, InputError
from fela.studies.sweeps.job import Job, Outcome, failure
from fela.studies.sweeps.processes import CORES_PER_CASE, Outcomes, WorkerProcess, equal_share
from fela.system import Share


def run_on_cluster(jobs: Sequence[Job], scheduler: str) -> Outcomes:
    """Yield the number and the outcome of each job as it finishes."""
    try:
        from distributed import Client, as_completed
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("scheduler: a cluster needs Dask; install fela[dask]") from None
    try:
        get_address_host_port(scheduler)  # a client that fails on its address hangs as it closes
        client = Client(scheduler, set_as_default=False)
    except ValueError:
        raise InputError(f"scheduler: write tcp://HOST:PORT, not {scheduler!r}") from None
    except OSError:
        raise AnalysisError(f"no Dask scheduler answers at {scheduler}") from None
    with client:  # as it closes, or if this process dies, the scheduler cancels its jobs
        numbers = {
            client.submit(_run_until_cancelled, job, pure=False): n for n, job in enumerate(jobs)
        }
        for future in as_completed(numbers, loop=client.loop):
            try:
                outcome = future.result()
            except CancelledError:
                raise AnalysisError(
                    f"lost the scheduler at {scheduler}; run again to go on from here"
                ) from None
            except Exception as error:  # such as workers that died under it, or that lack fela
                outcome = failure(f"{type(error).__name__}: {error}")
            yield numbers[future], outcome


def _run_until_cancelled(job: Job) -> Outcome:
    """Run a job in a child process, and kill that if the task is cancelled.

    Dask only marks a running task as cancelled, and would let its process run on.
    """
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    # A machine may have other workers, so the limit that Dask gave this one says what is its own.
    slots, limit = worker.state.nthreads, worker.memory_manager.memory_limit
    cores, memory = equal_share(slots)
    share = Share(min(cores, CORES_PER_CASE), limit // slots if limit else memory)
    # Dask sets this to return memory early, which costs a solve a sixth more processor time.
    environment = {k: v for k, v in os.environ.items() if k != "MALLOC_TRIM_THRESHOLD_"}
    with closing(WorkerProcess(share, environment)) as process:
        return process.run(job, lambda: task is None or task.state == "cancelled")
