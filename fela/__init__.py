"""Finite-element limit analysis with certified bounds."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analytic.notices import Notice
    from analytic.site import (
        Anchor,
        Anisotropy,
        Aquifer,
        Circle,
        Crack,
        Excavation,
        Fields,
        Footing,
        GravityWall,
        Grid,
        Layer,
        Load,
        Patch,
        Reinforcement,
        Seam,
        Seepage,
        Site,
        Slope,
        Slurry,
        Strut,
        Surcharge,
        Trench,
        Wall,
        Water,
        Zone,
    )
    from fela.analysis import Formulation, bounds, certify, formulate
    from fela.case import Case, case_from_dict, case_to_dict, load_case
    from fela.errors import AnalysisError, InputError
    from fela.output import plot, report
    from fela.preprocessing.fields import solve_seepage, with_fields
    from fela.preprocessing.slices import solved_site
    from fela.refine import RefinementSettings
    from fela.result import Result
    from fela.solver import BlockSolver, SolverSettings
    from fela.storage.loading import load_result
    from fela.studies import calibrate, compare, fit, load_dataset, sweep, vary, verdicts
    from fela.verification import verify

__version__ = "0.2.0"
__all__ = [
    "AnalysisError",
    "Anchor",
    "Anisotropy",
    "Aquifer",
    "BlockSolver",
    "Case",
    "Circle",
    "Crack",
    "Excavation",
    "Fields",
    "Footing",
    "Formulation",
    "GravityWall",
    "Grid",
    "InputError",
    "Layer",
    "Load",
    "Patch",
    "Notice",
    "RefinementSettings",
    "Reinforcement",
    "Result",
    "Seam",
    "Seepage",
    "Site",
    "Slope",
    "Slurry",
    "SolverSettings",
    "Strut",
    "Surcharge",
    "Trench",
    "Wall",
    "Water",
    "Zone",
    "bounds",
    "calibrate",
    "case_from_dict",
    "case_to_dict",
    "certify",
    "compare",
    "fit",
    "formulate",
    "load_case",
    "load_dataset",
    "load_result",
    "plot",
    "report",
    "solve_seepage",
    "solved_site",
    "sweep",
    "vary",
    "verdicts",
    "verify",
    "with_fields",
]

# Names load on first use: the solver, gmsh and VTK take seconds to import.
_HOMES = {
    "fela.output": ("plot", "report"),
    "fela.errors": ("AnalysisError", "InputError"),
    "fela.solver": ("BlockSolver", "SolverSettings"),
    "fela.refine": ("RefinementSettings",),
    "analytic.notices": ("Notice",),
    "fela.analysis": ("Formulation", "bounds", "certify", "formulate"),
    "fela.case": ("Case", "case_from_dict", "case_to_dict", "load_case"),
    "fela.preprocessing.fields": ("solve_seepage", "with_fields"),
    "fela.preprocessing.slices": ("solved_site",),
    "fela.result": ("Result",),
    "fela.storage.loading": ("load_result",),
    "fela.verification": ("verify",),
    "fela.studies": ("calibrate", "compare", "fit", "load_dataset", "sweep", "vary", "verdicts"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    if name in __all__:  # the rest are a site and its parts
        return getattr(import_module("analytic.site"), name)
    raise AttributeError(f"module 'fela' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
