"""This module reads users' files as bytes and as text, whatever program saved them."""

import codecs
import re
import unicodedata
from contextlib import suppress
from os import PathLike
from pathlib import Path

from analytic.errors import InputError
from analytic.site.checks import suggestion
from fela.tables.exchange_formats import refuse_exchange_format

MAX_BYTES = 5_000_000
_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)


def read_bytes(path: str | PathLike[str]) -> bytes:
    """Read a file of up to `MAX_BYTES`, or raise an input error that says why not."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError("is a folder, not a file")
        with file.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"no such file{suggestion(file.name, _neighbours(file))}") from None
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error)) from None
    refuse_exchange_format(data, file.suffix)
    if len(data) > MAX_BYTES:
        raise InputError(
            f"the file is over the limit of {MAX_BYTES / 1e6:g} MB; keep only the rows and "
            "columns that are needed, with fewer digits"
        )
    return data


def _neighbours(file: Path) -> list[str]:
    with suppress(OSError):
        return [other.name for other in file.parent.iterdir() if other.is_file()]
    return []


def decode_text(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text with line feeds for line ends, and the encoding if it had to be guessed."""
    known = encoding or _unicode_form(data)
    guess = None
    if not known and _mostly_utf8(data):
        known, data = "utf-8", data.decode("utf-8", "replace").encode()
        guess = "UTF-8 with a stray byte"
    elif not known:
        guess = "GB18030" if _reads_as_chinese(data) else "Windows-1252"
    try:
        text = data.decode(known or guess or "")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        raise InputError(f"cannot be read as {known or guess} text; save it as UTF-8") from None
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")  # marks and padding of old programs
    if "\x00" in text:
        raise InputError("is not a text file")
    text = re.sub(r"\r+\n|\r", "\n", text)
    if fenced := re.fullmatch(r"(\s*)```\w*(\n.*\n)```\s*", text, re.DOTALL):  # copied from a page
        text = fenced[1] + fenced[2]
    return unicodedata.normalize("NFC", text), guess


def _unicode_form(data: bytes) -> str | None:
    """Return the Unicode encoding of the data, or None if they have none."""
    for marks, name in _MARKS:
        if data.startswith(marks):
            return name
    even, odd = (data.rstrip(b"\0")[start::2].count(0) for start in (0, 1))
    if abs(even - odd) > len(data) / 8:  # UTF-16 with no mark: digits have a zero byte
        return "utf-16-be" if even > odd else "utf-16-le"
    with suppress(UnicodeError):
        data.decode("utf-8")
        return "utf-8"
    return None


def _mostly_utf8(data: bytes) -> bool:
    """Return whether the data are UTF-8 with a few stray bytes.

    Decoding them is safe, since a spoilt character makes a number or a header invalid.
    """
    foreign = re.findall(r"[^\x00-\x7f]", data.decode("utf-8", "replace"))
    return 4 * foreign.count("\ufffd") < len(foreign)


def _reads_as_chinese(data: bytes) -> bool:
    """Return whether the data are plausible Chinese text in GB18030.

    Western accents often decode as GB18030 too, but into rare ideographs inside Latin words.
    """
    try:
        text = data.decode("gb18030")
    except UnicodeError:
        return False
    votes = 0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        character, at = match.group(), match.start()
        common = bool(character.encode("gb2312", "ignore"))
        if unicodedata.category(character) == "Lo":
            plausible = common and not re.search("[a-z]", text[max(at - 1, 0) : at + 2])
        else:
            plausible = common or len(character.encode("gb18030")) == 4
        votes += 1 if plausible else -1
    return votes > 0
