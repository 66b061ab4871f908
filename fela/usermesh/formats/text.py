"""This module reads the bytes of a mesh file, and decodes its text however it was saved."""

import codecs
import re
from pathlib import Path

from analytic.errors import InputError

MAX_BYTES = 500_000_000
MAX_REASON = 300


def content_of(path: Path) -> bytes:
    """Return the bytes of a file, or raise an input error that says why it cannot be read."""
    try:
        if not path.is_file():
            raise InputError("it is a folder" if path.is_dir() else f"there is no file {path}")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None


def plain_text(content: bytes) -> bytes:
    """Remove byte-order marks, recode UTF-16 and UTF-32, and end lines with line feeds.

    Binary data are returned unchanged.
    """
    if encoding := _wide_encoding(content):
        content = content.decode(encoding, "replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    if b"\0" in content:
        return content
    return b"\n".join([*content.removesuffix(b"\x1a").splitlines(), b""])


def decoded(content: bytes) -> str:
    """Decode text as UTF-8, or else as Windows-1252, which mostly affects comments."""
    content = plain_text(content)
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def in_utf8(content: bytes) -> bytes:
    """Recode text as UTF-8. Binary data are returned unchanged."""
    content = plain_text(content)
    return content if re.search(rb"[\0-\x08]", content) else decoded(content).encode()


def printable(reason: object) -> str:
    """Put a library's message or a file's text on one line that is safe for a terminal."""
    line = " ".join(str(reason).split())[:MAX_REASON]
    return "".join(letter if letter.isprintable() else "?" for letter in line)


def _wide_encoding(content: bytes) -> str | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = content[:16:2], content[1:16:2]
    if all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if all(odd) and not any(even) else None
