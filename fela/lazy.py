"""This module lets a package export names whose modules are imported on first use.

The solver, gmsh, Matplotlib and VTK take seconds to import, and most commands need only some.
"""

import ast
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


def lazy_exports(package: str) -> Callable[[str], Any]:
    """Returns a `__getattr__` for the names that a package imports under `if TYPE_CHECKING:`."""

    @cache
    def modules() -> dict[str, str]:
        statements = ast.parse(Path(str(sys.modules[package].__file__)).read_bytes()).body
        imports = (node for block in statements if isinstance(block, ast.If) for node in block.body)
        return {
            alias.name: node.module
            for node in imports
            if isinstance(node, ast.ImportFrom) and node.module
            for alias in node.names
        }

    def attribute(name: str) -> Any:
        if name not in modules():
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(modules()[name]), name)

    return attribute
