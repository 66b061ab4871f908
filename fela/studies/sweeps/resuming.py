"""Which saved rows still answer a sweep, and why the others do not."""

from collections.abc import Mapping
from dataclasses import replace

from analytic.notices import Notice, codes_of
from fela.case import Case
from fela.studies.sweeps.corrections import REVISION, correction_of, later_correction_of
from fela.studies.sweeps.display import about_cases
from fela.studies.sweeps.plan import Point
from fela.studies.sweeps.record import Record, first_key, released_key
from fela.text.notices import notice

Known = Mapping[tuple[str, str], Record]


def respelt(rows: list[Record], wanted: list[Record]) -> list[Record]:
    """Gives each released row that is still right the options as they are spelt today."""
    today = {(blank.case_key, _as_released(blank.options)): blank for blank in wanted}
    return [
        replace(row, options=blank.options)
        if (blank := today.get(row.identity)) and blank.case and _is_right(row, blank.case)
        else row
        for row in rows
    ]


def _as_released(options: str) -> str:
    if "criteria=" in options:
        from fela.storage.index import format_2_name  # it is slow to import

        options = format_2_name(options)
    return options.removesuffix(REVISION).strip()


def _is_right(row: Record, case: Case) -> bool:
    """A criterion was digested at one cohesion, which says too little if the cohesion varies."""
    ground = case.mesh or case.site
    if ground and "criteria=" in row.options and any(s.cohesion_gradient for s in ground.soils):
        return False
    correction = later_correction_of(case)
    return correction is None or (correction.only_zero and row.upper != 0)


def from_first_release(case: Case, blank: Record, known: Known) -> Record | None:
    """Its row under the first release's key, if the warnings show that it was right after all."""
    if (correction := correction_of(case)) is None or not correction.codes:
        return None
    row = known.get((first_key(case), blank.options))
    return None if row is None or set(codes_of(row.notices)) & set(correction.codes) else row


def changes(
    earlier: list[Record], wanted: list[Record], points: list[Point], append: bool, archive: str
) -> tuple[str, ...]:
    now = {record.name: record for record in wanted}
    cases = {point.name: point.case for point in points}
    identities = {record.identity for record in wanted}
    names: dict[Notice, list[str]] = {}
    for old in earlier:
        new = now.get(old.name)
        if not old.ok or old.identity in identities or (new is None and append):
            continue
        if new is None:
            change = notice("row-removed", archive=archive)
        elif (
            (case := cases[old.name])
            and (correction := correction_of(case))
            and old.case_key == first_key(case) != new.case_key
        ):
            change = notice("row-corrected", fault=correction.fault, archive=archive)
        elif case and old.case_key == released_key(case) != new.case_key:
            change = notice("row-in-doubt", archive=archive)
        elif new.case_key != old.case_key:
            change = notice("row-case-changed", archive=archive)
        elif case and old.options == _as_released(new.options):
            later = later_correction_of(case)
            fault = later.fault if later else "criterion"
            change = notice("row-corrected", fault=fault, archive=archive)
        else:
            change = notice(
                "row-options-changed", before=old.options, after=new.options, archive=archive
            )
        names.setdefault(change, []).append(old.name)
    return tuple(about_cases(change, cases) for change, cases in names.items())
