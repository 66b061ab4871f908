"""The commands that draw share these options and their way of printing warnings."""

import argparse
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fela.cli.options import positive_number
from fela.cli.printing import print_warnings


def add_style_options(parser: argparse.ArgumentParser) -> None:
    """Add --width, --colormap and --font."""
    add = parser.add_argument_group("for print").add_argument
    add("--width", type=positive_number, metavar="MM", help="default: 84, a column; 174 for 3D")
    add("--colormap", metavar="NAME", help="any of Matplotlib's, such as viridis or Greys")
    add("--font", metavar="NAME", help="an installed font, serif, sans-serif or a .ttf file")


def figure_keywords(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the named options and the style options as keywords, without those left unset."""
    values = {name: getattr(args, name) for name in (*names, "width", "colormap", "font")}
    return {name: value for name, value in values.items() if value is not None}


@contextmanager
def printed_warnings() -> Iterator[None]:
    """Print each warning of the block once, without Python's file name and line number."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    print_warnings(dict.fromkeys(str(warning.message) for warning in caught))
