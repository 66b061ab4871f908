"""`fela sweep CASE --vary FIELD=VALUES` bounds many variants of a case."""

import argparse
import warnings
from pathlib import Path

from fela.cli.options import add_decide_option, add_out_option
from fela.cli.printing import print_json, print_table, print_warnings, say
from fela.cli.study_options import (
    add_study_options,
    add_vary_options,
    check_failures,
    study_options,
    varied_cases,
    warn_once,
)
from fela.errors import AnalysisError
from fela.preprocessing import stem_of
from fela.studies.sweeps import outcome, safe_ends
from fela.text import notice

MAX_ROWS_SHOWN = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument(
        "cases", nargs="+", type=Path, metavar="CASE", help="case files, or saved results"
    )
    add_out_option(
        parser,
        "the CSV, or a folder for sweep.csv; run again to resume "
        "(default: the first case's name with -sweep.csv)",
        "FILE",
    )
    add_vary_options(parser)
    add_decide_option(parser)
    add_study_options(parser, quantity=True)


def run(args: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    from fela.studies import sweep
    from fela.studies.sweeps import FORMAT, UnsavedWarning, pending_files

    out = args.out or Path(f"{stem_of(args.cases[0])}-sweep.csv")
    if out.suffix.lower() != ".csv":
        out /= "sweep.csv"
    points = [point for case in args.cases for point in varied_cases(case, args)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UnsavedWarning)
        records = sweep(points, out=out, **study_options(args))
    unsaved = [str(warning.message) for warning in caught if warning.category is UnsavedWarning]
    print_warnings(
        str(warning.message) for warning in caught if warning.category is not UnsavedWarning
    )
    warn_once(records, points)
    if not unsaved and (pending := pending_files(out)):
        print_warnings([notice("csv-outdated", file=str(out))])
        out = pending[-1]
    if args.json:
        cases = [
            record.to_dict()
            | {"safe_end": record.safe_end, "assumes": record.assumes or None}
            | {"notices": [warning.to_dict() for warning in record.notices]}
            for record in records
        ]
        print_json({"format": FORMAT, "file": None if unsaved else str(out), "cases": cases})
    else:
        quantity = next((record.quantity for record in records if record.ok), "result")
        shown = records if unsaved else records[:MAX_ROWS_SHOWN]
        print_table(["case", quantity], ([record.name, outcome(record)] for record in shown))
        say("\n".join(["", *safe_ends(records)]))
        if not unsaved:
            say(f"{f'All {len(records)} are saved' if shown != records else 'Saved'} in {out}")
    if unsaved:
        raise AnalysisError(unsaved[0])
    check_failures([record for record in records if not record.ok], len(records))
    return 0
