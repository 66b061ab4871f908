"""This module finds a cache folder for a read-only installation, even with no home folder."""

import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def cache_folders() -> Iterator[Path]:
    """Yield the user's cache folder, and then a temporary one.

    Neither need be writable or exist.
    """
    if (user_cache := _users_cache()) is not None:
        yield user_cache / "fela"
    if (temporary := private_temporary_folder()) is not None:
        yield temporary


def private_temporary_folder() -> Path | None:
    """Return a temporary folder that is the same from run to run, or None if it is unsafe.

    The folder holds compiled code, so it is used only if nobody else can write to it.
    """
    with suppress(OSError):
        if sys.platform == "win32":  # where each user has a separate temporary folder
            return Path(tempfile.gettempdir(), "fela-cache")
        folder = Path(tempfile.gettempdir(), f"fela-cache-{os.geteuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if stat.S_ISDIR(status.st_mode) and status.st_uid == os.geteuid():
            return None if status.st_mode & 0o022 else folder
    return None


def redirect_library_caches() -> None:
    """Point Matplotlib and fontconfig to a temporary cache if there is no writable home folder.

    Otherwise they print warnings and scan the fonts on every run.
    """
    if sys.platform == "win32":
        return
    home = Path(os.path.expanduser("~"))
    homeless = not (home.is_absolute() and os.access(home, os.W_OK))
    if homeless and (folder := private_temporary_folder()) is not None:
        os.environ.setdefault("XDG_CACHE_HOME", str(folder))
        os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))


def _users_cache() -> Path | None:
    if named := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(named)
    home = os.path.expanduser("~")
    if not os.path.isdir(home):
        return None
    return Path(home, "Library/Caches" if sys.platform == "darwin" else ".cache")
