"""`fela bounds CASE`, and `fela bounds DIR` to go on from a saved result."""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import Any

import fela
from fela.cli.compiling import announce_compilation
from fela.cli.options import add_bounds_options, add_json_option, bounds_options
from fela.cli.printing import note, print_json, print_warnings
from fela.cli.summary import print_summary, step_line, tighter_in
from fela.errors import InputError
from fela.preprocessing.sources import opened, saved_folder
from fela.result.history import bracket_in
from fela.storage.folder import is_saved
from fela.storage.index import read_index
from fela.storage.loading import damage_in
from fela.text.wording import bracket_with_gap, format_bracket


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case",
        type=Path,
        metavar="CASE",
        help="a TOML case file, or a saved result's folder to go on from",
    )
    parser.add_argument(
        "--start",
        type=Path,
        metavar="DIR",
        help="begin on the meshes of a similar case's saved result",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="where the result is saved (default: the case's name with .fela, in this folder, "
        "or the folder that is continued)",
    )
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="replace the result in DIR; otherwise it keeps any tighter bound for the same case",
    )
    add_json_option(parser)
    add_bounds_options(parser)


def run(args: argparse.Namespace) -> int:
    folder, given = saved_folder(args.case), opened(args.case)
    saved, case = (given, given.case) if isinstance(given, fela.Result) else (None, given)
    told = (*(case.warnings if case else ()), *(damage_in(saved) if saved else ()))
    print_warnings(told)  # before the wait, while a slip is cheap to mend
    out = args.out or folder or Path(f"{args.case.stem}.fela")
    steps: list[dict[str, Any]] = list(saved.history[-1:]) if saved and out == folder else []
    if saved:
        note(f"going on from {folder}, which says {bracket_with_gap(saved.bracket.to_dict())}")

    def progress(step: dict[str, Any]) -> None:
        steps.append(step)
        note(step_line(step))

    options = bounds_options(args) | ({"start": args.start} if args.start else {})
    try:
        with announce_compilation():
            result = fela.bounds(
                given, out=out, overwrite=args.overwrite, progress=progress, **options
            )
    except KeyboardInterrupt:
        if steps and any(steps[-1]["elements"].values()):
            best = format_bracket(steps[-1]["lower"], steps[-1]["upper"])
            if not _holds(out, steps[-1]):
                note(f"the best bounds so far are {best}; they could not be saved in {out}")
            elif kept := tighter_in(out, steps[-1]):
                note(f"this run found {best}; with an earlier run's bounds, {out} holds {kept}")
            else:
                note(f"the best bounds so far, {best}, are saved in {out}")
        else:
            note("no bound had been proved yet")
        raise
    shown = told if args.json else told + result.qualifiers
    print_warnings(warning for warning in result.warnings if warning not in shown)
    if args.json:
        print_json(result.to_dict())
    else:
        print_summary(result.to_dict(), out if is_saved(result) else None, result.model)
    return 0 if result.certified and is_saved(result) else 1


def _holds(folder: Path, step: dict[str, Any]) -> bool:
    """Whether the folder has the step's bounds or tighter ones, which a full disk prevents."""
    with suppress(InputError, KeyError, TypeError):
        held, found = bracket_in(read_index(folder)), bracket_in(step)
        return held.lower >= found.lower and held.upper <= found.upper
    return False
