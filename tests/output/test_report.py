import csv
import re
from base64 import b64decode
from dataclasses import replace
from datetime import date
from html.parser import HTMLParser
from math import inf
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

import fela
from fela.certificate.proved_bounds import Bracket
from fela.cli import main
from fela.model import Truncation
from fela.output import report
from fela.output.figures import screen
from fela.output.reports.charts import toe_depths
from fela.output.reports.conclusion import conclusion
from fela.result import Result


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def files(self, kind):
        return [b64decode(a.split(",")[1]) for a in self.addresses if a.startswith(f"data:{kind};")]


@pytest.fixture(scope="module")
def page(section, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    section.save(folder)
    assert main(["report", str(folder)]) == 0
    return Page(folder / "report.html")


def test_the_page_holds_everything_itself(page, section):
    assert all(address.startswith("data:") for address in page.addresses)
    assert len(page.files("image/webp")) == 2
    assert "1.234 to 1.346" in page.text and "2.5e-131e-09" in page.text
    images = sum(address.startswith("data:image") for address in page.addresses)
    assert re.findall(r"Figure (\d+)\.", page.text) == [str(n + 1) for n in range(images)]
    opening = "The trench stands", str(date.today().year), "Figure 1", "Mohr–Coulomb", "associated"
    places = [page.text.index(words) for words in (*opening, "Figure 2")]
    assert places == sorted(places)
    sketch = "".join(ElementTree.fromstring(page.files("image/svg+xml")[0]).itertext())
    assert all(words in sketch for words in ("H = 6 m", "B = 1 m", "water table at 3 m"))
    remarks = {text for v in fela.verdicts(section) for text in (*v.warnings, *v.notes)}
    assert remarks and all(page.text.count(text) == 1 for text in remarks)
    for verdict in fela.verdicts(section):
        assert verdict.method in page.text and verdict.text in page.text


def test_users_text_stays_text(page, section):
    names = [layer.name for layer in section.case.site.layers]
    assert "script" not in page.tags
    assert all(text in page.text for text in (section.case.title, *names))
    profile = "".join(ElementTree.fromstring(page.files("image/svg+xml")[0]).itertext())
    assert all(name in profile for name in names)
    soils = csv.DictReader(page.files("text/csv")[0].decode("utf-8-sig").splitlines())
    assert [row["name"] for row in soils] == ["'=1+1", names[1]]


def test_a_bare_model_that_cannot_collapse_on_a_machine_with_no_opengl(
    section, tmp_path, monkeypatch
):
    monkeypatch.setattr(screen, "_working_window", lambda: None)
    result = replace(section, case=None, velocity=None, upper=inf, history=(), statement="Stands.")
    text = Page(report(result, tmp_path / "a.html")).text
    assert "1.234 to infinity" in text and "Stands." in text and "no 3D pictures" in text


@pytest.mark.parametrize(
    "quantity, bounds, other_end, words",
    [
        ("safety-factor", (1.0, 1.2), None, "The trench stands: its safety factor is at least 1.0"),
        ("safety-factor", (0.8, 0.99999), None, "The trench collapses"),
        ("safety-factor", (0.99999, 1.2), None, "not yet decided"),
        ("safety-factor", (-inf, 1.2), None, "not yet decided"),
        ("safety-factor", (0.9, inf), None, "not yet decided"),
        ("gravity", (2, 3), None, "The trench stands"),
        ("gravity", (2, 3), (0.9, 1.1), "not yet decided: too little"),
        ("gravity", (2, 3), (1.1, 1.2), "collapses, from too little"),
        ("slurry-weight", (10, 10.9), None, "stands: the least slurry weight is at most 10.90"),
        ("slurry-weight", (11.1, 12), None, "collapses: the least slurry weight is at least 11.10"),
        ("slurry-weight", (10, 12), None, "on either side of the given 11 kN/m³"),
        ("slurry-weight", (5, 6), (10, 12), "not yet decided: too heavy"),
        ("slurry-weight", (5, 6), (9, 10), "collapses, from too heavy"),
        ("slurry-weight", (5, 6), (20, 21), "The trench stands"),
    ],
)
def test_the_conclusion_claims_what_is_proved(
    panel, monkeypatch, quantity, bounds, other_end, words
):
    monkeypatch.setattr(Result, "other_end", other_end and Bracket(*other_end))
    problem = replace(panel.problem, quantity=quantity)
    result = replace(panel, problem=problem, lower=bounds[0], upper=bounds[1])
    assert words in conclusion(result).sentence


def test_the_conclusion_names_an_assumed_base(section):
    problem = replace(section.problem, model=replace(section.model, truncation=Truncation(30.0)))
    assert (
        "stands, given a firm base 30 m" in conclusion(replace(section, problem=problem)).sentence
    )


def test_the_toe_chart_cuts_off_no_curve_and_no_bound():
    curve = {"toe_depths": (0.1, 1, 5), "toe_safety_factors": (900, 8, 0.5)}
    answer = SimpleNamespace(safety_factor=0.5, toe_depth=5, **curve)
    assert toe_depths({"a": answer}, (3, 4)).axes[0].get_xlim()[1] > 900
    assert toe_depths({"a": answer}, (3, 4000)).axes[0].get_xlim()[1] > 4000


def test_the_report_does_not_replace_a_file_of_another_kind(section, tmp_path):
    with pytest.raises(fela.InputError, match="ends in .html"):
        report(section, tmp_path / "result.json")
