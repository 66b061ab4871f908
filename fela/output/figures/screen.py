"""This module finds out whether this machine has OpenGL and a screen."""

import os
import re
import subprocess
import sys
from functools import cache

import pyvista as pv

from fela.errors import AnalysisError

_REMEDIES = {
    "linux": """Install a software renderer:
  Debian, Ubuntu: sudo apt-get install libegl1 libgl1-mesa-dri
  Fedora, RHEL:   sudo dnf install mesa-libEGL mesa-dri-drivers""",
    "win32": "Install the graphics card's driver, or in a virtual machine Mesa's opengl32.dll.",
}

_TRIAL = """
import vtkmodules.vtkRenderingOpenGL2  # registers the kinds of window
from vtkmodules.vtkCommonCore import vtkObject
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow

vtkObject.GlobalWarningDisplayOff()
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.AddRenderer(vtkRenderer())
if window.SupportsOpenGL():  # it may say so with no library to draw with
    window.Render()
    print("window:", window.GetClassName(), flush=True)
"""


def new_plotter(size: tuple[int, int], *, window: bool, notebook: bool = False) -> pv.Plotter:
    """Return a plotter of this size in pixels, which is off screen unless `window` is set."""
    require_opengl()
    with pv.vtk_verbosity("off"):
        return pv.Plotter(
            off_screen=not window,
            notebook=notebook,
            window_size=list(size),
            theme=pv.themes.DocumentTheme(),
            title="fela",
        )


def require_opengl() -> None:
    """Raise `AnalysisError`, with a remedy, if VTK cannot render here."""
    if _working_window() is None:
        remedy = _REMEDIES.get(sys.platform, "Run it in a session that has a desktop.")
        raise AnalysisError(f"pictures need OpenGL, and VTK found none. {remedy}")


def has_screen() -> bool:
    """Return whether a window can be opened."""
    screenless = None, "vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow"
    return not pv.OFF_SCREEN and _working_window() not in screenless


@cache
def _working_window() -> str | None:
    """Return the class of render window that VTK picks, or None if it does not work.

    The trial runs in a subprocess, since a bad window crashes its process.
    """
    trial = subprocess.run(
        [sys.executable, "-P", "-c", _TRIAL],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    match = re.search(rb"window: (\w+)", trial.stdout)
    return match[1].decode() if match else None
