"""The table and the convergence plots, from the saved runs."""

from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from fela.text.wording import format_lower, format_upper
from validation.classics.problems import PROBLEMS, Problem
from validation.classics.published import NONE_OPENED, PUBLISHED

Run = dict[str, Any]

HEADER = (
    "problem",
    "lower",
    "upper",
    "gap",
    "best published bracket",
    "checked against",
    "run to",
    "elements",
    "seconds",
)


def fault(problem: Problem, run: Run) -> str | None:
    """Why the run fails the suite."""
    if "error" in run:
        return f"no result ({run['error']})"
    if not run["certified"]:
        return "not certified"
    if not problem.reference.admits(run["lower"], inf if run["upper"] is None else run["upper"]):
        return "excludes its reference"
    return None


def table(runs: dict[str, Run]) -> str:
    rows = [HEADER, ("---",) * len(HEADER)]
    rows += [_row(name, runs[name]) for name in PROBLEMS if name in runs]
    machines = "; ".join(sorted({run["machine"] for run in runs.values()}))
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([*lines, "", f"Elements are lower / upper. Measured on {machines}.", ""])


def plot(runs: dict[str, Run], path: Path) -> None:
    """One panel a problem: both bounds against time, over the reference."""
    names = [name for name in PROBLEMS if runs.get(name, {}).get("history")]
    rows = max(-(-len(names) // 4), 1)
    figure = Figure(figsize=(14, 2.8 * rows), layout="constrained")
    for number, name in enumerate(names, 1):
        axes, history = figure.add_subplot(rows, 4, number), runs[name]["history"]
        for key in ("upper", "lower"):
            values = np.array([step[key] for step in history], dtype=float)
            axes.semilogx([step["seconds"] for step in history], values, ".-", label=key)
        reference = PROBLEMS[name].reference
        low = reference.high if reference.low == -inf else reference.low
        axes.axhspan(low, reference.high, color="0.6", alpha=0.6, label="reference")
        axes.set(title=PROBLEMS[name].title, xlabel="seconds")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        if number == 1:
            axes.legend()
    figure.savefig(path, dpi=80)


def _row(name: str, run: Run) -> tuple[str, ...]:
    problem = PROBLEMS[name]
    failure, reference = fault(problem, run), problem.reference
    title = f"{problem.title}: **FAILS, {failure}**" if failure else problem.title
    given = PUBLISHED.get(name, NONE_OPENED), f"{reference.text} ({reference.origin})", run["limit"]
    if "error" in run:
        return title, "", "", "", *given, "", ""
    gap = run["gap_percent"]
    return (
        title,
        format_lower(run["lower"], 5),
        format_upper(run["upper"], 5),
        "none" if gap is None else f"±{gap:.3g}%",
        *given,
        "{lower} / {upper}".format(**run["elements"]),
        f"{run['seconds']['total']:.0f}",
    )
