"""This module finds the cores and the memory that the process may use under all of its limits."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from typing import NamedTuple

import psutil

from fela.system import control_groups

BATCH_CORES = {
    "SLURM_": ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"),
    "PBS_": ("NCPUS", "PBS_NUM_PPN"),
    "LSB_": ("LSB_DJOB_NUMPROC",),
    "SGE_": ("NSLOTS",),
}
"""This maps the prefix of a batch system's variables to those that state a job's cores."""


class Share(NamedTuple):
    """A share is the cores and the bytes of memory that one worker of a sweep may use."""

    cores: int
    memory: int


_share: Share | None = None


def keep_within(share: Share) -> None:
    """Limit what `usable_cores` and `free_memory` report in this process to its share."""
    global _share
    _share = share


def has_share() -> bool:
    """Return whether this process is a worker that has a share of the machine."""
    return _share is not None


def usable_cores() -> int:
    """Return the number of cores that the affinity, control groups and batch system allow."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = *control_groups.core_quotas(), *_batch_cores(), *([_share.cores] if _share else [])
    return max(1, math.ceil(min([cores or 1, *limits])))


def free_memory() -> int:
    """Return the number of bytes that the process can still allocate."""
    share_left = [_share.memory - psutil.Process().memory_info().rss] if _share else []
    return max(0, min([shared_memory(), *_process_memory_left(), *share_left]))


def shared_memory() -> int:
    """Return the free bytes that this process shares with those that it starts."""
    limits = *control_groups.memory_left(), *_batch_memory_left()
    return max(0, min([int(psutil.virtual_memory().available), *limits]))


def return_freed_memory() -> None:
    """Return freed memory to the operating system.

    Otherwise glibc keeps what medium-sized arrays have freed, which comes to a fifth of the peak.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def _batch_cores() -> Iterator[int]:
    """Yield the cores that a batch job asked for, since not every cluster enforces them."""
    for prefix, names in BATCH_CORES.items():
        count = next(filter(None, map(_integer_variable, names)), 0)
        if count and any(name.startswith(prefix) for name in os.environ):
            yield count


def _batch_memory_left() -> Iterator[int]:
    """Yield the bytes that are left of a Slurm job's allocation."""
    cores = _integer_variable("SLURM_CPUS_ON_NODE") or _integer_variable("SLURM_CPUS_PER_TASK") or 1
    if megabytes := _integer_variable("SLURM_MEM_PER_NODE") or cores * _integer_variable(
        "SLURM_MEM_PER_CPU"
    ):
        yield megabytes * 2**20 - psutil.Process().memory_info().rss


def _process_memory_left() -> Iterator[int]:
    """Yield the bytes left under `ulimit`, by which PBS, LSF and Grid Engine limit a job."""
    if sys.platform != "linux":  # Windows has none, and macOS does not enforce them
        return
    import resource

    kinds = {resource.RLIMIT_AS: "vms", resource.RLIMIT_DATA: "data", resource.RLIMIT_RSS: "rss"}
    for kind, used in kinds.items():
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield limit - getattr(psutil.Process().memory_info(), used)


def _integer_variable(variable: str) -> int:
    text = os.environ.get(variable, "").strip()
    return int(text) if text.isdecimal() else 0
