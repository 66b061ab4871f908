"""This module reads a TOML file, and undoes what Windows and word processors do to it."""

import re
import tomllib
from os import PathLike
from typing import Any

from analytic.errors import InputError
from analytic.site.checks import located
from fela.tables import decode_text, read_bytes

_TYPOGRAPHY = str.maketrans("“”„‘’−–＝［］，＃\u00a0\u202f\u3000", '"""\'\'--=[],#   ', "\u200b")
_FILE_NAME = re.compile(r'^([ \t]*(?:\w+\.)?(?:table|file)[ \t]*=[ \t]*")([^"\n]*)', re.MULTILINE)
_HINTS = (
    (r"=\s*-?\d+,\d", "write decimals with a point and no thousands separator"),
    (r"=\s*-?(\.\d|\d+\.(\s|$))", "write a digit on both sides of the decimal point"),
    (r"=\s*-?[\d.]+\s*[a-df-zA-DF-Z°]", "write the number with no unit"),
    (r"=\s*(True|False|TRUE|FALSE)", "write true and false in lower case"),
    (r"=\s*(?!true|false)[^\W\d]", "put text in quotes"),
    (r"=\s*(#|$)", "the value is missing"),
    (r'=\s*".*\\', "put text with a backslash in single quotes"),
    (r"^\s*\[layers\]", "head each layer with [[layers]]"),
)


def read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """Return the data of a TOML file."""
    return read_document(path)[0]


def read_document(path: str | PathLike[str]) -> tuple[dict[str, Any], str | None]:
    """Return the data of a TOML file, and its code page if that had to be guessed."""
    with located(str(path)):
        data = read_bytes(path)
        if data.startswith(b"PK\x03\x04"):
            raise InputError("is a workbook or archive; a case file is TOML (see `fela example`)")
        text, guess = decode_text(data)
        if not text.strip():
            raise InputError("is empty; `fela example vaterland` prints a case to start from")
        text = _FILE_NAME.sub(_forward_slashes, text)
        try:
            if not _parses(text):
                text = "\n".join(map(_plain_typography, text.split("\n")))
            return tomllib.loads(text), guess
        except (ValueError, RecursionError) as error:
            raise InputError(_explain(error, text)) from None


def _forward_slashes(match: re.Match[str]) -> str:
    """Turn the backslashes in a file's name into slashes, so that none is read as an escape."""
    return match[1] + re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})", "/", match[2])


def _parses(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _plain_typography(line: str) -> str:
    """Replace curly quotes, dashes and wide characters in a line that does not parse."""
    return line if line.isascii() or _parses(line) else line.translate(_TYPOGRAPHY)


def _explain(error: Exception, text: str) -> str:
    """Return the message of a TOML error, with the offending line and a hint."""
    message = f"not valid TOML: {error}"
    place = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    line = line.strip()[:120]
    hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
    if "overwrite" in message or "twice" in message:
        hint = hint or "; this key or section is given twice"
    return f"{message} in `{line}`{hint}"
