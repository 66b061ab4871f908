"""`fela verify DIR`."""

import argparse
from pathlib import Path

import fela
from fela.certificate.proved_bounds import Bracket
from fela.cli.options import add_json_option
from fela.cli.printing import print_json, say
from fela.preprocessing.sources import saved_folder
from fela.storage.index import read_index
from fela.text.wording import bracket_with_gap, safe_end_sentence


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a result of `fela bounds`")
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    folder = saved_folder(args.folder) or args.folder
    check = fela.verify(folder)
    if args.json:
        keys = ("ok", "lower", "upper", "problems", "residuals", "qualifiers")
        print_json({key: getattr(check, key) for key in keys})
    elif check.ok:
        proved = Bracket(check.lower, check.upper)
        bounds = {**proved._asdict(), "gap_percent": proved.gap_percent}
        say(f"verified: the saved fields prove {bracket_with_gap(bounds)}")
        say(safe_end_sentence(read_index(folder)["quantity"]))
        for sentence in check.qualifiers:
            say(sentence)
    else:
        say("NOT verified: the saved fields do not prove what the result claims")
        for problem in check.problems:
            say(f"  {problem}")
    return 0 if check.ok else 1
