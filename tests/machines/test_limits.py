"""Cores and memory under the limits of containers and batch jobs, from made-up system files."""

import os
import sys
from types import SimpleNamespace

import psutil
import pytest

from fela.system import control_groups
from fela.system.machine import BATCH_CORES, free_memory, usable_cores

GB = 2**30
V1_NO_LIMIT = 9223372036854771712
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")


@pytest.fixture(autouse=True)
def host(tmp_path, monkeypatch):
    """A host with 64 cores and 500 GB. Calling it lays out its control groups."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=500 * GB))
    own = SimpleNamespace(rss=GB, data=2 * GB, vms=3 * GB)
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: own)
    monkeypatch.setattr("resource.getrlimit", lambda _: (-1, -1))
    monkeypatch.setattr(control_groups, "PROCESS", tmp_path)
    for name in [name for name in os.environ if name.startswith(tuple(BATCH_CORES))]:
        monkeypatch.delenv(name)

    def lay_out(membership, mounts, files):
        lines = [f"30 23 0:9 {root} {tmp_path}/{place} rw - {kind}" for root, place, kind in mounts]
        for name, text in {"cgroup": membership, "mountinfo": "\n".join(lines), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    control_groups.core_quotas.cache_clear()
    yield lay_out
    control_groups.core_quotas.cache_clear()


def test_with_no_limit_the_host_counts():
    assert (usable_cores(), free_memory()) == (64, 500 * GB)


def test_the_tightest_of_nested_v2_groups_counts(host):
    files = {
        "v 2/job/memory.max": 8 * GB,
        "v 2/job/memory.current": 7 * GB,
        "v 2/job/memory.stat": f"anon {3 * GB}\nactive_file {GB}\ninactive_file {3 * GB}",
        "v 2/job/cpu.max": "250000 100000",
        "v 2/job/step/memory.max": "max",
        "v 2/job/step/memory.high": 7 * GB,
        "v 2/job/step/memory.current": GB,
        "v 2/job/step/cpu.max": "max 100000",
        "v 2/other/memory.max": GB,
    }
    host("0::/job/step", [("/", r"v\0402", "cgroup2 cgroup2 rw")], files)
    assert (usable_cores(), free_memory()) == (3, 5 * GB)


@pytest.mark.parametrize("root", ["/docker/abc", "/elsewhere"])
def test_a_v1_container_sees_its_group_at_the_mount(host, root):
    files = {
        "memory/memory.limit_in_bytes": V1_NO_LIMIT,
        "memory/memory.usage_in_bytes": 3 * GB,
        "memory/memory.stat": f"inactive_file 0\ntotal_inactive_file {2 * GB}\n"
        f"hierarchical_memory_limit {4 * GB}",
        "cpu/cpu.cfs_quota_us": 50000,
        "cpu/cpu.cfs_period_us": 100000,
    }
    mounts = [
        (root, kind.split(",")[0], f"cgroup cgroup rw,{kind}") for kind in ("memory", "cpu,x")
    ]
    host("4:memory:/docker/abc\n3:cpuset:/\n2:cpu,x:/docker/abc\n0::/", mounts, files)
    assert (usable_cores(), free_memory()) == (1, 3 * GB)


def test_v1_groups_without_limits_change_nothing(host):
    files = {"a/b/cpu.cfs_quota_us": -1, "a/b/cpu.cfs_period_us": 100000}
    files["a/b/memory.limit_in_bytes"] = V1_NO_LIMIT
    host("1:cpu,memory:/b", [("/", "a", "cgroup cgroup rw,cpu,memory")], files)
    assert (usable_cores(), free_memory()) == (64, 500 * GB)


@pytest.mark.parametrize(
    ("variables", "cores", "gigabytes"),
    [
        ("SLURM_CPUS_PER_TASK=4 SLURM_CPUS_ON_NODE=8 SLURM_MEM_PER_NODE=16384", 4, 15),
        ("SLURM_CPUS_ON_NODE=6 SLURM_MEM_PER_CPU=2048", 6, 11),
        ("SLURM_CPUS_ON_NODE=128 SLURM_MEM_PER_NODE=0", 64, 500),
        ("SLURM_CPUS_PER_TASK=many SLURM_MEM_PER_NODE=", 64, 500),
        ("PBS_JOBID=1 NCPUS=12", 12, 500),
        ("NCPUS=12", 64, 500),
        ("LSB_DJOB_NUMPROC=5", 5, 500),
        ("SGE_ROOT=/sge NSLOTS=2", 2, 500),
    ],
)
def test_a_batch_job_keeps_to_what_it_asked_for(monkeypatch, variables, cores, gigabytes):
    for word in variables.split():
        monkeypatch.setenv(*word.split("="))
    assert (usable_cores(), free_memory()) == (cores, gigabytes * GB)


@pytest.mark.parametrize(("name", "left"), [("AS", 7), ("DATA", 8), ("RSS", 9)])
def test_ulimit_counts_less_what_is_in_use(monkeypatch, name, left):
    import resource

    limits = {getattr(resource, f"RLIMIT_{name}"): (10 * GB, -1)}
    monkeypatch.setattr(resource, "getrlimit", lambda kind: limits.get(kind, (-1, -1)))
    assert free_memory() == left * GB
