"""This module chooses each case's warm start: its kept result, or that of a similar case."""

import shutil
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from fela.case import Case, case_to_dict
from fela.studies.sweeps.job import Job
from fela.studies.sweeps.keys import without_limits
from fela.studies.sweeps.record import Record

MAX_NEIGHBOURS = 6
"""A case has several neighbours, since the nearest may still be running when it starts."""

MAX_DISTANCE = 1.05
"""Cases are neighbours up to this Euclidean norm of the relative changes of their fields.

It is over 1, so that a single field may change by any amount.
"""

BLOCK = 256
"""A case is compared with every earlier one in its block of this many. Trees search the rest."""


def with_kept_results(
    jobs: Mapping[tuple[str, str], Job], rows: Sequence[Record], keep: Path
) -> Iterator[Job]:
    """Yield the jobs with their cases' kept results: an interrupted one, then the tightest."""
    kept = defaultdict(list)
    for row in sorted(rows, key=lambda row: inf if row.gap_percent is None else row.gap_percent):
        if row.ok and row.folder:
            kept[row.case_key, without_limits(row.options)].append(keep / Path(row.folder).name)
    for (key, options), job in jobs.items():
        earlier = job.options["out"], *kept[key, without_limits(options)]
        yield replace(job, earlier=earlier) if job.can_warm_start else job


@contextmanager
def with_neighbours(
    jobs: Sequence[Job], solved: Sequence[tuple[Case, Path]], *, is_local: bool
) -> Iterator[tuple[list[Job], Callable[[int], None]]]:
    """Yield the jobs with their neighbours' folders, and a function to call as each job ends.

    Results that are not kept pass through a temporary folder, each for as long as it is wanted.
    """
    jobs, scratch = list(jobs), None
    chosen = [number for number, job in enumerate(jobs) if job.can_warm_start]
    if is_local and len(chosen) > 1 and "out" not in jobs[0].options:
        with suppress(OSError):
            scratch = Path(tempfile.mkdtemp(prefix="fela-sweep-"))
    folders: list[Any] = [folder for _, folder in solved]
    folders += [scratch / str(n) if scratch else jobs[n].options.get("out") for n in chosen]
    nearest = nearest_before([*(case for case, _ in solved), *(jobs[n].case for n in chosen)])
    for number, others in zip(chosen, nearest[len(solved) :], strict=True):
        neighbours = tuple(folders[other] for other in others if folders[other])
        jobs[number] = replace(jobs[number], neighbours=neighbours)
    wanted = Counter(folder for job in jobs for folder in job.neighbours)
    for number in chosen:
        if scratch and wanted[scratch / str(number)]:
            jobs[number] = replace(jobs[number], scratch_folder=scratch / str(number))

    def ended(number: int) -> None:
        job = jobs[number]
        wanted.subtract(job.neighbours)
        for folder in (*job.neighbours, job.scratch_folder):
            if folder and folder.parent == scratch and not wanted[folder]:
                shutil.rmtree(folder, ignore_errors=True)

    try:
        yield jobs, ended
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def nearest_before(cases: Sequence[Case]) -> list[list[int]]:
    """Return for each case the indices of similar earlier cases, with the nearest first."""
    families: dict[tuple[str, ...], list[tuple[int, list[float]]]] = defaultdict(list)
    for number, case in enumerate(cases):
        numbers = dict(_numbers(case_to_dict(case), ""))
        families[tuple(numbers)].append((number, list(numbers.values())))
    nearest: list[list[int]] = [[] for _ in cases]
    for members in families.values():
        table = np.array([values for _, values in members])
        table = table[:, np.ptp(table, axis=0) > 0]
        for place, others in enumerate(_candidates(table)):
            sizes = np.maximum(np.abs(table[others]), np.abs(table[place])) + 1e-300
            distances = np.linalg.norm((table[others] - table[place]) / sizes, axis=1)
            order = np.argsort(distances, kind="stable")[:MAX_NEIGHBOURS]
            close = others[order[distances[order] <= MAX_DISTANCE]]
            nearest[members[place][0]] = [members[other][0] for other in close]
    return nearest


def _candidates(table: np.ndarray) -> Iterator[np.ndarray]:
    """Yield for each row the earlier rows that may be its nearest, in ascending order.

    The rows before a block are split into runs of 1, 2, 4, ... blocks, and a k-d tree of each run
    gives its nearest rows (Bentley and Saxe, 1980). The trees measure on a logarithmic scale,
    on which small distances are relative changes.
    """
    found: list[list[np.ndarray]] = [[] for _ in table]
    if len(table) > BLOCK and table.size:
        from scipy.spatial import KDTree  # it is slow to import

        least = np.abs(table).min(axis=0, where=table != 0, initial=inf)
        points = np.nan_to_num(np.arcsinh(2 * table / least), posinf=1e3, neginf=-1e3)
        for start in range(BLOCK, len(table), BLOCK):
            blocks = start // BLOCK
            run = BLOCK * (blocks & -blocks)
            tree = KDTree(points[start - run : start])
            nearest = tree.query(points[start : start + run], 2 * MAX_NEIGHBOURS)[1]
            for place, others in enumerate(np.sort(nearest) + start - run, start):
                found[place].append(others)
    for place, runs in enumerate(found):
        yield np.concatenate([*runs, np.arange(place - place % BLOCK, place)])


def _numbers(node: Any, name: str) -> Iterator[tuple[str, float]]:
    """Yield every number in nested data, with its dotted name."""
    if isinstance(node, dict | list | tuple):
        for key, part in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _numbers(part, f"{name}.{key}")
    elif isinstance(node, Real):
        yield name, float(node)
