"""A sweep's records in words, and as a table in a notebook."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from analytic.notices import Notice, as_notice
from analytic.result import aligned
from fela.studies.sweeps.frames import data_frame
from fela.studies.sweeps.record import Record, outcome
from fela.text.notebook import as_html, live_output, remarks, table
from fela.text.wording import QUANTITIES, safe_end_sentence

if TYPE_CHECKING:
    from pandas import DataFrame


class Records(list[Record]):
    """The records of a sweep are a list, which prints as a table."""

    def to_dataframe(self) -> "DataFrame":
        """A row for each case, for pandas."""
        return data_frame(record.to_dict() for record in self)

    def __str__(self) -> str:
        return "\n".join([*aligned(self._table()), *safe_ends(self), *cautions_once(self)])

    def _repr_html_(self) -> str:
        header, *rows = self._table()
        return table(header, rows) + remarks([*safe_ends(self), *cautions_once(self)])

    def _table(self) -> list[list[Any]]:
        fields = list(dict.fromkeys(field for record in self for field in record.values))
        quantities = {record.quantity for record in self if record.ok}
        only = QUANTITIES.get(min(quantities)) if len(quantities) == 1 else None
        name, unit = only or ("bounds", "")
        rows = ([r.name, *(r.values.get(field, "") for field in fields), outcome(r)] for r in self)
        header = ["case", *fields, name + (unit and f" ({unit.strip()})")]
        return [header, *rows]


def safe_ends(records: Iterable[Record]) -> list[str]:
    """Returns a sentence that names the safe end, for each quantity that the records bound."""
    quantities = dict.fromkeys(record.quantity for record in records if record.ok)
    return [safe_end_sentence(quantity) for quantity in quantities if quantity in QUANTITIES]


def about_cases(warning: Notice, names: list[str]) -> Notice:
    """Returns the warning with the first of the cases that it concerns in front of it."""
    return warning.located(names[0] + f" and {len(names) - 1} more" * (len(names) > 1), cases=names)


def cautions_once(records: Iterable[Record], known: Iterable[str] = ()) -> Iterator[str]:
    """Each with the first case that it concerns."""
    names: dict[str, list[str]] = {}
    for record in records:
        for text in record.cautions:
            names.setdefault(text, []).append(record.name)
    for text in known:
        names.pop(text, None)
    for text, cases in names.items():
        yield about_cases(as_notice(text), cases)


def case_progress() -> Callable[[Any], None] | None:
    """A bar that takes a sweep's `Progress`, with the last case solved. None if no notebook."""
    if (show := live_output("Starting the sweep…")) is None:
        return None
    notes: list[str] = []

    def update(progress: Any) -> None:
        notes.extend(progress.notes)
        text = f"{progress.done} of {progress.total} cases"
        if record := progress.record:
            text += f"; {record.name}: {outcome(record)}"
        bar = f'<progress value="{progress.done}" max="{progress.total}"></progress> '
        show(text, bar + as_html(text) + remarks(notes))

    return update
