"""The settings of the solver and of the refinement are checked, documented and obeyed."""

import re
from dataclasses import fields
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest

import fela
from fela import RefinementSettings, SolverSettings

CUT = {
    "trench": {"depth": 8, "width": 0.8},
    "slurry": {"unit_weight": 11},
    "layers": [{"bottom": 30, "unit_weight": 19, "cohesion": 10, "friction_angle": 25}],
}


def bounds(**options):
    case = fela.case_from_dict(CUT)
    return fela.bounds(case, elements=40, stress_degree=1, velocity_degree=1, **options)


@pytest.mark.parametrize("kind", [SolverSettings, RefinementSettings])
def test_every_field_is_explained_read_and_checked(kind):
    source = "".join(path.read_text("utf-8") for path in Path(fela.__file__).parent.rglob("*.py"))
    read = set(re.findall(r"settings\.(\w+)", source))
    explained = ", ".join(re.findall(r"^ *([\w, ]+) : ", kind.__doc__, re.M)).split(", ")
    assert explained == [field.name for field in fields(kind)]
    assert set(explained) <= read
    for name in explained:
        for bad in -1, np.nan, "1", None, True, (), (-1,):
            with pytest.raises(fela.InputError, match=name):
                kind(**{name: bad})


def test_values_and_objects_of_the_wrong_kind_are_refused():
    for name, attempt in [
        ("step_fraction", lambda: SolverSettings(step_fraction=1.0)),
        ("max_splits", lambda: RefinementSettings(max_splits=1.5)),
        ("settings", lambda: fela.BlockSolver(settings=RefinementSettings())),
        ("solver_settings", lambda: bounds(solver_settings="fast")),
        ("refinement_settings", lambda: bounds(refinement_settings=SolverSettings())),
    ]:
        with pytest.raises(fela.InputError, match=name):
            attempt()


def test_shorter_steps_take_more_iterations_on_the_same_problem():
    x, radius, iterations = cp.Variable(2), cp.Parameter(value=1.0), []
    problem = cp.Problem(cp.Maximize(3 * x[0] + 4 * x[1]), [cp.norm(x) <= radius])
    for settings in None, SolverSettings(step_fraction=0.4), None:
        assert problem.solve(solver=fela.BlockSolver(settings)) == pytest.approx(5, rel=1e-4)
        iterations.append(problem.solver_stats.num_iters)
    assert iterations[0] == iterations[2] < iterations[1]


def test_solver_settings_reach_the_bounds():
    result = bounds(steps=0, solver_settings=SolverSettings(max_path_iterations=2))
    assert any(
        w.code == "solver-fallback" and "2 iterations" in w.values["error"] for w in result.warnings
    )


def test_refinement_settings_reach_the_bounds():
    usual, changed = (
        bounds(steps=2, refinement_settings=settings)
        for settings in (None, RefinementSettings(growth=2.5))
    )
    assert len(changed.stress.mesh.cells) > 1.2 * len(usual.stress.mesh.cells)
    assert max(usual.lower, changed.lower) < min(usual.upper, changed.upper)
