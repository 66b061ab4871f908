"""This module loads a saved result, or as much of it as its damaged files leave."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeVar

from analytic.notices import Notice
from fela.result import Result, assemble, crossed_bounds, same_ground, with_history
from fela.storage.index import DamagedError
from fela.storage.reading import SavedResult
from fela.text import notice

Loaded = TypeVar("Loaded")

MAX_READS = 5
"""A folder is read at most this often while a run keeps replacing its files."""

RERUN_ADVICE = "run its case again with --overwrite"


def damage_warnings(result: Result) -> list[Notice]:
    """Return the warnings that a file of the result's folder is damaged."""
    return [warning for warning in result.notices if warning.code == "damaged"]


def load_result(folder: str | PathLike[str]) -> Result:
    """Read a saved result as it stands. `verify` checks it.

    Parameters
    ----------
    folder : path
        A folder that `bounds` or `Result.save` wrote, with any version of fela up to this one.

    Returns
    -------
    Result
        A bound whose file is damaged is left open, and the first of the `warnings` says so.
    """
    return read_consistently(Path(folder), _load)


def read_consistently(folder: Path, read: Callable[[SavedResult], Loaded]) -> Loaded:
    """Apply `read` to a folder, and again if a run has replaced its files in the meantime."""
    for _ in range(MAX_READS - 1):
        saved = SavedResult(folder)
        try:
            return read(saved)
        except DamagedError:
            if not saved.is_outdated():
                raise
    return read(SavedResult(folder))


def _load(saved: SavedResult) -> Result:
    proofs, faults = saved.intact_proofs()
    damaged = f"{saved.folder}: the saved result is damaged"
    if faults and (not proofs or saved.is_outdated()):
        advice = f"run its case again with --out {saved.folder}, which keeps what can be repaired"
        raise DamagedError(f"{damaged}: {'; '.join(faults)}; {advice}")
    if faults:
        with saved.explained():
            result = assemble(saved.case, saved.problem_beside(proofs[-1]), proofs)
            result = with_history(result, saved.data["history"], saved.data["seconds"])
        warning = notice("damaged", errors=faults, folder=saved.folder.resolve().name)
        result = replace(result, warnings=(warning, *result.warnings), **saved.origin)
    else:
        result = saved.result()
    with saved.explained():
        if not faults and (changed := saved.changed_files()):
            raise ValueError(f"{changed[0]} has changed since it was written; {RERUN_ADVICE}")
        if crossed := crossed_bounds(result):
            raise ValueError(f"{crossed}, so they are not of one problem; {RERUN_ADVICE}")
        if not all(same_ground(saved.case, result.model, p.problem.model) for p in proofs):
            raise ValueError(f"its bounds are for two different bodies or fields; {RERUN_ADVICE}")
    return result
