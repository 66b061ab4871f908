"""This module parses an input file into keywords, each with its parameters and data lines."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from analytic.errors import InputError
from analytic.site.checks import located
from fela.usermesh.formats.abaqus.vocabulary import FLAGS, full_keyword, full_parameters, squeezed
from fela.usermesh.formats.text import content_of, decoded, printable

MAX_FILES = 1000


@dataclass
class Keyword:
    """A keyword is a line with its data. Names are in full lower case; `title` is as written."""

    name: str
    title: str
    parameters: dict[str, str]
    place: str
    lines: list[str] = field(default_factory=list)

    def required(self, parameter: str) -> str:
        if not self.parameters.get(parameter):
            raise InputError(f"{parameter}= is missing")
        return self.parameters[parameter]

    def rows(self) -> Iterator[list[str]]:
        return map(fields, self.lines)


def keywords(path: Path) -> Iterator[Keyword]:
    """Yield the keywords of an input file and of the files that it includes."""
    current = None
    for place, line in _lines(path, path.parent, (), []):
        if line.startswith("*"):
            if current is not None:
                yield current
            current = _keyword(line, place)
        elif current is not None:
            current.lines.append(line)
    if current is not None:
        yield current


def included_files(path: Path) -> list[Path]:
    """Return the files that an input file includes or takes its data from, at any depth."""
    read: list[Path] = []
    if re.search(r"(?im)(^|,)\s*i[nput\s]*=", decoded(content_of(path))):  # INPUT=, or a prefix
        deque(_lines(path, path.parent, (), read), maxlen=0)
    return read[1:]


def fields(line: str) -> list[str]:
    """Split a line at the commas outside quotes. A trailing comma starts no field."""
    parts = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(",")
    parts = [part.replace('"', "").strip() for part in parts]
    while parts and not parts[-1]:
        parts.pop()
    return parts


def parse_id(text: str) -> int:
    """Parse the number of a node or an element."""
    if not (text.isascii() and text.isdigit() and len(text) < 18):
        raise InputError(f"{printable(text)!r} is not the number of a node or an element")
    return int(text)


def parse_real(text: str) -> float:
    """Parse a number, which may have Fortran's exponent D. An empty field is 0."""
    try:
        return float(text.lower().replace("d", "e") or 0)
    except ValueError:
        hint = "; write out the values of any *Parameter" if "<" in text else ""
        raise InputError(f"{printable(text)!r} is not a number{hint}") from None


def _keyword(line: str, place: str) -> Keyword:
    title, *rest = fields(line)
    with located(f"{printable(title)} on {place}"):
        name = full_keyword(title[1:])
        return Keyword(name, printable(title), full_parameters(name, rest), place)


def _is_parameters(line: str) -> bool:
    """Return whether a line after a trailing comma holds more parameters, rather than data."""
    first = squeezed(line.partition(",")[0])
    return "=" in line or any(first and flag.startswith(first) for flag in FLAGS)


def _lines(
    path: Path, home: Path, within: tuple[Path, ...], read: list[Path]
) -> Iterator[tuple[str, str]]:
    """Yield each line with its place, skipping comments and expanding includes."""
    read.append(path)
    lines = [line.strip() for line in decoded(content_of(path)).split("\n")]
    for number, line in enumerate(lines):
        if not line or line.startswith("**"):
            continue
        if not line.startswith("*"):
            yield "", line
            continue
        for later in range(number + 1, len(lines)):  # a keyword may go on after a comma
            if not lines[later] or lines[later].startswith("**"):
                continue
            if lines[later][0] == "*" or not (line.endswith(",") and _is_parameters(lines[later])):
                break
            line, lines[later] = line + lines[later], ""
        place = f"line {number + 1}" + (f" of {path.name!r}" if within else "")
        keyword = _keyword(line, place)
        if keyword.name != "include":
            yield place, line
        if keyword.name == "include" or "input" in keyword.parameters:
            with located(f"{keyword.title} on {place}"):
                name = keyword.required("input").replace("\\", "/").replace("\0", "")
                other = next(
                    (p for p in (home / name, path.parent / name) if p.exists()), home / name
                )
                if other.resolve() in (*within, path) or len(read) > MAX_FILES:
                    raise InputError(f"{name!r} includes itself, or there are too many files")
                yield from _lines(other.resolve(), home, (*within, path), read)
