"""Default runs on 160 seeded plane-strain cases, half of them with sand at the surface.

At least 97% must end within ±1%, or at F = 0 with the cause in words. Each of the rest must say why
it did not. The rows are saved as they come, so a stopped study resumes. For a quick look:

    python -m validation.convergence --kinds dam reinforced --count 4 --max-work 10 --gap 1
"""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from fela.case import case_from_dict
from fela.cli.options import add_bounds_options, bounds_options, whole_number
from fela.cli.printing import say
from fela.errors import InputError
from fela.studies import Point, Record, sweep
from fela.studies.sweeps import outcome
from validation.convergence.cases import KINDS, case_tables
from validation.study import RESULTS, exit_status, gap, markdown, publish_checked

GAP, LEAST_SHARE, COUNT = 1.0, 0.97, 20

REASONS = {
    "gap-not-reached",
    "block-too-small",
    "different-failures",
    "time-spent",
    "solves-failed",
    "step-failed",
    "out-of-memory",
    "no-collapse",
}
"""The notices with these codes say why a bracket stayed wide."""


def point_of(kind: str, number: int) -> Point:
    """Returns one case of the study, or the reason why it is refused."""
    try:
        return Point(name=f"{kind}-{number}", case=case_from_dict(case_tables(kind, number)))
    except InputError as error:
        return Point(name=f"{kind}-{number}", case=None, error=str(error))


def is_zero(record: Record) -> bool:
    """Says whether a run ended at F = 0, with the cause in words."""
    return record.ok and record.upper == 0 and bool(record.message)


def is_closed(record: Record) -> bool:
    """Says whether a run ended with a certified bracket within the gap."""
    return record.ok and record.certified and not is_zero(record) and gap(record) <= GAP


def reason(record: Record) -> str:
    """Returns what a run says of its wide bracket, which may be nothing."""
    if not record.ok:
        return record.message
    return " ".join(notice for notice in record.notices if notice.code in REASONS)


def summarise(records: dict[str, list[Record]], path: Path) -> int:
    """Publishes the counts by kind and the cases that missed, and returns the exit status."""
    everything = [record for of_kind in records.values() for record in of_kind]
    missed = [record for record in everything if not (is_closed(record) or is_zero(record))]
    share = 1 - len(missed) / len(everything)
    counts = [_counts(kind, rows) for kind, rows in (records | {"all": everything}).items()]
    header = ["kind", "cases", f"within ±{GAP:g}%", "F = 0", "missed", "median seconds"]
    misses = [[record.name, outcome(record), reason(record)] for record in missed]
    parts = [
        "# Convergence on ordinary plane-strain cases",
        f"Of {len(everything)} cases, {share:.1%} ended within ±{GAP:g}% or at F = 0.",
        markdown(header, counts),
        markdown(["missed", "bracket", "why"], misses) if missed else "",
    ]
    faults = [f"only {share:.1%} ended so"] if share < LEAST_SHARE else []
    faults += [f"{record.name} does not say why" for record in missed if not reason(record)]
    check = f"At least {LEAST_SHARE:.0%} end within the gap or at F = 0, and the rest say why."
    return publish_checked(path, parts, check, faults)


def _counts(kind: str, records: Sequence[Record]) -> list[object]:
    closed, zero = (sum(map(test, records)) for test in (is_closed, is_zero))
    seconds = median(record.seconds or 0.0 for record in records)
    return [kind, len(records), closed, zero, len(records) - closed - zero, f"{seconds:.1f}"]


def run(args: argparse.Namespace) -> int:
    """Solves the chosen cases that the saved rows lack, and publishes the summary."""
    numbers = args.numbers or range(args.count)
    if args.show:
        say(json.dumps([case_tables(kind, n) for kind in args.kinds for n in numbers], indent=1))
        return 0
    args.results.mkdir(parents=True, exist_ok=True)
    records: dict[str, list[Record]] = {kind: [] for kind in args.kinds}
    table, options = args.results / "runs.csv", bounds_options(args)
    for number in numbers:
        for kind in records:
            # Each case is a sweep of its own, so that none starts on another's meshes.
            [record] = sweep(point_of(kind, number), out=table, append=True, workers=0, **options)
            words = record.message if is_zero(record) else outcome(record)
            say(f"{record.name:14} {record.seconds or 0:5.1f} s  {words}")
            records[kind].append(record)
    return summarise(records, args.results / "convergence.md")


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--kinds", nargs="+", choices=KINDS, default=list(KINDS), help="only these kinds")
    add("--count", type=whole_number(1), default=COUNT, help=f"cases of each kind ({COUNT})")
    add("--numbers", nargs="+", type=whole_number(0), metavar="N", help="or only these of each")
    add("--show", action="store_true", help="print the cases' keys, and solve nothing")
    add("--results", type=Path, default=RESULTS / "convergence", metavar="DIR")
    add_bounds_options(parser, quantity=False)
    args = parser.parse_args(argv)
    return exit_status(lambda: run(args))


if __name__ == "__main__":
    sys.exit(main())
