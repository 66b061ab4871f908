"""The commands sweep, calibrate and compare share these options and progress lines."""

import argparse
import time
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analytic.site.checks import located
from fela.cli.compiling import COMPILING, is_first_run
from fela.cli.options import add_bounds_options, add_json_option, bounds_options, whole_number
from fela.cli.printing import note, print_warnings
from fela.errors import AnalysisError, InputError
from fela.studies.sweeps import distinct_warnings, outcome

if TYPE_CHECKING:
    from fela.studies import Point, Progress, Record


def add_study_options(parser: argparse.ArgumentParser, *, quantity: bool = False) -> None:
    """Add the options that say where a study's cases run, and how each is bounded."""
    add_json_option(parser)
    group = parser.add_argument_group("how to run the cases")
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "--workers",
        type=whole_number(0),
        metavar="N",
        help="cases at once (default: half the cores, as a case uses two; 0: in this process)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group.add_argument(
        "--keep", type=Path, metavar="DIR", help="save each full result there, to verify or view"
    )
    add_bounds_options(parser, quantity=quantity)


def study_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the options of `add_study_options` as keywords for `fela.sweep`."""
    return {
        "workers": args.workers,
        "scheduler": args.scheduler,
        "keep": args.keep,
        "progress": ProgressLines(),
        **bounds_options(args),
    }


def add_vary_options(parser: argparse.ArgumentParser) -> None:
    """Add --vary and --table."""
    add = parser.add_argument_group("what to vary").add_argument
    add(
        "--vary",
        action="append",
        default=[],
        metavar="FIELD=VALUES",
        help="such as trench.length=2,4,6 or layers.1.cohesion=10:30:5 (from:to:step); "
        "repeat it for a grid",
    )
    add("--table", type=Path, metavar="FILE", help="CSV or xlsx: a column a field, a row a case")


def varied_cases(case: Path, args: argparse.Namespace) -> list["Point"]:
    """Return the variants of a case that --vary and --table ask for, and print their warnings."""
    from fela.studies import vary

    grid: dict[str, list[Any]] = {}
    for text in args.vary:
        field, equals, values = (part.strip() for part in text.partition("="))
        if not (field and equals and values):
            raise InputError(f"--vary: write FIELD=VALUES, as in trench.length=2,4,6, not {text!r}")
        if field in grid:
            raise InputError(f"--vary: {field} is given twice")
        with located(f"--vary {field}"):
            grid[field] = _parse_values(field, values)
    points = vary(case, grid, table=args.table)
    print_warnings(dict.fromkeys(w for point in points if point.case for w in point.case.warnings))
    return points


def _parse_values(field: str, text: str) -> list[Any]:
    """Parse the values of one --vary option, which are a list or a range FROM:TO:STEP."""
    from fela.studies.sweeps import check_size, is_text_field, parse_value

    if ":" not in text or is_text_field(field):
        return [parse_value(field, item) for item in text.split(",") if item.strip()]
    try:
        start, stop, step = map(Decimal, text.split(":"))
        count = int((stop - start) / step) + 1 if (stop - start) / step >= 0 else 0
    except (ValueError, ArithmeticError):
        raise InputError(f"a range is FROM:TO:STEP, as in 2:8:0.5, not {text!r}") from None
    check_size(count)
    return [parse_value(field, str(start + number * step)) for number in range(count)]


class ProgressLines:
    """This callback prints a line on standard error for each finished case."""

    def __call__(self, progress: "Progress") -> None:
        left = progress.total - progress.done
        print_warnings(progress.notes)
        if (record := progress.record) is None:
            self._start, self._before = time.monotonic(), progress.done
            note(f"{progress.total} case{'s' * (progress.total > 1)}, {left or 'none'} to solve")
            if left and is_first_run():
                note(COMPILING)
            return
        line = f"[{progress.done}/{progress.total}] {record.name}: {outcome(record)}"
        if record.seconds is not None:
            line += f", {_format_duration(record.seconds)}"
        if left:
            pace = (time.monotonic() - self._start) / (progress.done - self._before)
            line += f"; about {_format_duration(pace * left)} left"
        note(line)


def check_failures(failed: Sequence["Record"], total: int) -> None:
    """Raise an error if any case failed, which sets the exit status after the output."""
    if failed:
        bad_input = len(failed) == total and all(row.status == "invalid" for row in failed)
        raise (InputError if bad_input else AnalysisError)(
            f"{len(failed)} of {total} cases gave no bounds; {failed[0].name}: {failed[0].message}"
        )


def warn_once(records: Iterable["Record"], points: Iterable[Any]) -> None:
    """Print each of the records' warnings once, except those that `varied_cases` has printed."""
    seen = {w for point in points if getattr(point, "case", None) for w in point.case.warnings}
    print_warnings(distinct_warnings(records, seen))


def _format_duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
