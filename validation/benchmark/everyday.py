"""Default runs on everyday sites."""

from collections.abc import Iterator
from statistics import median
from typing import Any

import fela
from fela.text.wording import format_bracket
from validation.benchmark.closing import warm_up
from validation.benchmark.sites import everyday_sites, held_out_sites
from validation.study import markdown

PARTS = {"everyday": everyday_sites, "held-out": held_out_sites}


def measure(part: str) -> dict[str, Any]:
    warm_up()
    kept = ("lower", "upper", "gap_percent", "seconds", "mechanism", "warnings")
    runs = {name: fela.bounds(case).to_dict() for name, case in PARTS[part]().items()}
    return {"sites": {name: {key: run[key] for key in kept} for name, run in runs.items()}}


def report(runs: dict[str, dict[str, Any]]) -> Iterator[str]:
    for part in PARTS:
        if part in runs:
            yield from _section(part, runs[part])


def _section(part: str, run: dict[str, Any]) -> Iterator[str]:
    gaps = [site["gap_percent"] for site in run["sites"].values()]
    rows = [
        [name, format_bracket(site["lower"], site["upper"]), f"±{site['gap_percent']:.2f}%"]
        + [f"{site['seconds']['total']:.0f}", f"{site['mechanism']['depth']:.1f}"]
        for name, site in run["sites"].items()
    ]
    yield f"## Default runs on {part} sites"
    yield f"The median gap is ±{median(gaps):.2f}%, and the widest ±{max(gaps):.2f}%."
    yield markdown(["site", "bracket", "gap", "seconds", "depth of the mechanism, m"], rows)
