"""This module writes files atomically, locks folders, and writes CSV that is safe to open."""

import codecs
import csv
import errno
import io
import json
import os
import secrets
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from locket import LockError, lock_file

from fela.errors import InputError, UnwritableError

# A spreadsheet runs a cell that starts with one of these; an apostrophe in front keeps it text.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")

LOCK = ".lock"

RETRY_PAUSES = 0.05, 0.1, 0.2, 0.4, 0.8
"""These are pauses in seconds, as Windows cannot replace a file that a program has open."""


def require_writable_folder(folder: Path) -> None:
    """Make the folder and try writing in it, so that any refusal comes before the work."""
    with _as_unwritable_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        probe = _temporary_path(folder)
        probe.touch()  # os.access knows nothing of Windows' access lists or of network shares
    _discard(probe)


def require_writable_file(path: Path) -> None:
    """Raise `UnwritableError` if the path is a folder, or if its folder cannot be written."""
    if os.path.isdir(path):
        raise UnwritableError(f"cannot write {path}: it is a folder; give the name of a file")
    require_writable_folder(path.parent)


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Lock a folder for one writer, and raise `InputError` at once if another has it.

    The system frees the lock of a killed process. On a drive with no locks, nothing is held.
    """
    path = folder.resolve() / LOCK
    with ExitStack() as held:
        try:
            while not _try_lock(path, held):
                pass
        except LockError:
            raise InputError(
                f"{folder} is in use: another run of fela is saving its results there; "
                "wait for it to end, or choose another folder"
            ) from None
        except OSError as error:
            if error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                _discard(path)
            else:
                with _as_unwritable_errors(folder):
                    raise
        yield


def _try_lock(path: Path, held: ExitStack) -> bool:
    """Take the lock, and return False if its last holder has removed the file meanwhile."""
    with ExitStack() as attempt, path.open("ab") as opened:
        if sys.platform == "win32":  # there a file cannot be removed while anyone has it open
            attempt.callback(_discard, path)
        attempt.enter_context(lock_file(str(path), timeout=0))
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(opened.fileno()), path.stat()):
                attempt.callback(_discard, path)
                held.push(attempt.pop_all())
                return True
    return False


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write bytes, or text as UTF-8. If the writing fails, an earlier file stays as it was."""
    require_writable_file(path)
    draft = _temporary_path(path.parent)
    try:
        with _as_unwritable_errors(path.parent), draft.open("wb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        _replace(path, draft)
    finally:
        _discard(draft)


def _discard(path: Path) -> None:
    with suppress(OSError):  # it is gone, or a virus scanner has it open
        path.unlink()


def _temporary_path(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(4)}.tmp"  # short, as Windows limits a path's length


def _replace(path: Path, draft: Path) -> None:
    for pause in RETRY_PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return os.replace(draft, path)
        time.sleep(pause)
    try:
        os.replace(draft, path)
    except PermissionError:
        raise UnwritableError(
            f"cannot write {path}: it is read-only, or open in another program such as Excel"
        ) from None
    except OSError as error:
        raise UnwritableError(f"cannot write {path}: {_cause(error)}") from None


@contextmanager
def _as_unwritable_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise UnwritableError(f"{folder} cannot be a folder: a file is in the way") from None
    except OSError as error:
        raise UnwritableError(
            f"cannot write in the folder {folder.absolute()}: {_cause(error)}; choose another place"
        ) from None


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def write_json(path: Path, data: Mapping[str, object]) -> None:
    """Write strict JSON, in which a number that is not finite becomes null."""
    strict = json.loads(json.dumps(data), parse_constant=lambda _: None)
    write_atomically(path, json.dumps(strict, indent=2) + "\n")


def csv_text(rows: Iterable[Mapping[str, object]], columns: Iterable[str] | None = None) -> str:
    """Return the rows as CSV, with every digit. The columns default to the rows' keys."""
    rows = list(rows)
    header = list(columns or dict.fromkeys(key for row in rows for key in row))
    text = _line(header) + "".join(_line(map(row.get, header)) for row in rows)
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to read UTF-8


def write_csv(
    path: Path, rows: Iterable[Mapping[str, object]], columns: Iterable[str] | None = None
) -> None:
    """Write the rows atomically, as `csv_text` gives them."""
    write_atomically(path, csv_text(rows, columns))


def append_csv(path: Path, rows: Iterable[Mapping[str, object]], columns: Sequence[str]) -> bool:
    """Append rows to a file that `write_csv` wrote with these columns, and return whether it did.

    If the file is another one by now, or cannot be written, it stays as it was.
    """
    content = "".join(_line(map(row.get, columns)) for row in rows).encode()
    header = _line(columns).encode()
    starts = (codecs.BOM_UTF8 + header, *([header] if content.isascii() else []))
    with suppress(OSError), path.open("r+b", buffering=0) as stream:
        start, end = stream.read(len(starts[0])), stream.seek(-1, os.SEEK_END) + 1
        if start.startswith(starts) and stream.read(1) == b"\n":
            with suppress(OSError):
                if stream.write(content) == len(content):
                    os.fsync(stream.fileno())
                    return True
            stream.truncate(end)  # a full disk must not leave half a row
    return False


def read_csv(path: Path) -> list[dict[str, str]]:
    """Return the rows that `write_csv` wrote, with each cell as text."""
    stream = io.StringIO(path.read_bytes().decode("utf-8-sig"), newline="")
    lines = [[cell.removeprefix("'") for cell in line] for line in csv.reader(stream) if line]
    return [dict(zip(lines[0], line, strict=True)) for line in lines[1:]]


def _line(cells: Iterable[object]) -> str:
    return ",".join(map(_cell, cells)) + "\n"


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(float(value)) if isinstance(value, float) else str(value)
    text = str(value)
    if text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    # Semicolons and tabs part the cells in some locales.
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"\t\r\n') else text
