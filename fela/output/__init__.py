"""This package turns results into pictures, reports and files.

Each function imports its libraries on first use, so importing the package is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fela.output.view_names import VIEWS

if TYPE_CHECKING:
    from fela.output.design_chart import chart
    from fela.output.drawing import plot
    from fela.output.export.grid import to_pyvista
    from fela.output.export.vtu import write_vtu
    from fela.output.reduction.save import save_reduction
    from fela.output.reports.page import report
    from fela.output.seepage_figure import flow_net

__all__ = [
    "VIEWS",
    "chart",
    "flow_net",
    "plot",
    "report",
    "save_reduction",
    "to_pyvista",
    "write_vtu",
]

_MODULES = {
    "chart": "design_chart",
    "flow_net": "seepage_figure",
    "plot": "drawing",
    "report": "reports.page",
    "save_reduction": "reduction.save",
    "to_pyvista": "export.grid",
    "write_vtu": "export.vtu",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
