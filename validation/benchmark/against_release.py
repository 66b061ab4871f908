"""The same runs under this version and the first release, one after the other."""

import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import fela
from fela.case.examples import example_text
from fela.text.wording import format_bracket
from validation.benchmark.released import RELEASE, both_versions
from validation.benchmark.sites import everyday_sites
from validation.study import markdown

Run = tuple[str, dict[str, float]]
PARTS: dict[str, Sequence[Run]] = {
    "release-default": [("Vaterland", {})],
    "release-vaterland": 3 * [("Vaterland", {"gap": 1})],  # a near miss makes its time vary
    "release-layered": [
        (name, {"gap": 2, "max_time": 300})
        for name in ("site 00", "site 01", "site 02", "site 03", "low-slurry")
    ],
}


def measure(runs: Sequence[Run]) -> dict[str, Any]:
    text = example_text("vaterland")
    cases = everyday_sites() | {"Vaterland": fela.case_from_dict(tomllib.loads(text))}
    with TemporaryDirectory() as scratch:
        path, versions = Path(scratch) / "case.toml", both_versions(Path(scratch))
        path.write_text(text, "utf-8")
        first = [version.seconds("bounds", path, "--steps", 1) for version in versions]
        for version in versions:  # these compile the kernels for large and for small programs
            version.bounds(cases["site 01"], steps=0)
            version.bounds(cases["site 03"], max_time=15)
        ours, released = versions
        # The first release goes by counted steps, so a repeat would do the same work.
        before = {name: released.bounds(cases[name], **own) for name, own in dict(runs).items()}
        pairs = [
            [name, options, ours.bounds(cases[name], **options), before[name]]
            for name, options in runs
        ]
    return {"first_run": first, "pairs": pairs}


def report(runs: dict[str, dict[str, Any]]) -> Iterator[str]:
    def cost(run: dict[str, Any]) -> str:
        bracket = f"{format_bracket(run['lower'], run['upper'])} (±{run['gap_percent']:.2f}%)"
        return f"{bracket}, {run['seconds']:.0f} s, {run['peak_bytes'] / 1e9:.1f} GB"

    def ratios(now: dict[str, Any], then: dict[str, Any], gap: float | None) -> list[str]:
        memory = f"{now['peak_bytes'] / then['peak_bytes']:.2f}"
        if gap is None or now["gap_percent"] > gap:
            return ["", memory]
        return [
            f"{'over ' * (then['gap_percent'] > gap)}{then['seconds'] / now['seconds']:.1f}",
            memory,
        ]

    if not (found := [runs[name] for name in PARTS if name in runs]):
        return
    rows = [
        [name, f"±{options['gap']}%" if options else "a default run", cost(now), cost(then)]
        + ratios(now, then, options.get("gap"))
        for run in found
        for name, options, now, then in run["pairs"]
    ]
    yield f"## Against the first release, {RELEASE}"
    yield markdown(["case", "to", "now", "released", "times sooner", "share of the memory"], rows)
    now, then = found[0]["first_run"]
    yield f"A first run of one step, which compiles, takes {now:.0f} s; it took {then:.0f} s."
