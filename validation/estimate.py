"""How far the estimate, the middle of the bracket, lies from the true value.

It reads the saved histories of the classics and of the benchmark, and solves nothing. The true
value is the known one where that is sharper than the run's last bracket, and else the middle of
that bracket. A step counts if the true value is known to a third of the step's gap or better.
"""

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fela.certificate.proved_bounds import Bracket
from fela.result.estimates import midpoint
from fela.result.history import read_bracket
from validation.classics.problems import PROBLEMS
from validation.study import RESULTS, markdown, publish_checked

SHARPER = 3.0
BANDS = 0, 1, 3, 7, 15, 100
CHECK = (
    "Against known answers, the median error is at most half the gap, as the manual says, and no "
    "error is larger than its gap."
)


class Miss(NamedTuple):
    run: str
    is_known: bool
    gap: float
    error: float  # like the gap, in per cent


def misses(results: Path) -> Iterator[Miss]:
    for source in ("classics", "benchmark"):
        data = json.loads((results / f"{source}.json").read_bytes())
        for name, run in data["runs"].items():
            if run.get("history"):
                known = PROBLEMS[name].reference if source == "classics" else None
                given = Bracket(known.low, known.high) if known else Bracket()
                yield from _of_run(f"{source}: {name}", run["history"], given)


def _of_run(name: str, history: list[dict[str, Any]], known: Bracket) -> Iterator[Miss]:
    last = read_bracket(history[-1])
    best = min(known, last, key=lambda bracket: bracket.gap_percent)
    truth = midpoint(best)
    for bracket in map(read_bracket, history):
        estimate, gap = midpoint(bracket), bracket.gap_percent
        if estimate and truth and SHARPER * best.gap_percent <= gap < BANDS[-1]:
            yield Miss(name, best is known, gap, 100 * (estimate / truth - 1))


def row(label: str, chosen: list[Miss]) -> list[object]:
    errors, gaps = np.array([(miss.error, miss.gap) for miss in chosen]).T
    shares = np.abs(errors) / gaps
    return [
        label,
        len({miss.run for miss in chosen}),
        len(chosen),
        f"{np.median(np.abs(errors)):.2f}%",
        f"{errors.min():+.2f}% to {errors.max():+.2f}%",
        f"{np.median(shares):.2f}",
        f"{shares.max():.2f}",
    ]


def faults(found: list[Miss]) -> list[str]:
    known = [miss for miss in found if miss.is_known]
    if not known:
        return ["No run has a known answer."]
    runs = dict.fromkeys(miss.run for miss in known if abs(miss.error) > miss.gap)
    failed = [f"{run} has an error larger than its gap." for run in runs]
    if (median := np.median([abs(miss.error) / miss.gap for miss in known])) > 0.5:
        failed.append(f"The median error is {median:.2f} of the gap.")
    return failed


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m validation.estimate", description=__doc__)
    parser.add_argument("--results", type=Path, default=RESULTS, metavar="DIR")
    results = parser.parse_args(argv).results
    found = list(misses(results))
    groups = {
        f"gap {low}% to {high}%": [miss for miss in found if low <= miss.gap < high]
        for low, high in zip(BANDS, BANDS[1:], strict=False)
    }
    groups["against known answers"] = [miss for miss in found if miss.is_known]
    groups["against tight runs"] = [miss for miss in found if not miss.is_known]
    groups["all"] = found
    header = "", "runs", "steps", "median error", "range", "median error / gap", "most"
    table = markdown(header, (row(label, own) for label, own in groups.items() if own))
    parts = ["# The estimate's error", (__doc__ or "").strip(), table]
    return publish_checked(results / "estimate.md", parts, CHECK, faults(found))


if __name__ == "__main__":
    raise SystemExit(main())
