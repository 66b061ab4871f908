"""This module reads the limits that Linux control groups (cgroups v1 or v2) set on the process.

They apply in a container, a service or a batch job. The limits of every ancestor group apply too.
"""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")


@cache
def core_quotas() -> tuple[float, ...]:
    """Return each group's CPU quota in cores. It is cached, as every factorisation asks."""
    quotas = []
    for group in _groups(PROCESS, "cpu"):
        words = _words(group / "cpu.max") or [
            *_words(group / "cpu.cfs_quota_us"),
            *_words(group / "cpu.cfs_period_us"),
        ]
        if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
            quotas.append(int(words[0]) / int(words[1]))
    return tuple(quotas)


def memory_left() -> Iterator[int]:
    """Yield the bytes that are left under each group's memory limit.

    The file cache counts as free, since the kernel drops it when it must.
    """
    for group in _groups(PROCESS, "memory"):
        words = _words(group / "memory.stat")
        stat = dict(zip(words[::2], words[1::2], strict=False))
        limits = _numbers(group, "memory.max", "memory.high", "memory.limit_in_bytes")
        if inherited := stat.get("hierarchical_memory_limit"):  # includes unmounted ancestors
            limits.append(int(inherited))
        if limits:
            used = sum(_numbers(group, "memory.current", "memory.usage_in_bytes"))
            cached = sum(
                int(stat.get(f"total_{kind}") or stat.get(kind) or 0)
                for kind in ("active_file", "inactive_file")
            )
            yield min(limits) - max(0, used - cached)


@cache
def _groups(process: Path, controller: str) -> tuple[Path, ...]:
    """Return the folders of the process's group and its ancestors, as far as they are mounted."""
    paths = {}
    for line in _text(process / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    folders: list[Path] = []
    for line in _text(process / "mountinfo").splitlines():
        where, _, what = (part.split(" ") for part in line.partition(" - "))
        kind, options = what[0], what[-1].split(",")
        if kind in paths and (kind == "cgroup2" or controller in options):
            root, mount = (_unescaped(word) for word in where[3:5])
            inside = paths[kind].is_relative_to(root) and ".." not in paths[kind].parts
            below = paths[kind].relative_to(root) if inside else PurePosixPath()
            folders += [Path(mount, part) for part in (below, *below.parents)]
    return tuple(folders)


def _unescaped(path: str) -> str:
    """Decode the octal escapes that mountinfo uses in a path."""
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _numbers(group: Path, *names: str) -> list[int]:
    return [int(word) for name in names for word in _words(group / name) if word.isdecimal()]


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""
