"""Runs one case of a sweep from the best saved result that there is for it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from analytic.notices import distinct
from fela.analysis import bounds
from fela.analysis.user_criteria import with_criteria
from fela.case import Case
from fela.errors import InputError
from fela.geometry import build_model, shaken_faces
from fela.result import Result
from fela.result.identity import changed_criterion, difference
from fela.storage.index import read_index
from fela.storage.loading import load_result
from fela.storage.writing import write_result
from fela.text.notices import notice

NOT_STARTED = "start-without-meshes", "start-too-slow", "start-mismatched", "start-unsuited"


def warm_bounds(
    case: Case, options: Mapping[str, Any], earlier: Sequence[Path], neighbours: Sequence[Path]
) -> Result:
    """A folder that is missing or damaged is passed over: it would only have saved time."""
    if own := _first_of(earlier):
        named, functions = with_criteria(case, options.get("criteria"))
        assert isinstance(named, Case)
        is_same = _is_of(own, named, options.get("elements"))
        if is_same and not changed_criterion(own.proofs, functions):
            rest = {name: value for name, value in options.items() if name != "elements"}
            return bounds(replace(own, case=named), **rest)
    result = bounds(case, **{**options, "start": _first_of(sorted(neighbours, key=_is_running))})
    # The user asked for no start, so one that did not fit is no news.
    warnings = tuple(each for each in distinct(result.warnings) if each.code not in NOT_STARTED)
    return replace(result, warnings=warnings)


def _is_of(kept: Result, case: Case, elements: int | None) -> bool:
    """A folder is named after its row's key, but an input may have been edited as it was solved."""
    problem = kept.problem
    if case.mesh or kept.model.given_fields:
        source = (shaken_faces(case) or (case,))[0]
        problem = replace(problem, model=build_model(source, elements))
    return difference(case, problem, kept.case, kept.problem) is None


def leave(result: Result, folder: Path) -> None:
    """For the neighbours, which need neither sensitivities nor VTU files."""
    with suppress(InputError, OSError):
        folder.mkdir()
        write_result(folder, result.warned(notice("unfinished")))


def _first_of(folders: Sequence[Path]) -> Result | None:
    for folder in folders:
        with suppress(InputError):
            if (result := load_result(folder)).stress and result.velocity:
                return result
    return None


def _is_running(folder: Path) -> bool:
    with suppress(InputError, KeyError, TypeError):
        return any(each["code"] == "unfinished" for each in read_index(folder)["notices"])
    return True
