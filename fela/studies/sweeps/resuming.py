"""This module decides which saved rows still answer a sweep, and says why the others do not."""

from collections.abc import Mapping

from analytic.notices import Notice
from fela.studies.sweeps.corrections import REVISION, fault_in, has_correction
from fela.studies.sweeps.display import about_cases
from fela.studies.sweeps.keys import first_key, released_key
from fela.studies.sweeps.record import Record
from fela.text import notice


def saved_row(blank: Record, saved: Mapping[tuple[str, str], Record]) -> Record | None:
    """Return the saved row that answers an unsolved record, if any. `saved` is by identity."""
    if blank.identity in saved or (case := blank.case) is None:
        return saved.get(blank.identity)
    keys = {2: blank.case_key} | ({1: first_key(case)} if has_correction(case, 1) else {})
    for release, key in keys.items():
        row = saved.get((key, _released_options(blank.options)))
        if row and not fault_in(row, case, release):
            return row
    return None


def replacement_notices(
    earlier: list[Record], wanted: list[Record], append: bool, archive: str
) -> tuple[str, ...]:
    """Return the reasons why `earlier` rows move to the `archive`, with the rows' names."""
    by_name = {record.name: record for record in wanted}
    identities = {record.identity for record in wanted}
    names: dict[Notice, list[str]] = {}
    for old in earlier:
        new = by_name.get(old.name)
        if old.ok and old.identity not in identities and (new or not append):
            names.setdefault(_reason(old, new, archive), []).append(old.name)
    return tuple(about_cases(reason, cases) for reason, cases in names.items())


def _reason(old: Record, new: Record | None, archive: str) -> Notice:
    if new is None:
        return notice("row-removed", archive=archive)
    case = new.case
    if case and has_correction(case, 1) and old.case_key == first_key(case) != new.case_key:
        fault = fault_in(old, case, 1)
    elif case and old.case_key == released_key(case) != new.case_key:
        return notice("row-in-doubt", archive=archive)
    elif not case or old.case_key != new.case_key:
        return notice("row-case-changed", archive=archive)
    else:
        fault = fault_in(old, case, 2) if old.options == _released_options(new.options) else None
    if fault:
        return notice("row-corrected", fault=fault, archive=archive)
    return notice("row-options-changed", before=old.options, after=new.options, archive=archive)


def _released_options(options: str) -> str:
    """Return the options of a row as the releases wrote them."""
    if "criteria=" in options:
        from fela.storage import format_2_name  # it is slow to import

        options = format_2_name(options)
    return options.removesuffix(REVISION).strip()
