"""The cache has one file for each kernel and signature, named by the kernel's fingerprint."""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np

from fela.solver.kernel_cache.fingerprint import digest, fingerprint, spelt_type
from fela.system import cache_folders, write_atomically

CHECKSUM = b"\nsha256="
"""A file ends with this and its checksum, since damaged machine code would crash the process."""


class KernelCache:
    """Reads from any of its folders, and writes to the first that allows it, if one does.

    It relies on numba's private names. If they change or a file is damaged, the kernel is compiled.
    """

    cache_path = None

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler import CompileResult

            target_context.refresh()
            name = "-".join(self._name(sig))
            for folder in self._folders():
                with suppress(Exception):
                    content, _, checksum = (folder / name).read_bytes().partition(CHECKSUM)
                    if checksum in (b"", _checksum(content)):  # a release wrote none
                        return CompileResult._rebuild(target_context, *pickle.loads(content))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(Exception):
            self._save(sig, cres)

    def flush(self) -> None:
        """Does nothing when numba recompiles, as a changed kernel has another file."""

    def is_empty(self) -> bool:
        """Says whether this kernel, as its source now is, has yet to be compiled."""
        with suppress(Exception):
            kernel, source, _ = self._name(())
            return not any(any(folder.glob(f"{kernel}-{source}-*")) for folder in self._folders())
        return True

    def _save(self, sig: Any, cres: Any) -> None:
        from numba.core.serialize import dumps

        if cres.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        kernel, source, variant = self._name(sig)
        content = dumps(cres._reduce())
        content += CHECKSUM + _checksum(content)
        for folder in self._folders():
            with suppress(OSError):
                write_atomically(folder / f"{kernel}-{source}-{variant}", content)
                for path in folder.glob(f"{kernel}-*.kernel"):
                    if path.name.split("-")[1] != source:
                        path.unlink(missing_ok=True)
                return

    def _name(self, signature: Any) -> tuple[str, str, str]:
        function, (major, minor) = self._kernel.py_func, sys.version_info[:2]
        variant = digest(
            [spelt_type(kind) for kind in getattr(signature, "args", signature)],
            self._kernel.targetctx.codegen().magic_tuple(),  # the processor
            (numba.__version__, np.__version__),
            [os.environ.get(f"NUMBA_{name}") for name in ("BOUNDSCHECK", "OPT", "DEBUGINFO")],
        )
        kernel = f"{function.__module__.rpartition('.')[2]}.{function.__name__}.py{major}{minor}"
        return kernel, fingerprint(self._kernel), f"{variant}.kernel"

    def _folders(self) -> Iterator[Path]:
        source = Path(self._kernel.py_func.__code__.co_filename).absolute().parent
        subfolder = f"{source.name}-{digest(str(source))}"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            yield Path(chosen, subfolder)
        else:
            yield source / "__pycache__"
        for folder in cache_folders():
            yield folder / subfolder


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
