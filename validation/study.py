"""What the studies share: solving in parts, reading saved rows, and publishing with a verdict."""

import argparse
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from fela.cli.printing import note, say
from fela.cli.study_options import add_study_options, study_options
from fela.errors import AnalysisError, InputError
from fela.studies import Point, Record, load_sweep, sweep
from fela.studies.sweeps.keys import case_key

RESULTS = Path(__file__).parent / "results"
Solved = list[tuple[Point, Record]]


def commands(
    description: str | None, folder: str
) -> tuple[argparse.ArgumentParser, argparse.ArgumentParser, argparse.ArgumentParser]:
    """The parser, and those of its commands `run` and `report`."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    choice = parser.add_subparsers(dest="command", required=True)
    run = choice.add_parser("run", help="solve what is missing, or wider than --gap")
    report = choice.add_parser("report", help="tables and plots from the saved rows; no solving")
    for command in (run, report):
        command.add_argument("--results", type=Path, default=RESULTS / folder, metavar="DIR")
    add_study_options(run)
    return parser, run, report


def exit_status(action: Callable[[], int]) -> int:
    try:
        return action()
    except (InputError, AnalysisError) as error:
        note(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        note("interrupted; the finished cases are saved")
        return 130


def solved(points: Iterable[Point], path: Path) -> Solved:
    """The points that have certified bounds in the CSV, for the case as it is defined today."""
    records = load_sweep(path) if path.exists() else []
    saved = {(row.name, row.case_key): row for row in records if row.ok and row.certified}
    return [
        (point, saved[key])
        for point in points
        if point.case and (key := (point.name, case_key(point.case))) in saved
    ]


def solve(points: Sequence[Point], path: Path, args: argparse.Namespace) -> int:
    """Other rows stay. So does a row that meets --gap, whatever options it was solved with."""
    if not points:
        raise InputError("no case of the study matches that choice")
    done = {point.name for point, row in solved(points, path) if gap(row) <= (args.gap or 0)}
    say(f"{len(done)} of {len(points)} cases meet the gap already")
    rest = [point for point in points if point.name not in done]
    records = sweep(rest, out=path, append=True, **study_options(args)) if rest else []
    return int(not all(record.ok and record.certified for record in records))


def gap(record: Record) -> float:
    return math.inf if record.gap_percent is None else record.gap_percent


def cost(record: Record) -> list[str]:
    """The cells under COST."""
    figures = (record.seconds, record.peak_memory_mb)
    depth = "" if record.mechanism_depth is None else f"{record.mechanism_depth:.1f}"
    return [f"±{gap(record):.2f}%", *("" if f is None else f"{f:.0f}" for f in figures), depth]


COST = ("gap", "seconds", "peak MB", "mechanism depth, m")


def caveats(points: Sequence[Point], found: Solved) -> str:
    """What a reader must know before quoting the table."""
    names = {point.name for point, _ in found}
    lines = [f"- {record.name}: {text}" for _, record in found for text in record.cautions]
    if missing := [point.name for point in points if point.name not in names]:
        lines.append(f"- No certified bounds yet: {'; '.join(missing)}")
    return "\n".join(lines)


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |".replace("*", r"\*") for line in lines)


def publish(path: Path, parts: Iterable[str]) -> None:
    text = "\n\n".join(filter(None, parts)) + "\n"
    path.write_text(text, encoding="utf-8")
    say(text)


def publish_checked(path: Path, parts: Iterable[str], check: str, faults: Sequence[str]) -> int:
    """Publishes a study with its check and what failed it, and returns the exit status."""
    outcome = "It failed:" if faults else "It passed."
    publish(path, [*parts, f"**Check.** {check} {outcome}", "\n".join(f"- {x}" for x in faults)])
    return int(bool(faults))
