"""This module prepares a `.geo` script, and the files that it includes, for gmsh's parser."""

import re
from pathlib import Path
from tempfile import mkdtemp

from fela.usermesh.formats.text import content_of, plain_text

_SKIPPED = rb'//[^\n]*|/\*.*?\*/|"[^"]*"'
_EXPRESSION = rb'(?:"[^"]*"|[^";])+?'
_FILE_NAME = re.compile(
    rb"(?s)%s|\b(Include\b|Merge\b|ShapeFromFile\s*(?=\())(%s)(?=;)" % (_SKIPPED, _EXPRESSION)
)
_NO_BREAK_SPACE = re.compile(rb"(?s)%s|(\xc2\xa0)" % _SKIPPED)
_CURRENT_DIRECTORY = re.compile(rb"(?s)%s|\b(CurrentDir(?:ectory)?)\b" % _SKIPPED)


def parsable(script: Path, scratch: Path) -> Path:
    """Return the script if gmsh can parse it, or else a clean copy with the same lines."""
    is_plain = all(_is_plain(content_of(path)) for path in scripts_in(script))
    if is_plain and not lacks_last_line_end(script):
        return script
    copies = {path: Path(mkdtemp(dir=scratch), path.name) for path in scripts_in(script)}
    for path, copy in copies.items():
        copy.write_bytes(_with_absolute_paths(_cleaned(content_of(path)), path.parent, copies))
    return copies[script]


def lacks_last_line_end(script: Path) -> bool:
    """Return whether a script, or one that it includes, does not end its last line.

    gmsh stops early on such a line, and silently drops its other statements.
    """
    return not all(content_of(path).endswith(b"\n") for path in scripts_in(script))


def scripts_in(script: Path) -> list[Path]:
    """Return the script and those that it includes by a literal name, at any depth."""
    scripts = [script]
    for path in scripts:
        for match in _FILE_NAME.finditer(plain_text(content_of(path))):
            other = _literal_path(match[2] or b"", path.parent)
            if (
                other
                and other.suffix.lower() == ".geo"
                and other.is_file()
                and other not in scripts
            ):
                scripts.append(other)
    return scripts


def words_in(script: Path) -> set[str]:
    """Return the identifiers in a script and its includes, outside comments and strings."""
    texts = (
        re.sub(b"(?s)" + _SKIPPED, b" ", plain_text(content_of(p))) for p in scripts_in(script)
    )
    return {word.decode() for text in texts for word in re.findall(rb"\w+", text)}


def _is_plain(content: bytes) -> bool:
    return _cleaned(content).rstrip() == content.replace(b"\r\n", b"\n").rstrip()


def _cleaned(content: bytes) -> bytes:
    """Return plain text, with ordinary spaces for the non-breaking ones of a pasted script."""
    return _NO_BREAK_SPACE.sub(lambda match: b" " if match[1] else match[0], plain_text(content))


def _literal_path(expression: bytes, folder: Path) -> Path | None:
    """Return the file that an expression names, or None if it is not a string literal."""
    literal = re.fullmatch(rb'\s*"([^"\0]+)"\s*', expression)
    return (folder / literal[1].decode(errors="replace")).resolve() if literal else None


def _with_absolute_paths(text: bytes, folder: Path, copies: dict[Path, Path]) -> bytes:
    """Make a script's file names absolute, since its copy lies in another folder."""
    home = b'"%s/"' % folder.as_posix().encode()

    def anchor(match: re.Match[bytes]) -> bytes:
        if match[1] is None:
            return match[0]
        if (other := _literal_path(match[2], folder)) in copies:
            return b'%s "%s"' % (match[1], copies[other].as_posix().encode())
        name = re.sub(rb"(?s)^\s*\((.*)\)\s*$", rb"\1", match[2]).replace(b"\n", b" ")
        beside = b"StrCat(%s, %s)" % (home, name)
        choice = b"StrChoice(FileExists(%s), %s, %s)" % (beside, beside, name)
        return match[1] + (b"(%s)" if match[1].startswith(b"Shape") else b" %s") % choice

    text = _CURRENT_DIRECTORY.sub(lambda match: home if match[1] else match[0], text)
    return _FILE_NAME.sub(anchor, text)
