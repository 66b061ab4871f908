"""Whatever takes a case takes its file, a saved result, or that result's folder."""

import json
import re
import shutil
from pathlib import Path

import pytest

import fela
from fela.cli import main
from fela.preprocessing.sources import as_case

SAVED = Path(__file__).parents[1] / "promises/0.1.0/saved"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copytree(SAVED / "sand.fela", tmp_path / "sand.fela"))


def test_every_form_is_the_same_case(folder):
    case = fela.load_case(SAVED / "sand.toml")
    forms = folder, str(folder / "result.json"), fela.load_result(folder), SAVED / "sand.toml"
    for form in forms:
        assert as_case(form).site == case.site
        (point,) = fela.vary(form, {"trench.depth": [5.0]})
        assert (point.case.site.trench.depth, point.case.site.layers) == (5, case.site.layers)
    with pytest.raises(fela.InputError, match="not a saved result"):
        as_case(folder.parent)
    with pytest.raises(fela.InputError, match="`fela bounds` makes one"):
        fela.verdicts(SAVED / "sand.toml")


def test_analytic_takes_a_saved_result(folder, capsys):
    answers = []
    for path in folder, SAVED / "sand.toml":
        assert main(["analytic", str(path), "--method", "wedge-2d", "--json"]) == 0
        answers.append(json.loads(capsys.readouterr().out)["methods"])
    assert answers[0] == answers[1]


def test_one_gap_prints_as_one_number(folder, capsys):
    result, texts = fela.load_result(folder), []
    for command in ["verify"], ["compare", "--method", "wedge-2d"]:
        assert main([*command, str(folder / "result.json")]) == 0
        texts.append(capsys.readouterr().out)
    texts += [result._repr_html_(), fela.compare(result, methods=["wedge-2d"])._repr_html_()]
    pattern = r"([\d.]+ to [\d.]+)(?: kN/m³)? \(±([\d.]+)%\)"
    (printed,) = {re.search(pattern, text).groups() for text in texts}
    assert result.gap_percent <= float(printed[1]) < 1.1 * result.gap_percent
