"""Which saved rows still answer a sweep, and why the others do not."""

from collections.abc import Mapping
from dataclasses import replace

from fela.case import Case
from fela.studies.sweeps.corrections import correction_of
from fela.studies.sweeps.plan import Point
from fela.studies.sweeps.record import Record, first_key, released_key

Known = Mapping[tuple[str, str], Record]


def with_renamed_criteria(rows: list[Record], wanted: list[Record]) -> list[Record]:
    """Gives a row of the second release today's spelling of its criteria, where that is safe.

    That release digested a criterion at one cohesion, which says too little if the cohesion varies.
    """
    spelling = {}
    for blank in wanted:
        case = blank.case
        if case and "criteria=" in blank.options:
            from fela.criteria.own import format_2_name  # it takes seconds to import

            soils = case.site.soils if case.site else case.mesh.soils if case.mesh else ()
            if not any(soil.cohesion_gradient for soil in soils):
                spelling[blank.case_key, format_2_name(blank.options)] = blank.options
    return [replace(row, options=spelling.get(row.identity, row.options)) for row in rows]


def from_first_release(case: Case, blank: Record, known: Known) -> Record | None:
    """Its row under the first release's key, if the warnings show that it was right after all."""
    if (correction := correction_of(case)) is None or not correction.signs:
        return None
    row = known.get((first_key(case), blank.options))
    return None if row is None or any(sign in row.warnings for sign in correction.signs) else row


def changes(
    earlier: list[Record], wanted: list[Record], points: list[Point], append: bool, archive: str
) -> tuple[str, ...]:
    now = {record.name: record for record in wanted}
    cases = {point.name: point.case for point in points}
    identities = {record.identity for record in wanted}
    names: dict[str, list[str]] = {}
    for old in earlier:
        new = now.get(old.name)
        if not old.ok or old.identity in identities or (new is None and append):
            continue
        if new is None:
            change = "no longer in the sweep"
        elif (
            (case := cases[old.name])
            and (correction := correction_of(case))
            and old.case_key == first_key(case) != new.case_key
        ):
            change = f"the release that wrote this row {correction.fault}, so it is solved again"
        elif case and old.case_key == released_key(case) != new.case_key:
            change = "the row may not be for the case as it now reads, so it is solved again"
        elif new.case_key != old.case_key:
            change = "the case has changed"
        else:
            change = f"the options have changed from [{old.options}] to [{new.options}]"
        names.setdefault(change, []).append(old.name)
    return tuple(
        f"{first}{f' and {len(rest)} more' if rest else ''}: {change}; "
        f"the earlier bounds are kept in {archive}"
        for change, (first, *rest) in names.items()
    )
