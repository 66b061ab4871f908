"""This module shows a sweep's records as text, as a table in a notebook and as a DataFrame."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from analytic.notices import Notice
from analytic.result import aligned
from fela.studies.sweeps.record import Record, outcome
from fela.text import QUANTITIES, as_html, html_list, html_table, live_output, safe_end_sentence

if TYPE_CHECKING:
    from pandas import DataFrame


class Records(list[Record]):
    """The records of a sweep are a list, which prints as a table."""

    def to_dataframe(self) -> "DataFrame":
        """Return a pandas DataFrame with a row for each case."""
        return data_frame(record.to_dict() for record in self)

    def __str__(self) -> str:
        return "\n".join([*aligned(self._table()), *safe_ends(self), *distinct_warnings(self)])

    def _repr_html_(self) -> str:
        header, *rows = self._table()
        return html_table(header, rows) + html_list([*safe_ends(self), *distinct_warnings(self)])

    def _table(self) -> list[list[Any]]:
        fields = list(dict.fromkeys(field for record in self for field in record.values))
        quantities = {record.quantity for record in self if record.ok}
        only = QUANTITIES.get(min(quantities)) if len(quantities) == 1 else None
        name, unit = only or ("bounds", "")
        rows = ([r.name, *(r.values.get(field, "") for field in fields), outcome(r)] for r in self)
        header = ["case", *fields, name + (unit and f" ({unit.strip()})")]
        return [header, *rows]


def safe_ends(records: Iterable[Record]) -> list[str]:
    """Return a sentence that names the safe end, for each quantity that the records bound."""
    quantities = dict.fromkeys(record.quantity for record in records if record.ok)
    return [safe_end_sentence(quantity) for quantity in quantities if quantity in QUANTITIES]


def about_cases(warning: Notice, names: list[str]) -> Notice:
    """Return the warning, prefixed with the first of the cases that it concerns."""
    return warning.located(names[0] + f" and {len(names) - 1} more" * (len(names) > 1), cases=names)


def distinct_warnings(records: Iterable[Record], known: Iterable[str] = ()) -> Iterator[str]:
    """Return each warning that is not yet `known` once, with the first case that it concerns."""
    names: dict[Notice, list[str]] = {}
    for record in records:
        for text in record.cautions:
            names.setdefault(text, []).append(record.name)
    skipped = set(known)
    return (about_cases(text, cases) for text, cases in names.items() if text not in skipped)


def case_progress() -> Callable[[Any], None] | None:
    """Return a function that shows a sweep's `Progress` as a bar, or None outside a notebook."""
    if (show := live_output("Starting the sweep…")) is None:
        return None
    notes: list[str] = []

    def update(progress: Any) -> None:
        notes.extend(progress.notes)
        text = f"{progress.done} of {progress.total} cases"
        if record := progress.record:
            text += f"; {record.name}: {outcome(record)}"
        bar = f'<progress value="{progress.done}" max="{progress.total}"></progress> '
        show(text, bar + as_html(text) + html_list(notes))

    return update


def data_frame(rows: Iterable[Mapping[str, Any]]) -> "DataFrame":
    """Return the rows as a pandas DataFrame, without the column `format` that only files need."""
    try:
        from pandas import DataFrame
    except ImportError:
        raise ImportError("to_dataframe needs pandas: run `pip install pandas`") from None
    return DataFrame(list(rows)).drop(columns="format", errors="ignore")
