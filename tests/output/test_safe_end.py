"""Every result and page names the bound that a stress field proves, whatever the quantity."""

import json
import shutil

import pytest

import fela
from fela.cli import main
from fela.output import chart, report
from fela.result.summary import summary_lines
from fela.storage.index import checksum
from fela.studies import Record
from fela.studies.comparison.cases import record_of
from fela.studies.sweeps.display import Records
from fela.text.wording import safe_values
from tests.promises.interface import SECOND

SAVED = SECOND / "saved"
LINES = {
    "no-tension": "the lower bound, 2.217",
    "slurry-weight": "the upper bound, 11.62 kN/m³",
    "open-end": "the upper bound, which is not proved",
    "load": "the lower bound, 246.9 kPa; against too little load or weight, the other end's upper "
    "bound, 53.07 kPa",
    "gravity": "the lower bound, 1.187; against too little load or weight, the other end's upper "
    "bound, which is not proved",
    "heavy-slurry": "the upper bound, 25.36 kN/m³; against too heavy a slurry, the other end's "
    "lower bound, ",
}


@pytest.mark.parametrize("name", LINES)
def test_the_safe_end_is_the_one_that_the_stress_field_proves(name):
    result = fela.load_result(SAVED / f"{name}.fela")
    data = result.to_dict()
    for proof in result.proofs:
        named = data["other_safe_end" if proof.problem.other_end else "safe_end"]
        assert (proof.end == named) == proof.is_static
    assert (data["other_safe_end"] is None) == (data["other_end"] is None)
    assert summary_lines(data, result.model)["safe end"].startswith(LINES[name])
    assert LINES[name].partition(";")[0] in result._repr_html_()


def test_a_trench_stands_at_the_safe_end_of_its_slurry_weight():
    """Nash and Jones's wedge needs γ − 4c/(F·H) = 10.5 kN/m³ for the required F of 1.2."""
    result = fela.load_result(SAVED / "slurry-weight.fela")
    weight = getattr(result, result.safe_end)
    (point,) = fela.vary(result.case, {"slurry.unit_weight": [1.001 * weight]})
    options = {"elements": 40, "steps": 0, "stress_degree": 1, "velocity_degree": 1}
    assert weight > 10.5 and fela.bounds(point.case, **options).lower >= 1.2


def test_the_commands_name_it(tmp_path, capsys):
    folder = str(shutil.copytree(SAVED / "slurry-weight.fela", tmp_path / "a.fela"))
    assert main(["bounds", folder, "--gap", "90"]) == 0
    assert LINES["slurry-weight"] in capsys.readouterr().out
    for words in (["verify"], ["compare", "--method", "wedge-2d", "--out", str(tmp_path / "b")]):
        assert main([*words, folder]) == 0
        assert "safe end of the least slurry weight is the upper bound." in capsys.readouterr().out


def test_ground_that_cannot_collapse_has_an_infinite_safe_end():
    result = fela.load_result(SAVED / "crack.fela")
    data = result.to_dict() | {"lower": None, "upper": None, "statement": "It cannot collapse."}
    assert safe_values(data) == "the lower bound, which is infinite"


def test_verify_refuses_the_wrong_safe_end(tmp_path):
    fela.load_result(SAVED / "slurry-weight.fela").save(tmp_path)
    data = json.loads((tmp_path / "result.json").read_bytes()) | {"safe_end": "lower"}
    (tmp_path / "result.json").write_text(json.dumps(data | {"checksum": checksum(data)}))
    (problem,) = fela.verify(tmp_path).problems
    assert "safe_end" in problem


def test_the_report_of_a_slurry_weight_names_the_upper_bound(tmp_path):
    path = report(SAVED / "slurry-weight.fela", tmp_path / "report.html", pictures=False)
    text = path.read_text("utf-8")
    assert LINES["slurry-weight"] in text and "The upper one is the safe end" in text
    assert "conservative if it is above the upper" in text


def test_assumed_supports_belong_to_the_upper_bound_of_a_slurry_weight():
    result = fela.load_result(SAVED / "slurry-bank.fela")
    assert result.qualifiers[0].startswith("The upper bound assumes fixed ends")
    assert not any("lower bound assumes" in warning for warning in result.warnings)
    assert record_of(result, "bank").assumes == "fixed ends at y = -10.4 and 10.4 m"


@pytest.mark.parametrize(("quantity", "end"), [("load", "lower"), ("slurry-weight", "upper")])
def test_a_sweep_and_its_chart_name_it(quantity, end):
    common = {"status": "ok", "quantity": quantity, "lower": 9.0, "upper": 10.0, "domain": "model"}
    records = Records(Record(name=str(x), values={"trench.depth": x}, **common) for x in (5, 6))
    with pytest.warns(UserWarning, match=f"the {end} bound holds for the meshed body"):
        figure = chart(records, "trench.depth")
    assert f"The safe end is the {end} bound." in figure.get_supxlabel()
    assert records[0].safe_end == end and f"is the {end} bound." in records._repr_html_()
