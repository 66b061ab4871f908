"""The benchmark's tables and plot, from the saved runs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from fela.text.wording import format_bracket
from validation.benchmark import against_release, criteria, everyday
from validation.benchmark.closing import RUNS
from validation.benchmark.stages import NAMED, REST
from validation.study import markdown, publish

Runs = dict[str, dict[str, Any]]
NAMES = [*NAMED, REST]
MARKS = 8, 4, 2, 1


def report(runs: Runs, saved: Path) -> None:
    closing = {name: runs[name] for name in RUNS if name in runs}
    parts = [
        "# Benchmark\n\nWritten by `python -m validation.benchmark`. "
        "[The method](../../docs/performance.md).",
        *against_release.report(runs),
        *everyday.report(runs),
        *_against_time(closing),
        *(criteria.report(runs["criteria"]) if "criteria" in runs else ()),
        *_baseline(runs),
        *_solvers(runs),
        *_scaling(runs),
    ]
    publish(saved.with_suffix(".md"), parts)
    if histories := {name: run for name, run in runs.items() if "history" in run}:
        _plot(histories, saved.with_suffix(".png"))


def _against_time(runs: Runs) -> Iterator[str]:
    if runs:
        yield "## Gap against time\n\n![Gap against time](benchmark.png)"
        yield from (_closing(runs), "Share of the processor time, by stage:", _shares(runs))


def _seconds_to(run: dict[str, Any], gap: float) -> float | None:
    reached = (step for step in run["history"] if (step["gap_percent"] or 100) <= gap)
    return next((step["seconds"] for step in reached), None)


def _bracket(run: dict[str, Any]) -> list[str]:
    digits = 4 if run["gap_percent"] > 0.5 else 6
    return [
        format_bracket(run["lower"], run["upper"], digits),
        f"±{run['gap_percent']:.3g}%",
        "{lower} / {upper}".format(**run["elements"]),
    ]


def _closing(runs: Runs) -> str:
    header = ["run", "bracket", "gap", "elements", "seconds", "peak GB"]
    rows = [
        [name, *_bracket(run), f"{run['seconds']['total']:.0f}", f"{run['peak_bytes'] / 1e9:.1f}"]
        + [f"{seconds:.1f}" if (seconds := _seconds_to(run, gap)) else "" for gap in MARKS]
        for name, run in runs.items()
    ]
    return markdown(header + [f"s to ±{gap}%" for gap in MARKS], rows)


def _shares(runs: Runs) -> str:
    totals = {name: sum(run["stages"].get(s, 0) for s in NAMES) for name, run in runs.items()}
    rows = [
        [
            stage,
            *(f"{run['stages'].get(stage, 0) / totals[name]:.0%}" for name, run in runs.items()),
        ]
        for stage in NAMES
    ]
    rows.append(["factorisation, GFlop/s", *(_rate(run["stages"]) for run in runs.values())])
    busy = (totals[name] / run["seconds"]["total"] for name, run in runs.items())
    return markdown(["stage", *runs], [*rows, ["cores busy", *(f"{cores:.1f}" for cores in busy)]])


def _rate(stages: dict[str, float]) -> str:
    return f"{stages['flops'] / stages['factorisation'] / 1e9:.0f}"


def _baseline(runs: Runs) -> Iterator[str]:
    if "baseline" not in runs:
        return
    steps = runs["baseline"]["history"]
    yield "## Baseline\n\nVaterland with linear stress, quadratic velocity and Clarabel."
    rows = [[*_bracket(step), f"{step['seconds']:.0f}"] for step in steps]
    yield markdown(["bracket", "gap", "elements", "seconds"], rows)
    if "vaterland" in runs and (ours := _seconds_to(runs["vaterland"], 8)):
        theirs = _seconds_to(runs["baseline"], 8)
        ratio = f"{'' if theirs else 'more than '}{(theirs or steps[-1]['seconds']) / ours:.0f}"
        yield f"To ±8%, the baseline needs {ratio} times as long as the default."


def _solvers(runs: Runs) -> Iterator[str]:
    def cost(solve: dict[str, Any]) -> str:
        return f"{solve['seconds']:.1f} s, {solve['iterations']} iterations"

    rows = []
    for run in (runs[name] for name in sorted(runs) if name.startswith("clarabel")):
        ours, theirs, linear = run["block"], run["clarabel"], run.get("linear")
        over = "" if theirs["finished"] else "over "
        ratios = [f"{over}{theirs[key] / ours[key]:.1f}" for key in ("seconds", "cpu")]
        difference = f"{abs(theirs['value'] / ours['value'] - 1):.2%}"
        rows.append(
            [run["side"], run["elements"], cost(ours), cost(theirs)]
            + [*ratios, "unfinished" if over else difference]
            + [f"{linear['seconds'] / ours['seconds']:.1f}" if linear else ""]
        )
    if rows:
        yield "## The block solver against Clarabel"
        header = ["program", "elements", "block", "Clarabel", "ratio", "ratio of processor time"]
        yield markdown([*header, "optima differ by", "48 facets / exact"], rows)
    if "factor" in runs:
        yield "## A safety factor against a load multiplier\n\nOn the first mesh of project 1."
        pairs = {side: runs["factor"][side] for side in ("static", "kinematic")}
        rows = [
            [side, cost(pair["factor"]), cost(pair["multiplier"])]
            + [f"{pair['factor']['seconds'] / pair['multiplier']['seconds']:.2f}"]
            for side, pair in pairs.items()
        ]
        yield markdown(["program", "safety factor", "multiplier", "ratio"], rows)


def _scaling(runs: Runs) -> Iterator[str]:
    if sizes := runs.get("scaling", {}).get("sizes"):
        yield (
            "## Scaling\n\nBoth bounds, one after the other: a solve, a move of the vertices "
            "and another solve. In processor milliseconds for each element."
        )
        rows = [
            [stage, *(f"{1e3 * run['stages'][stage] / run['elements']:.2f}" for run in sizes)]
            for stage in NAMES
        ]
        rows.append(["factorisations", *(run["stages"]["factors"] for run in sizes)])
        rows.append(["factorisation, GFlop/s", *(_rate(run["stages"]) for run in sizes)])
        rows.append(["peak GB", *(f"{run['peak_bytes'] / 1e9:.1f}" for run in sizes)])
        yield markdown(["elements", *(str(run["elements"]) for run in sizes)], rows)
    if run := runs.get("cholesky"):
        yield f"## Factorisation\n\nThe same matrix of {run['rows']} rows, in the same order."
        rows = [
            [name, f"{run[key]:.2f}", f"{run['flops'] / run[key] / 1e9:.0f}"]
            for name, key in (("fela", "ours"), ("CHOLMOD, from cvxopt's wheel", "cholmod"))
            if key in run
        ]
        rows.append(["a dense product", "", f"{run['dense_rate'] / 1e9:.0f}"])
        yield markdown(["double precision", "processor seconds", "GFlop/s a core"], rows)


def _plot(runs: Runs, path: Path) -> None:
    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="seconds", ylabel="gap, ± %")
    for name, run in runs.items():
        steps = [(step["seconds"], step["gap_percent"]) for step in run["history"]]
        style = "k--s" if name == "baseline" else "-o"
        axes.plot(*zip(*steps, strict=True), style, label=name, ms=3)
    axes.grid(which="both", alpha=0.25)
    axes.legend()
    figure.savefig(path, dpi=110)
