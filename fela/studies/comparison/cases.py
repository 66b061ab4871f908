"""This module opens the cases that methods are judged on, and solves those without bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fela.errors import InputError
from fela.preprocessing import is_result, load_if_path, saved_folder
from fela.studies.sweeps.job import summary
from fela.studies.sweeps.plan import Point, as_points, listed
from fela.studies.sweeps.record import Record
from fela.studies.sweeps.runner import sweep


def open_cases(cases: Any) -> tuple[list[Point], dict[str, Record]]:
    """Return a point for each case, and by name the records of those that are already solved."""
    sources = [_open(item) for item in listed(cases)]
    points = as_points(source for source, _ in sources)
    pairs = zip(points, sources, strict=True)
    return points, {p.name: replace(row, name=p.name) for p, (_, row) in pairs if row}


def solve_remaining(
    points: Sequence[Point], known: Mapping[str, Record], out: Path | None, **options: Any
) -> dict[str, Record]:
    """Solve the points that are not `known`, and return all records in the order of the points."""
    unsolved = [point for point in points if point.name not in known]
    solved = {row.name: row for row in sweep(unsolved, out=out, **options)} if unsolved else {}
    return {point.name: known.get(point.name) or solved[point.name] for point in points}


def record_of(result: Any, name: str) -> Record:
    """Return the record of a result, under this name."""
    factor = getattr(getattr(result, "problem", None), "required_factor", 1)
    options = "" if factor == 1 else f"required_factor={factor:.12g}"
    return Record(name=name, case=result.case, options=options, **summary(result))


def _open(item: Any) -> tuple[Any, Record | None]:
    """Return the source of a case's point, and its record if it is already solved."""
    if isinstance(item, Record):
        if item.case is None and item.ok:
            raise InputError(
                f"{item.name}: a sweep's CSV does not hold the cases. Call fela.sweep again with "
                "the same cases, options and out: it solves nothing, and its records have them"
            )
        return Point(name=item.name, case=item.case), item
    name = ""
    if folder := saved_folder(item):
        name, item = folder.resolve().name, load_if_path(folder)
    if not is_result(item):
        return item, None
    if item.case is None:
        raise InputError("a result with no case has no simplified methods")
    record = record_of(item, name or item.case.title or "case")
    return Point(name=record.name, case=item.case), record
