"""`fela report DIR` writes a saved result as one HTML page."""

import argparse
from pathlib import Path

from fela.cli.figure_options import printed_warnings
from fela.cli.options import add_out_option
from fela.cli.printing import print_warnings, say
from fela.errors import AnalysisError
from fela.preprocessing import as_result, saved_folder
from fela.text import notice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument("folder", type=Path, metavar="DIR", help="a result of `fela bounds`")
    add_out_option(parser, "the page to write (default: DIR/report.html)", "FILE")
    parser.add_argument(
        "--no-pictures", action="store_true", help="leave out the mechanism's pictures"
    )


def run(args: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    from fela.output import report
    from fela.storage import damage_warnings

    result, folder = as_result(args.folder), saved_folder(args.folder) or args.folder
    print_warnings(damage_warnings(result))
    with printed_warnings():
        path = report(result, args.out or folder / "report.html", pictures=not args.no_pictures)
    if not args.no_pictures:
        _warn_if_no_opengl()
    say(f"saved {path}")
    return 0


def _warn_if_no_opengl() -> None:
    from fela.output import require_opengl

    try:
        require_opengl()
    except AnalysisError as error:
        print_warnings([notice("no-3d-pictures", error=str(error))])
