"""A worker reads pickled jobs on standard input, and writes each outcome as a line of JSON."""

import gc
import json
import os
import pickle
import sys
import threading
import time
from contextlib import suppress

import psutil

from fela.system import Share, keep_within, return_freed_memory


def main() -> None:
    """Run jobs until standard input ends, and add the peak memory to each outcome."""
    jobs, outcomes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what gmsh or a solver prints must not mix with the outcomes
    parent_id, cores, memory = map(int, sys.argv[1:])
    keep_within(Share(cores, memory))
    sizes: list[int] = []
    threading.Thread(target=_watch, args=[parent_id, sizes], daemon=True).start()
    while jobs.peek(1):
        sizes.clear()
        before = _peak_bytes()
        outcome = pickle.load(jobs).run()
        outcome["notices"] = [warning.to_dict() for warning in outcome.get("notices", ())]
        # The system keeps only the peak of the whole process, which may be an earlier job's.
        peak = _peak_bytes() if _peak_bytes() > before else max(sizes, default=before)
        print(
            "", json.dumps(outcome | {"peak_memory_mb": round(peak / 1e6)}), sep="\n", file=outcomes
        )
        outcomes.flush()
        gc.collect()
        return_freed_memory()


def _watch(parent_id: int, sizes: list[int]) -> None:
    """Record the memory in use, and end this process when its parent ends.

    It polls: on Windows, a thread that blocks on a pipe hangs the loading of gmsh's library.
    """
    with suppress(psutil.NoSuchProcess):
        parent, worker = psutil.Process(parent_id), psutil.Process()
        while parent.status() != psutil.STATUS_ZOMBIE:
            sizes[:] = [max([worker.memory_info().rss, *sizes])]
            time.sleep(0.1)
    os._exit(1)


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


if __name__ == "__main__":
    main()
