"""What `fela bounds` prints for people."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fela.cli.printing import say
from fela.model import Model
from fela.result.summary import summary_lines, summary_text
from fela.storage.index import read_index
from fela.text.wording import QUANTITIES, bracket_with_gap


def step_line(step: Mapping[str, Any]) -> str:
    return (
        f"step {step['step']:2d}  {step['seconds']:6.1f} s  {bracket_with_gap(step)}  "
        f"{step['elements']['lower']} / {step['elements']['upper']} elements"
    )


def print_summary(result: Mapping[str, Any], folder: Path | None, model: Model) -> None:
    """`result` is what this run found, as the data of result.json. It is saved in `folder`."""
    lines = summary_lines(result, model)
    lines["saved in"] = str(folder or "nowhere, as the folder could not be written")
    if folder and (kept := tighter_in(folder, result)):
        lines["saved in"] += f", which keeps the tighter bounds of an earlier run: {kept}"
    say(summary_text(result, lines))


def tighter_in(folder: Path, found: Mapping[str, Any]) -> str | None:
    """The folder's bracket in words, if it is not the one that this run found."""
    held = read_index(folder)
    if (held["lower"], held["upper"]) == (found["lower"], found["upper"]):
        return None
    return bracket_with_gap(held, QUANTITIES[held["quantity"]][1])
