"""Default runs on panels with a crawler crane beside them, on a quiet machine.

The sites are the `crane` example, 20 seeded ones, and 10 from another seed that played no part in
tuning. Each run is saved as it ends, and a second call goes on with the sites that are missing.
"""

import argparse
import json
import sys
from dataclasses import replace
from math import inf
from pathlib import Path
from statistics import median
from typing import Any

import fela
from analytic.site import Crust, Patch, Site
from fela.cli.printing import say
from fela.studies.sweeps.keys import case_key
from fela.system.files import write_json
from fela.text.wording import format_bracket
from validation.benchmark.closing import warm_up
from validation.benchmark.sites import LAYERS
from validation.datasets.draws import Draws, rounded
from validation.datasets.sites import site
from validation.study import RESULTS, exit_status, markdown, publish_checked

SEEDS = {"site": (29, 20), "held-out site": (30, 10)}
"""Each group of sites has a seed and a count."""

MEDIAN_GAP, WIDEST_GAP = 2.0, 4.0
"""These are the targets, in per cent."""

Row = dict[str, Any]


def crane_site(index: int, seed: int) -> Site:
    """Returns an everyday site with two tracks, which are rigid if the index is odd.

    The crane stands along the trench or faces it, and at the panel's middle or off it. Bare sand
    fails under any flexible track, so such a track stands on a crust there.
    """
    plain, draw = site(index, seed, LAYERS), Draws(seed, index, "crane")
    assert plain.trench
    width, length = draw.between(0.7, 1.2, 0.1), draw.between(4.5, 7.5, 0.5)
    gauge, near = draw.between(3.2, 5, 0.2), plain.trench.width / 2 + draw.between(1, 4, 0.5)
    pressure = draw.between(60, 180, 10, 1.3)
    middle = 0.0 if draw.chance(0.6) else draw.between(0.5, 4, 0.5)
    if draw.chance(0.7):
        pressures = pressure, rounded(pressure * draw.between(0.3, 1, 0.1), 5)
        places = [((x, width), (middle - length / 2, length)) for x in (near, near + gauge)]
    else:
        pressures = pressure, pressure
        places = [((near, length), (middle + (y - width) / 2, width)) for y in (-gauge, gauge)]
    rigid = index % 2 == 1
    patches = [
        Patch(pressure=load, x=_range(*x), y=_range(*y), rigid=rigid)
        for load, (x, y) in zip(pressures, places, strict=True)
    ]
    crust = Crust(cohesion=draw.between(5, 15, 1), thickness=draw.between(0.3, 0.8, 0.1))
    return replace(
        plain,
        surcharge=replace(plain.surcharge, patches=tuple(patches)),
        crust=None if rigid or plain.layers[0].cohesion else crust,
    )


def _range(start: float, size: float) -> tuple[float, float]:
    return round(start, 6), round(start + size, 6)


def groups() -> dict[str, dict[str, fela.Case]]:
    """Returns the cases by their names, in the groups that are summed up apart."""
    example = fela.load_case(Path(fela.__file__).parent / "case" / "examples" / "crane.toml")
    tuned, held_out = (
        {f"{name} {n:02}": fela.Case(site=crane_site(n, seed)) for n in range(count)}
        for name, (seed, count) in SEEDS.items()
    )
    return {"The example and seeded sites": {"crane": example} | tuned, "Held-out sites": held_out}


def measure(case: fela.Case) -> Row:
    """Returns the row of a default run. A run that proves nothing has an empty bracket."""
    try:
        run = fela.bounds(case).to_dict()
    except fela.AnalysisError as error:
        return {"lower": None, "upper": None, "gap_percent": None, "warnings": [str(error)]}
    kept = ("lower", "upper", "gap_percent", "elements", "warnings")
    return {key: run[key] for key in kept} | {"seconds": run["seconds"]["total"]}


def _gap(row: Row) -> float:
    return inf if row["gap_percent"] is None else float(row["gap_percent"])


def _cells(name: str, case: fela.Case, row: Row) -> list[str]:
    assert case.site
    tracks = "rigid" if case.site.surcharge.patches[0].rigid else "flexible"
    if _gap(row) == inf:
        return [name, tracks, "no bracket", "", "", ""]
    bracket, sizes = format_bracket(row["lower"], row["upper"]), "{lower} / {upper}"
    figures = f"±{_gap(row):.2f}%", sizes.format(**row["elements"]), f"{row['seconds']:.0f}"
    return [name, tracks, bracket, *figures]


def report(cases: dict[str, dict[str, fela.Case]], rows: dict[str, Row], path: Path) -> int:
    """Publishes the tables and their summaries, and returns 1 if a group misses a target."""
    parts, faults = (
        ["# Cranes beside a panel", "Written by `python -m validation.benchmark.cranes`."],
        [],
    )
    for title, group in cases.items():
        if gaps := {name: _gap(rows[name]) for name in group if name in rows}:
            middle = median(gaps.values())
            header = ["site", "tracks", "bracket", "gap", "elements", "seconds"]
            parts += [
                f"## {title}",
                f"Of {len(group)} sites, {len(gaps)} have run. The median gap is ±{middle:.2f}%, "
                f"and the widest ±{max(gaps.values()):.2f}%.",
                markdown(header, (_cells(name, group[name], rows[name]) for name in gaps)),
            ]
            faults += [f"{title}: the median is ±{middle:.2f}%"] * (middle > MEDIAN_GAP)
            faults += [f"{name}: ±{gap:.2f}%" for name, gap in gaps.items() if gap > WIDEST_GAP]
    check = (
        f"The median gap must be within ±{MEDIAN_GAP:g}%, and every gap within ±{WIDEST_GAP:g}%."
    )
    return publish_checked(path, parts, check, faults)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m validation.benchmark.cranes", description=__doc__
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help='only these, such as "site 03"')
    parser.add_argument("--again", action="store_true", help="run saved sites again")
    parser.add_argument("--out", type=Path, default=RESULTS, metavar="DIR")
    options, grouped = parser.parse_args(), groups()
    cases = {name: case for group in grouped.values() for name, case in group.items()}
    if unknown := set(options.names) - set(cases):
        parser.error(f"no site is named {unknown.pop()!r}")
    options.out.mkdir(parents=True, exist_ok=True)
    path, keys = options.out / "cranes.json", {name: case_key(cases[name]) for name in cases}
    saved = json.loads(path.read_text("utf-8"))["sites"] if path.exists() else {}
    rows = {name: row for name, row in saved.items() if row["case_key"] == keys.get(name)}
    if missing := [name for name in options.names or cases if options.again or name not in rows]:
        warm_up()
    for name in missing:
        rows[name] = measure(cases[name]) | {"case_key": keys[name]}
        write_json(path, {"format": 1, "sites": rows})
        say("  ".join(_cells(name, cases[name], rows[name])))
    return report(grouped, rows, path.with_suffix(".md"))


if __name__ == "__main__":
    sys.exit(exit_status(main))
