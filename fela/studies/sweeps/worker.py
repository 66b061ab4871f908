"""The process that runs one job: the job on standard input, the outcome on standard output."""

import json
import os
import pickle
import sys
import threading
import time
from contextlib import suppress

import psutil


def main() -> None:
    answer = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what gmsh or a solver prints must not mix with the answer
    threading.Thread(target=_die_with, args=[int(sys.argv[1])], daemon=True).start()
    job = pickle.load(sys.stdin.buffer)
    while not os.fstat(answer.fileno()).st_size:  # the parent writes a blank when its turn comes
        time.sleep(0.02)
    json.dump(job.run() | {"peak_memory_mb": _peak_memory_mb()}, answer)
    answer.flush()


def _die_with(parent_id: int) -> None:
    """It polls: on Windows, a thread that blocks on a pipe hangs the loading of gmsh's library."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    os._exit(1)


def _peak_memory_mb() -> float:
    if sys.platform == "win32":
        return round(psutil.Process().memory_info().peak_wset / 1e6)
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)


if __name__ == "__main__":
    main()
