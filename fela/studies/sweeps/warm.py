"""This module runs one case of a sweep from the best saved result that there is for it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from analytic.notices import codes_of, distinct
from fela.analysis import bounds, with_criteria
from fela.case import Case, snapped_case
from fela.errors import InputError
from fela.geometry import build_model, shaken_faces
from fela.result import Result, changed_criterion, difference
from fela.storage import load_result, read_index, write_result
from fela.text import notice

UNUSED_START_CODES = "start-without-meshes", "start-too-slow", "start-mismatched", "start-unsuited"


def warm_bounds(
    case: Case, options: Mapping[str, Any], earlier: Sequence[Path], neighbours: Sequence[Path]
) -> tuple[Result, Path | None]:
    """Bound a case from its `earlier` result, or else on the meshes of one of its `neighbours`.

    It also returns the folder that it has used. One that is missing or damaged is skipped, since it
    would only have saved time.
    """
    kept_result, folder = _first_usable(earlier)
    if kept_result:
        named, functions = with_criteria(case, options.get("criteria"))
        assert isinstance(named, Case)
        is_same = _is_same_problem(kept_result, named, options.get("elements"))
        if is_same and not changed_criterion(kept_result.proofs, functions):
            rest = {name: value for name, value in options.items() if name != "elements"}
            return bounds(replace(kept_result, case=named), **rest), folder
    start, folder = _first_usable(sorted(neighbours, key=_is_running))
    result = bounds(case, **{**options, "start": start})
    # The user asked for no start, so one that did not fit needs no warning.
    warnings = tuple(
        warning for warning in distinct(result.warnings) if warning.code not in UNUSED_START_CODES
    )
    is_skipped = "start-too-slow" in codes_of(result.warnings)
    return replace(result, warnings=warnings), None if is_skipped else folder


def _is_same_problem(kept: Result, case: Case, elements: int | None) -> bool:
    """Return whether a kept result is of this case.

    A folder is named after its row's key, but an input may have been edited as it was solved.
    """
    case, problem = snapped_case(case), kept.problem
    if case.mesh or kept.model.given_fields:
        source = (shaken_faces(case) or (case,))[0]
        problem = replace(problem, model=build_model(source, elements))
    return difference(case, problem, kept.case, kept.problem) is None


def save_start(result: Result, folder: Path) -> None:
    """Save a result as a warm start for its neighbours, without sensitivities or VTU files."""
    with suppress(InputError, OSError):
        folder.mkdir()
        write_result(folder, result.warned(notice("unfinished")))


def _first_usable(folders: Sequence[Path]) -> tuple[Result | None, Path | None]:
    for folder in folders:
        with suppress(InputError):
            if (result := load_result(folder)).stress and result.velocity:
                return result, folder
    return None, None


def _is_running(folder: Path) -> bool:
    with suppress(InputError, KeyError, TypeError):
        return any(warning["code"] == "unfinished" for warning in read_index(folder)["notices"])
    return True
