"""Bound Ji and Yu's field collapse and Li's example, under each of several assumptions.

python -m validation.sources run
python -m validation.sources report
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from fela.studies import Point, compare, vary
from fela.studies.sweeps.display import outcome
from validation.study import (
    COST,
    Solved,
    caveats,
    commands,
    cost,
    exit_status,
    markdown,
    publish_checked,
    solve,
    solved,
)

DATA = Path(__file__).parent / "data" / "sources"
TARGET_GAP = 3.0
GUIDE_WALL = {"trench.guide_wall_depth": 1.5}
INTRODUCTION = """# Bounds on two published cases

The case files in `validation/data/sources` mark what the papers do not state. Ji and Yu's panel
collapsed to a depth of 7 m. Li finds that 10.77 kN/m³ of slurry is the least that holds his.
A slurry weight is in kN/m³, for F = 1."""
COLLAPSE_DEPTH = 7
CHECK = (
    "With each assumed unit weight, Ji and Yu's panel is proved to collapse, and its mechanism is "
    f"{COLLAPSE_DEPTH} m deep to the nearest metre."
)


def point(paper: str, quantity: str = "safety-factor", changes: dict | None = None) -> Point:
    (found,) = vary(DATA / f"{paper}.toml", table=[changes or {}])
    return replace(
        found,
        name=f"{found.name}: {quantity}",
        values={"paper": paper},
        options={"quantity": quantity},
    )


COLLAPSED = [
    point("ji-yu"),
    point("ji-yu", changes={"layers.1.unit_weight": 18}),
    point("ji-yu", changes={"layers.1.unit_weight": 20}),
]
# The face above Ji and Yu's slurry is at its own limit, so they get no slurry weight.
# Without a guide wall no slurry holds Li's trench: the surcharge crushes the top of its face.
POINTS = [
    *COLLAPSED,
    point("ji-yu", changes={"surcharge.pressure": 20, **GUIDE_WALL}),
    point("li"),
    point("li", changes=GUIDE_WALL),
    point("li", "slurry-weight", GUIDE_WALL),
]


def report(results: Path) -> int:
    found = solved(POINTS, results / "sweep.csv")
    rows = []
    for point, record in found:
        on_weight = record.quantity == "slurry-weight"
        method = "parabolic-circular" if on_weight else "wedge-silo"  # the first is Li's own
        ((_, (verdict,)),) = compare(replace(record, case=point.case), methods=[method]).cases
        value = verdict.required_slurry_weight if on_weight else verdict.safety_factor
        judged = [method, "" if value is None else f"{value:.2f}", verdict.text.partition(" (")[0]]
        rows.append([record.name, outcome(record).partition(" (")[0], *cost(record), *judged])
    table = markdown(["case", "bounds", *COST, "method", "its value", "verdict"], rows)
    parts = [INTRODUCTION, table, caveats(POINTS, found)]
    return publish_checked(results / "README.md", parts, CHECK, list(faults(found)))


def faults(found: Solved) -> Iterator[str]:
    records = {point.name: record for point, record in found}
    for name in (point.name for point in COLLAPSED):
        if (record := records.get(name)) is None:
            yield f"{name} has no certified bounds."
        elif record.upper >= 1:
            yield f"{name} is not proved to collapse."
        elif round(record.mechanism_depth or 0) != COLLAPSE_DEPTH:
            yield f"{name} fails to a depth of {record.mechanism_depth or 0:.1f} m."


def main(argv: Sequence[str] | None = None) -> int:
    parser, run, _ = commands(__doc__, "sources")
    run.add_argument("--only", metavar="TEXT", default="", help="the cases with this in their name")
    run.set_defaults(gap=TARGET_GAP)
    args = parser.parse_args(argv)
    if args.command == "report":
        return exit_status(lambda: report(args.results))
    chosen = [point for point in POINTS if args.only in point.name]
    return exit_status(lambda: solve(chosen, args.results / "sweep.csv", args))


if __name__ == "__main__":
    raise SystemExit(main())
