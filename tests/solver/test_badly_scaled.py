"""`fela.BlockSolver` on badly scaled problems, against Clarabel on their well-scaled twins."""

import cvxpy as cp
import numpy as np
import pytest

import fela

FLAWS = "bounds", "rows", "columns", "units", "penalty", "all"
KINDS = "optimal", "infeasible", "unbounded"


def twins(seed, cone, flaw, kind="optimal", counts=(4, 9, 20)):
    """Gives a well-scaled problem, an equivalent badly scaled one, and their objectives' ratio."""
    problems = []
    for bad in (False, True):
        rng = np.random.default_rng(seed)
        count = int(rng.choice(counts))

        def scales(name, decades, size=None, rng=rng, bad=bad):
            drawn = 10.0 ** rng.uniform(*decades, size)
            return drawn if bad and flaw in (name, "all") else drawn**0

        unit, ratio = scales("units", (-7, 7)), scales("units", (-7, 7))
        columns, variable = scales("columns", (-3, 3), count), cp.Variable(count)
        x, inside = cp.multiply(columns / unit, variable), rng.uniform(0.1, 1, count)
        rows = rng.normal(size=(count // 2 + 2, count))
        weights, gains = scales("rows", (-6, 6), len(rows)), rng.normal(size=count)
        excess = cp.Variable(nonneg=True) / unit
        if kind == "unbounded":
            rows[:, 0], gains[0] = 0.0, 1.0
        residuals = cp.multiply(weights * unit, rows @ x - rows @ inside)
        constraints = [variable >= 0, residuals[:2] == 0, residuals[2:] <= weights[2:] * unit]
        constraints.append(unit * cp.sum(x[int(kind == "unbounded") :] - excess) <= unit * count)
        weight = scales("rows", (-6, 6)) * unit
        if cone == "second-order":
            constraints.append(cp.SOC(weight * (1 + x[0]), weight * (x[1:4] - inside[1:4])))
        if cone == "semidefinite":
            entries = rng.normal(size=(3, 3, 3))
            entries = (entries + entries.swapaxes(0, 1)).reshape(9, 3)
            matrix = cp.reshape(entries @ (x[1:4] - inside[1:4]), (3, 3), order="F")
            constraints.append(weight * (matrix + np.eye(3)) >> 0)
        if kind == "infeasible":
            constraints.append(unit * rows[2] @ x >= unit * (rows[2] @ inside + 1.01))
        huge = scales("bounds", (5, 15))
        if huge > 1:
            free = slice(int(kind == "unbounded"), None)
            constraints.append(variable[free] <= huge * unit / columns[free])
            if cone != "linear":
                constraints.append(cp.norm(unit * x[1:3]) <= huge * unit)
        penalty = 100 * scales("penalty", (3, 9))
        problems.append(
            cp.Problem(cp.Maximize(ratio * (gains @ x - penalty * excess)), constraints)
        )
    return *problems, ratio


@pytest.mark.parametrize("flaw", FLAWS[:-1])
@pytest.mark.parametrize("kind", KINDS)
def test_scaling_changes_neither_status_nor_optimum(flaw, kind):
    seed = FLAWS.index(flaw) + KINDS.index(kind)
    good, bad, ratio = twins(seed, ("linear", "second-order", "semidefinite")[seed % 3], flaw, kind)
    expected = good.solve(solver=cp.CLARABEL)
    assert bad.solve(solver=fela.BlockSolver()) / ratio == pytest.approx(expected, rel=2e-5)
    assert bad.status == good.status == kind


@pytest.mark.parametrize("bound", [1e6, 1e9, 1e20, np.inf])
def test_a_huge_bound_hides_no_violation(bound):
    x = cp.Variable(3)
    total, box = cp.sum(x) <= 1, x <= bound
    problem = cp.Problem(cp.Maximize(x @ [1, 2, 1]), [total, x >= 0, box])
    assert problem.solve(solver=fela.BlockSolver()) == pytest.approx(2, rel=1e-6)
    assert problem.status == cp.OPTIMAL
    assert x.value == pytest.approx([0, 1, 0], abs=1e-6)
    assert [total.dual_value, *box.dual_value] == pytest.approx([2, 0, 0, 0], abs=1e-6)


@pytest.mark.parametrize("size", [1e9, 1e13])
def test_a_distant_optimum_is_neither_unbounded_nor_infeasible(size):
    x = cp.Variable(2)
    for sign, distant in (1, x[0] <= size), (-1, x[0] >= size):
        problem = cp.Problem(cp.Maximize(sign * x[0] + x[1]), [distant, x >= 0, x[1] <= 1])
        assert problem.solve(solver=fela.BlockSolver()) == pytest.approx(sign * size, rel=1e-6)
        assert -1e-5 < x.value[1] < 1 + 1e-5


@pytest.mark.parametrize(("total", "bound"), [(0.0, 1e9), (1e-9, 100.0)])
def test_a_loose_bound_does_not_set_the_scale_of_a_small_solution(total, bound):
    x = cp.Variable(3)
    problem = cp.Problem(cp.Maximize(x @ [1, 2, 1]), [cp.sum(x) <= total, x >= 0, x <= bound])
    expected = pytest.approx(2 * total, rel=1e-5, abs=0 if total else 1e-7)
    assert problem.solve(solver=fela.BlockSolver()) == expected


def test_infinite_bounds_mean_what_they_say():
    x = cp.Variable(2)
    for constraints, expected in [
        ([x <= [1, np.inf], x >= -np.inf, x[1] <= 2, cp.SOC(cp.Constant(np.inf), x)], 3),
        ([x <= np.inf], np.inf),
        ([x <= [1, -np.inf]], -np.inf),
        ([x <= 1, x[0] == np.inf], -np.inf),
    ]:
        problem = cp.Problem(cp.Maximize(cp.sum(x)), constraints)
        assert problem.solve(solver=fela.BlockSolver()) == pytest.approx(expected)


def test_a_parametrised_problem_is_compiled_once():
    x, radius, programs = cp.Variable(2), cp.Parameter(nonneg=True), []
    problem = cp.Problem(cp.Maximize(3 * x[0] + 4 * x[1]), [cp.norm(x) <= radius])
    for radius.value in (1.0, 2.0):
        assert problem.solve(solver=fela.BlockSolver()) == pytest.approx(5 * radius.value)
        programs.append(problem.get_problem_data(fela.BlockSolver())[0][cp.settings.PARAM_PROB])
    assert programs[0] is programs[1]
