"""A kernel's fingerprint digests all that the compiler builds in: code, callees and constants.

Line numbers and comments are no part of it, so an edit costs only the kernels that it changes.
"""

import hashlib
import inspect
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted


def fingerprint(kernel: Any) -> str:
    package = kernel.py_func.__module__.partition(".")[0]
    return digest(*_Reader(package).parts(kernel, ()))


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def spelt_type(kind: Any) -> object:
    """Describes a numba type, with the field names that numba's name for a named
    tuple leaves out.
    """
    if issubclass(type(kind), types.BaseTuple):
        return str(kind), getattr(kind, "fields", ()), [spelt_type(part) for part in kind.types]
    return str(kind)


class _Reader:
    """Follows names through one package. Libraries count by their versions alone."""

    def __init__(self, package: str) -> None:
        self._package = package
        self._seen: dict[object, int] = {}

    def parts(self, value: Any, names: tuple[str, ...]) -> Iterator[object]:
        """Yields what identifies a value.

        Of a module, only the `names` that the caller uses count.
        """
        if is_jitted(value):
            yield from self.parts(sorted(value.targetoptions.items()), ())
            yield from self._function(value.py_func)
        elif isinstance(value, ModuleType):
            yield value.__name__
            if self._is_in_package(value.__name__) and self._first_visit((value, names)):
                yield from self._lookups(vars(value), names)
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames
            yield from self.parts(value.co_consts, ())
        elif isinstance(value, np.ndarray):
            yield str(value.dtype), value.shape, value.tobytes()
        elif isinstance(value, tuple | list | set | frozenset):
            yield len(value), getattr(value, "_fields", ())
            for item in value if isinstance(value, tuple | list) else sorted(value, key=repr):
                yield from self.parts(item, names)
        elif isinstance(value, types.ExternalFunction):
            yield value.symbol, str(value.sig)
        elif callable(value) and hasattr(value, "__name__"):
            yield value.__name__, getattr(value, "_fields", ())
            if self._is_in_package(getattr(value, "__module__", None) or ""):
                # A class, an intrinsic or an overload, whose parts may be anywhere in its file.
                plain = inspect.unwrap(value)
                yield Path(inspect.getfile(plain)).read_bytes()
                if isinstance(plain, FunctionType):
                    yield from self._function(plain)
        else:
            yield repr(value)

    def _function(self, function: Any) -> Iterator[object]:
        if not self._first_visit(function):
            yield self._seen[function]
            return
        names = tuple(_names(function.__code__))
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        yield from self.parts((function.__code__, function.__defaults__, cells), names)
        yield from self._lookups(function.__globals__, names)

    def _lookups(self, scope: dict[str, Any], names: tuple[str, ...]) -> Iterator[object]:
        for name in dict.fromkeys(names):
            if name in scope:
                yield name
                yield from self.parts(scope[name], names)

    def _is_in_package(self, module: str) -> bool:
        return module.partition(".")[0] == self._package

    def _first_visit(self, key: object) -> bool:
        first = key not in self._seen
        self._seen.setdefault(key, len(self._seen))
        return first


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
