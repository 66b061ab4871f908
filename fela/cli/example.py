"""`fela example [NAME]` prints a commented case file, or lists the examples."""

import argparse

from fela.cli.printing import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument("name", nargs="?", metavar="NAME", help="leave out to list them")


def run(args: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    from fela.case import example_names, example_text

    if args.name is not None:
        say(example_text(args.name).rstrip())
        return 0
    names = example_names()
    for name in names:
        summary = example_text(name).partition("\n")[0].removeprefix("# ")
        say(f"{name:{max(map(len, names))}}  {summary}")
    return 0
