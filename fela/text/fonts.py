"""This module finds fonts for users' text, which may be in any script."""

import warnings
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from matplotlib import font_manager, get_data_path
from matplotlib.ft2font import FT2Font

from fela.errors import InputError
from fela.text.notices import notice

PLAIN_FONT = str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))
"""The default font is DejaVu Sans, which comes with Matplotlib."""


def font_file(name: str | None) -> str:
    """Return the file of an installed font family, of a generic one, or at a given path.

    A generic family is one such as "serif". None gives the default font.
    """
    if name is None:
        return PLAIN_FONT
    if not isinstance(name, str):
        raise InputError(f"font must be the name of a font, not {name!r}")
    if Path(name).suffix.lower() in (".ttf", ".otf", ".ttc"):
        if not _has_glyphs(name, frozenset(b"0")):
            raise InputError(f"font: {name} cannot be read as a font")
        return name
    try:
        wanted = font_manager.FontProperties(family=[name])
        return str(font_manager.findfont(wanted, fallback_to_default=False))
    except ValueError:
        installed = sorted(set(font_manager.get_font_names()))
        near = get_close_matches(name, installed, 3, 0.5)
        choices = ", ".join([*near, "serif", "sans-serif"])
        raise InputError(f"font: {name!r} is not installed; try {choices} or a .ttf file") from None


def font_for(text: str, preferred: str = PLAIN_FONT) -> str | None:
    """Return the file of a font that has all the letters of `text`, if one is installed."""
    return _font_with(frozenset(ord(letter) for letter in text if letter > "~"), preferred)


def family_of(file: str) -> str:
    """Register a font file with Matplotlib, and return its family name."""
    if all(entry.fname != file for entry in font_manager.fontManager.ttflist):
        font_manager.fontManager.addfont(file)
    return FT2Font(file).family_name


def legible_text(text: str, stand_in: str) -> str:
    """Return a user's text on one line, or `stand_in` and a warning if no font can show it."""
    text = one_line(text)
    if font_for(text) is not None:
        return text
    warnings.warn(notice("no-font", text=text, stand_in=stand_in), stacklevel=2)
    return stand_in


def one_line(text: str) -> str:
    """Collapse white space, and drop the characters that cannot be printed."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


@cache
def _font_with(letters: frozenset[int], preferred: str) -> str | None:
    for path in preferred, PLAIN_FONT:
        if _has_glyphs(path, letters):
            return path
    installed = sorted(font_manager.findSystemFonts(), key=lambda path: ("Bold" in path, path))
    usable = (path for path in installed if "LastResort" not in path)  # its letters are boxes
    return next((path for path in usable if _has_glyphs(path, letters)), None)


def _has_glyphs(path: str, letters: frozenset[int]) -> bool:
    try:
        return all(map(FT2Font(path).get_char_index, letters))
    except (OSError, RuntimeError):  # a font that FreeType cannot open
        return False
