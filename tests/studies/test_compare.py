import csv
import json
import math
from dataclasses import replace

import pytest

from analytic import MethodResult
from fela import InputError, case_from_dict, load_case
from fela.cli import main
from fela.studies import compare, load_sweep, verdicts
from fela.studies.comparison.judgement import describe, judge
from fela.studies.comparison.method_answers import answers
from fela.studies.comparison.verdict import judge_all


@pytest.mark.parametrize(
    ("value", "lower", "upper", "text"),
    [
        (6.66, 5.47, 6.13, "unconservative by at least 8.6%"),
        (1.0, 3.0, 4.0, "conservative by at least 66.6%"),
        (3.0, 3.0, 4.0, "conservative"),
        (4.0, 3.0, 4.0, "within the bounds"),
        (math.inf, 3.0, 4.0, "unconservative"),
        (math.inf, 3.0, math.inf, "within the bounds"),
        (math.inf, math.inf, math.inf, "within the bounds"),
        (5.0, math.inf, math.inf, "conservative by at least 100.0%"),
        (0.5, 0.0, 0.0, "unconservative"),
    ],
)
def test_judgement(value, lower, upper, text):
    assert describe(*judge(value, lower, upper)) == text


def test_vaterland_against_its_published_bracket(case_file, stand_in):
    result = stand_in(lower=0.87, upper=0.99)(load_case(case_file))
    found = {verdict.method: verdict for verdict in verdicts(result)}
    assert found["wedge-2d"].verdict == "safe"
    assert found["equivalent-wedge"].verdict == "within"
    assert found["wedge-3d"].percent == pytest.approx(100 * (1.3856 / 0.99 - 1), abs=0.01)
    assert found["earth-pressure"].text == "not compared: its F is a force ratio"


@pytest.mark.parametrize("fields", [{"certified": False}, {"quantity": "gravity"}])
def test_no_verdict_without_certified_bounds_on_the_same_factor(case_file, stand_in, fields):
    (found,) = verdicts(stand_in(**fields)(load_case(case_file)), methods=["wedge-3d"])
    assert (found.verdict, found.percent) == ("not-compared", None)


def test_a_result_is_not_solved_again(case_file, stand_in):
    bounds = stand_in()
    result = bounds(load_case(case_file))
    rows = compare(result, methods=["slices-3d"], relations=["paper"], evaluate=bounds).rows()
    assert [row["method"] for row in rows] == ["slices-3d", "slices-3d (L* paper)"]
    assert [row["safety_factor"] for row in rows] == pytest.approx([1.3856, 0.9485], abs=1e-4)
    assert len(bounds.calls()) == 1


def test_misspelt_method_is_refused_before_any_solve(case_file, stand_in):
    bounds = stand_in()
    with pytest.raises(InputError, match="wedge-3d"):
        compare(case_file, methods=["wedge3d"], workers=0, evaluate=bounds)
    assert bounds.calls() == []


def test_command_writes_table_and_plot(case_file, stand_in, use_bounds, capsys):
    use_bounds(stand_in(lambda site: 0.9))
    odd = case_file.with_name("=$_{.toml")
    odd.write_text(case_file.read_text())
    out = case_file.parent / "out"
    words = ["compare", str(case_file), str(odd), "--method", "wedge-3d", "--workers", "0"]
    assert main([*words, "--out", str(out), "--json"]) == 0
    first, _ = json.loads(capsys.readouterr().out)["cases"]
    assert first["methods"]["wedge-3d"]["text"] == "unsafe by at least 50.9%"
    rows = csv.DictReader((out / "compare.csv").read_text().splitlines())
    assert [row["case"] for row in rows] == ["clay", "'=$_{"]
    assert (out / "compare.png").read_bytes().startswith(b"\x89PNG")


CHEN = """[slope]
height = 10
angle = 45
circle = { centre = [0, 16], radius = 19 }
[[layers]]
bottom = 30
unit_weight = 20
cohesion = 12.38
friction_angle = 20
"""


def test_a_method_above_an_analytic_upper_bound_is_flagged(case_file, stand_in, capsys):
    """Chen's slope has F = 1.00 by the log spiral. The given circle is not the critical one."""
    result = stand_in(lower=0.9, upper=3.0)(load_case(case_file))
    case_file.write_text(CHEN)
    words = ["analytic", str(case_file), "--method", "bishop", "--method", "log-spiral"]
    assert main([*words, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    bishop, spiral = data["methods"].values()
    assert spiral["above_upper_bound"] is None
    assert bishop["above_upper_bound"] == {
        "bound_by": "log-spiral",
        "upper_bound": pytest.approx(1.0, abs=0.005),
        "percent": pytest.approx(100 * (bishop["safety_factor"] / spiral["safety_factor"] - 1)),
    }
    assert data["notices"][0]["code"] == "above-upper-bound"
    assert main(words) == 0
    assert f"{bishop['safety_factor']:.3f} !" in capsys.readouterr().out

    result.case = load_case(case_file)
    found = verdicts(result, methods=["bishop", "log-spiral"])
    assert [(v.verdict, v.bound_by) for v in found] == [("unsafe", "log-spiral"), ("within", "")]


def test_an_upper_bound_alone_shows_a_method_unsafe(case_file, stand_in):
    one_end = {"certified": False, "lower": 0.0, "upper": 1.0, "elements": {"lower": 0, "upper": 9}}
    found = verdicts(stand_in(**one_end)(load_case(case_file)), methods=["wedge-2d", "wedge-3d"])
    assert [verdict.verdict for verdict in found] == ["not-compared", "unsafe"]


def test_an_assumed_base_is_named_and_proves_nothing_about_a_deeper_mechanism(tmp_path):
    clay = {"bottom": 30, "unit_weight": 20, "su": 30}
    case = case_from_dict({"slope": {"height": 5, "angle": 30}, "layers": [clay]})
    coarse = {"elements": 40, "steps": 0, "stress_degree": 1, "velocity_degree": 2}
    comparison = compare(case, methods=["log-spiral"], workers=0, out=tmp_path, **coarse)
    (record,) = load_sweep(tmp_path / "sweep.csv")
    assert record.assumes.startswith("a firm base")
    assert comparison.to_dict()["cases"][0]["assumes"] == record.assumes
    assert record.assumes in comparison.rows()[0]["warnings"]

    found = answers(case.site, ["log-spiral"], ())
    least = found["log-spiral"].safety_factor
    found |= {
        "low": MethodResult(safety_factor=0.1),
        "high": MethodResult(safety_factor=1.05 * least),
    }
    assert judge_all(found, record)[1].text.endswith("on the assumed base or sides")
    too_shallow = replace(record, lower=1.1 * least, upper=1.2 * least)
    assert [v.verdict for v in judge_all(found, too_shallow)] == ["not-compared"] * 2 + ["unsafe"]
