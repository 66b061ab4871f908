"""This module runs gmsh quietly and repeatably, in one session at a time."""

import locale
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from fela.errors import AnalysisError

_LOCK = threading.Lock()  # gmsh keeps its state in globals

_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "General.AbortOnError": 2,  # raise, rather than go on with half a model
    "Mesh.RandomSeed": 1,
}

_MISSING_LIBRARY = """gmsh cannot load a system library ({error}). Install its libraries:
  Debian, Ubuntu: sudo apt-get install libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 \
libxinerama1 libgomp1
  Fedora, RHEL:   sudo dnf install mesa-libGLU libXrender libXcursor libXft libXinerama libgomp"""


@contextmanager
def gmsh_session() -> Iterator[Any]:
    """Yield the gmsh module, started with an empty model and none of the user's settings."""
    gmsh = _load()
    with _LOCK, _preserve_process_state():
        if gmsh.isInitialized():
            raise AnalysisError(
                "gmsh is already running in this program, and meshing would destroy its model; "
                "call gmsh.finalize() first"
            )
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            for name, value in _OPTIONS.items():
                gmsh.option.setNumber(name, value)
            yield gmsh
        finally:
            gmsh.finalize()


@contextmanager
def _preserve_process_state() -> Iterator[None]:
    """Undo gmsh's changes to the locale and the search paths, and keep the signal handlers."""
    language = locale.setlocale(locale.LC_ALL)
    variables = {name: os.environ.get(name) for name in ("PATH", "PYTHONPATH", "PETSC_OPTIONS")}
    # The handlers are the doing of gmsh's PETSc, whatever `interruptible` says.
    os.putenv("PETSC_OPTIONS", "-no_signal_handler -skip_petscrc")
    try:
        yield
    finally:
        if locale.setlocale(locale.LC_ALL) != language:
            locale.setlocale(locale.LC_ALL, language)
        for name, value in variables.items():
            if value is None:
                os.unsetenv(name)
            else:
                os.putenv(name, value)


def _load() -> Any:
    try:
        return import_module("gmsh")
    except OSError as error:
        raise AnalysisError(_MISSING_LIBRARY.format(error=error)) from error
