"""Time the adaptive loop beside the last release, on a quiet machine. It checks nothing.

Each run has a process of its own and is saved at once, so a part goes on where it was stopped.
"""

import argparse
import json
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import fela
from fela.cli.printing import note
from fela.system.files import write_json
from validation.benchmark.closing import CUT, VATERLAND
from validation.benchmark.released import Version, both_versions
from validation.benchmark.sites import fresh_sites
from validation.study import RESULTS, markdown, publish

RELEASE = "44d1350"
OFFSET = 0.15
"""The value to decide against lies this share above or below the middle of a default run."""

Run = dict[str, Any]


class Runs:
    """This holds the saved runs, by their part, their case and their version."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self._path, self._scratch = path, scratch
        self.parts: dict[str, dict[str, dict[str, Run]]] = (
            json.loads(path.read_text("utf-8"))["parts"] if path.exists() else {}
        )
        self._compiled: set[str] = set()

    @cached_property
    def _versions(self) -> dict[str, Version]:
        return dict(zip(("now", "released"), both_versions(self._scratch, RELEASE), strict=True))

    def run(self, part: str, name: str, version: str, case: fela.Case, **options: Any) -> Run:
        """Returns the saved run, and first makes it if there is none."""
        saved = self.parts.setdefault(part, {}).setdefault(name, {})
        if version not in saved:
            if version not in self._compiled:  # the kernels for small and for large programs
                for site, elements in (CUT, 30), (VATERLAND, 1500):
                    self._versions[version].bounds(fela.Case(site=site), steps=1, elements=elements)
                self._compiled.add(version)
            saved[version] = run = self._versions[version].bounds(case, **options)
            note(f"{part}, {name}, {version}: {_cost(run)}")
            write_json(self._path, {"format": 1, "parts": self.parts})
        return saved[version]

    def pair(self, part: str, name: str, case: fela.Case, **options: Any) -> None:
        """Makes a run of each version."""
        for version in "now", "released":
            self.run(part, name, version, case, **options)


def vaterland(runs: Runs, count: int) -> None:
    """Runs Vaterland to ±1% three times, since the release plans by the clock and varies."""
    for number in range(min(count, 3)):
        runs.pair("vaterland", f"run {number + 1}", fela.Case(site=VATERLAND), gap=1)


def layered(runs: Runs, count: int) -> None:
    """Runs ten layered sites to ±2%."""
    for name, case in islice(fresh_sites().items(), min(count, 10)):
        runs.pair("layered", name, case, gap=2, max_time=300)


def cut(runs: Runs, count: int) -> None:
    """Runs the vertical cut by default, to a narrow gap, and for a fixed time."""
    limits = {"default": {}, "to ±0.012%": {"gap": 0.012}, "for 20 s": {"max_time": 20}}
    for name, options in islice(limits.items(), count):
        runs.pair("cut", name, fela.Case(site=CUT), quantity="gravity", **options)


def everyday(runs: Runs, count: int) -> None:
    """Makes default runs of 30 sites."""
    for name, case in islice(fresh_sites().items(), count):
        runs.run("everyday", name, "now", case)


def deciding(runs: Runs, count: int) -> None:
    """Decides those sites against a value that is above F and under it by turns."""
    for number, (name, case) in enumerate(islice(fresh_sites().items(), count)):
        default = runs.run("everyday", name, "now", case)
        if default["upper"]:
            middle = (default["lower"] + default["upper"]) / 2
            runs.run("deciding", name, "now", case, decide=middle * (1 + OFFSET * (-1) ** number))


PARTS: dict[str, Callable[[Runs, int], None]] = {
    part.__name__: part for part in (vaterland, layered, cut, everyday, deciding)
}


def _cost(run: Run) -> str:
    gap = "open" if run["gap_percent"] is None else f"±{run['gap_percent']:.3g}%"
    return f"{gap}, {run['seconds']:.1f} s, {run['peak_bytes'] / 1e9:.1f} GB"


def _against_the_release(part: str, cases: dict[str, dict[str, Run]]) -> Iterator[str]:
    rows, speeds = [], []
    for name, pair in cases.items():
        if len(pair) == 2:
            now, then = pair["now"], pair["released"]
            speeds.append(then["seconds"] / now["seconds"])
            shares = (now[key] / then[key] for key in ("cpu", "peak_bytes"))
            ratios = (f"{ratio:.2f}" for ratio in (speeds[-1], *shares))
            rows.append([name, _cost(now), _cost(then), *ratios])
    if rows:
        yield f"## {part.capitalize()}, against {RELEASE}"
        middle, least = median(speeds), min(speeds)
        yield f"It ends {middle:.2f} times sooner in the median, and {least:.2f} times at least."
        header = ["case", "now", "released", "times sooner", "share of the processor time"]
        yield markdown([*header, "share of the memory"], rows)


def _default_runs(defaults: dict[str, Run], decided: dict[str, Run]) -> Iterator[str]:
    rows, firsts, shares = [], [], []
    for name, run in defaults.items():
        times = [entry["seconds"] for entry in run["history"]]
        firsts.append(times[0])
        longest = max((later / earlier for earlier, later in pairwise(times)), default=1.0)
        rows.append([name, _cost(run), f"{times[0]:.1f}", f"{longest:.1f}", "", ""])
        if decision := decided.get(name):
            shares.append(decision["seconds"] / run["seconds"])
            rows[-1][-2:] = decision["decision"], f"{shares[-1]:.2f}"
    gaps = [100 if run["gap_percent"] is None else run["gap_percent"] for run in defaults.values()]
    yield "## Default runs on everyday sites"
    yield (
        f"The median gap is ±{median(gaps):.2f}%, and the widest ±{max(gaps):.2f}%. The first "
        f"bracket takes {median(firsts):.1f} s in the median, and {max(firsts):.1f} s at most."
    )
    if shares:
        yield (
            f"Deciding against a value that is {OFFSET:.0%} off takes {median(shares):.2f} of a "
            "default run's time in the median."
        )
    header = ["site", "default run", "first bracket, s", "largest ratio of two brackets' times"]
    yield markdown([*header, "decision", "its share of the time"], rows)


def report(runs: Runs) -> Iterator[str]:
    """Yields the paragraphs and tables for the runs so far."""
    yield "# The adaptive loop\n\nWritten by `python -m validation.benchmark.adaptive_loop`."
    for part in "vaterland", "layered", "cut":
        yield from _against_the_release(part, runs.parts.get(part, {}))
    defaults, decided = (
        {name: pair["now"] for name, pair in runs.parts.get(part, {}).items() if pair}
        for part in ("everyday", "deciding")
    )
    if defaults:
        yield from _default_runs(defaults, decided)


def main() -> None:
    """Runs the parts that the command line names, and writes the report."""
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: report, {', '.join(PARTS)}")
    parser.add_argument("--cases", type=int, default=30, metavar="N", help="at most N of each part")
    parser.add_argument("--out", type=Path, default=RESULTS, metavar="DIR")
    options = parser.parse_args()
    if unknown := set(options.parts) - {"report", *PARTS}:
        parser.error(f"no part is named {unknown.pop()!r}")
    with TemporaryDirectory() as scratch:
        runs = Runs(options.out / "adaptive-loop.json", Path(scratch))
        for name in options.parts or PARTS:
            if name != "report":
                PARTS[name](runs, options.cases)
    publish(options.out / "adaptive-loop.md", report(runs))


if __name__ == "__main__":
    main()
