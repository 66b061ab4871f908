from dataclasses import replace
from math import inf

import numpy as np
import pytest

from fela import InputError
from fela.certificate.proved_bounds import Bracket
from fela.cli import main
from fela.output import chart
from fela.studies import Record
from fela.studies.sweeps.display import Records
from fela.system.files import write_csv

LENGTH, COHESION = "trench.length", "layers.1.cohesion"


def record(length, cohesion):
    bracket = Bracket(0.9 * cohesion / length, 1.1 * cohesion / length)
    return Record(
        name=f"<b>$a$ {LENGTH}={length} {COHESION}={cohesion}",
        values={LENGTH: length, COHESION: cohesion},
        status="ok",
        quantity="safety-factor",
        certified=True,
        **bracket.to_dict(),
    )


SWEEP = Records(record(length, cohesion) for length in (8, 2, 4) for cohesion in (20, 10))


def test_each_series_is_a_curve_in_a_band_from_its_lower_to_its_upper_bound():
    figure = chart(SWEEP, LENGTH, series=COHESION)
    (axes,) = figure.axes
    assert [text.get_text() for text in figure.legends[0].texts] == ["10", "20"]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("trench length (m)", "safety factor")
    np.testing.assert_allclose(axes.lines[1].get_xydata(), [(2, 10), (4, 5), (8, 2.5)])
    corners = {tuple(own) for own in axes.collections[0].get_paths()[0].vertices.round(9)}
    assert corners == {(2, 4.5), (4, 2.25), (8, 1.125), (2, 5.5), (4, 2.75), (8, 1.375)}
    assert axes.get_ylim()[0] < 1.125 and axes.get_ylim()[1] > 11


def test_the_command_says_what_it_cannot_draw(tmp_path, capsys):
    failed = replace(record(3, 10), status="failed", message="out of memory")
    unbounded = replace(record(1, 10), upper=inf, gap_percent=None)
    write_csv(path := tmp_path / "s.csv", [row.to_dict() for row in (*SWEEP, failed, unbounded)])
    assert main(["chart", str(path), "--x", LENGTH]) == 2
    assert f"--where {COHESION}=20" in capsys.readouterr().err
    options = ["--where", f"{COHESION}=10.0", "--save", str(tmp_path / "a.svg")]
    assert main(["chart", str(path), "--x", LENGTH, *options]) == 0
    assert "has no bounds to chart: out of memory" in capsys.readouterr().err
    assert "other end is open" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize(
    "records, options, message",
    [
        (SWEEP, {"series": "trench.depth"}, "no field 'trench.depth'; it has trench.length"),
        (SWEEP, {"where": {COHESION: 15}}, "there are 20, 10"),
        (SWEEP, {"save": "a.docx"}, "must end in"),
        ([SWEEP[0], replace(SWEEP[2], quantity="gravity")], {}, "mixes gravity and safety-factor"),
    ],
)
def test_refusals(records, options, message):
    with pytest.raises(InputError, match=message):
        chart(records, LENGTH, **options)


def test_a_notebook_gets_tables_in_which_users_text_stays_text(section):
    table = SWEEP._repr_html_()
    assert table.count("<tr>") == 7 and "<b>" not in table and "$a$" not in table
    summary = section._repr_html_()
    assert "<script" not in summary and "&lt;script&gt;" in summary and "1.234 to 1.346" in summary
