"""The history of a result lists the best bounds after each step."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from fela.certificate import Bracket
from fela.result.assembly import unproved
from fela.result.result import Result

Entry = dict[str, Any]


def read_bracket(entry: Mapping[str, Any]) -> Bracket:
    """Return the bracket in a history entry or in result.json, where None is an open end."""
    lower, upper = entry["lower"], entry["upper"]
    return Bracket(-inf if lower is None else lower, inf if upper is None else upper)


def with_history(result: Result, entries: Sequence[Entry], seconds: dict[str, float]) -> Result:
    """Return the result with these entries as its history, numbered and ending at its bracket.

    An earlier bound that is tighter than the result's was for a shallower base, or its field is
    gone. Either way nothing proves it now, so its entry leaves that end open.
    """
    history, blank = [], unproved(result.quantity)
    for step, entry in enumerate(entries):
        lower, upper = read_bracket(entry)
        proved = Bracket(
            lower if lower <= result.lower else blank.lower,
            upper if upper >= result.upper else blank.upper,
        )
        history.append({**entry, "step": step, **proved.to_dict()})
    if history and history[-1] != result.history_entry(len(history) - 1, history[-1]["seconds"]):
        history.append(result.history_entry(len(history), seconds["total"]))
    return replace(result, history=tuple(history), seconds=seconds)


def continued(earlier: Result, later: Result) -> tuple[list[Entry], dict[str, float]]:
    """Return the entries and times of two runs, as if the later had continued the earlier."""
    entries = list(earlier.history)
    for entry in later.history:
        lower, upper = read_bracket(entry)
        best = Bracket(max(lower, earlier.lower), min(upper, earlier.upper))
        elements = {
            end: (entry["elements"] if bound == kept else earlier.elements)[end]
            for end, bound, kept in zip(("lower", "upper"), (lower, upper), best, strict=True)
        }
        seconds = earlier.seconds["total"] + entry["seconds"]
        entries.append({**entry, **best.to_dict(), "elements": elements, "seconds": seconds})
    return entries, {name: earlier.seconds[name] + later.seconds[name] for name in later.seconds}
