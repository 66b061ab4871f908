"""Verdicts on the user's own functions, and on required slurry weights."""

import json
import math
import sys
from functools import partial

import numpy as np
import pytest

import analytic
import fela
from fela.cli import main
from fela.studies import load_sweep
from fela.studies.comparison.judgement import judge_weight


@pytest.fixture
def records(case_file, stand_in, tmp_path):
    points = fela.vary(case_file, {"trench.length": [2, 4, -1]})
    return fela.sweep(points, workers=0, evaluate=stand_in(), out=tmp_path / "sweep.csv")


def mine(site, a=1.0):
    return a * site.trench.length


def test_functions_are_judged_on_a_sweep_with_no_solve(records, stand_in):
    methods = [mine, partial(mine, a=1.2), lambda site: np.array([1.0]), analytic.wedge_2d]
    table = fela.compare(records, methods=methods).to_dataframe()
    assert list(table["method"][:4]) == ["mine", "mine (2)", "own", "wedge_2d"]
    assert list(table["verdict"]) == ["within", "unsafe", "safe", "safe"] * 2
    assert table["percent"][1] == pytest.approx(100 * (1.2 / 1.02 - 1))
    assert list(table["trench.length"]) == [2] * 4 + [4] * 4
    assert len(stand_in().calls()) == 2


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (lambda: 1 / 0, "it raised ZeroDivisionError"),
        (lambda: math.nan, "it returned nan"),
        (lambda: -1.5, "it returned -1.5"),
        (lambda: None, "it returned None"),
        (lambda: "2.0", "it returned '2.0'"),
        (lambda: True, "it returned True"),
        (lambda: (-1) ** 0.5, "F must be a number"),
        (lambda: np.ones(2), "F must be a number"),
    ],
)
def test_nonsense_costs_its_row_alone(records, answer, reason):
    methods = {"mine": lambda site: answer() if site.trench.length == 2 else 4.0}
    bad, good = fela.compare(records, methods=methods).rows()
    assert (bad["verdict"], good["verdict"]) == ("not-applicable", "within")
    assert reason in bad["reason"]


def test_bad_arguments_are_explained(records, tmp_path, monkeypatch):
    with pytest.raises(fela.InputError, match="Call fela.sweep again"):
        fela.compare(load_sweep(tmp_path / "sweep.csv"), methods=[mine])
    with pytest.raises(fela.InputError, match="names or functions"):
        fela.compare(records, methods=[1.3])
    assert list(records.to_dataframe()["status"]) == ["ok", "ok", "invalid"]
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        records.to_dataframe()


@pytest.mark.parametrize(
    ("weight", "lower", "upper", "expected"),
    [
        (9.0, 10.0, 11.0, ("unsafe", pytest.approx(10))),
        (12.1, 10.0, 11.0, ("safe", pytest.approx(10))),
        (10.0, 10.0, 11.0, ("within", None)),
        (3.0, 0.0, 0.0, ("safe", None)),
        (math.inf, 10.0, math.inf, ("within", None)),
        (20.0, math.inf, math.inf, ("unsafe", 100)),
    ],
)
def test_too_light_a_slurry_is_unconservative(weight, lower, upper, expected):
    assert judge_weight(weight, lower, upper) == expected


def test_ratios_are_judged_by_their_slurry_weight(case_file, stand_in, use_bounds, capsys):
    """In this clay Rankine's thrust without tension needs (γH − 2c)²/(γH²) = 14.72 kN/m³."""

    def bounds(case, quantity="safety-factor", required_factor=1.0):
        truth = 0.9 if quantity == "safety-factor" else 9.8
        return stand_in(lambda site: truth, quantity=quantity)(case)

    use_bounds(bounds)
    out = case_file.parent / "out"
    words = ["compare", str(case_file), "--workers", "0", "--out", str(out)]
    words += ["--method", "earth-pressure", "--method", "wedge-2d"]

    def judged(*more):
        assert main([*words, "--json", *more]) == 0
        return json.loads(capsys.readouterr().out)["cases"][0]["methods"].values()

    ratio, wedge = judged()
    assert ratio["required_slurry_weight"] == pytest.approx(330**2 / 7400)
    assert ratio["text"].startswith("safe by at least 47.2% (in slurry weight")
    assert (wedge["verdict"], wedge["required_slurry_weight"]) == ("safe", None)
    assert main(words) == 0
    assert "conservative by at least 47.2%" in (text := capsys.readouterr().out)
    assert " safe " not in text.replace("safe end", "") and len(stand_in().calls()) == 2

    ratio, wedge = judged("--quantity", "slurry-weight", "--required-factor", "2")
    assert ratio["verdict"] == "not-compared"
    assert wedge["required_slurry_weight"] == pytest.approx(18.5 - 4 * 20 / 2 / 20)  # Nash
    assert next(iter(judged("--no-slurry-weight")))["verdict"] == "not-compared"
