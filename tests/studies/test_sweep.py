import csv
import json

import pytest

from fela import AnalysisError, InputError, load_case
from fela.cli import main
from fela.studies import Point, load_sweep, sweep, vary


@pytest.fixture
def run(case_file, stand_in):
    def run(lengths, evaluate=None, **options):
        points = vary(case_file, {"trench.length": lengths})
        return sweep(points, out=run.out, workers=0, evaluate=evaluate or run.bounds, **options)

    run.out, run.bounds = case_file.with_suffix(".csv"), stand_in()
    return run


def test_csv_is_tidy_and_reads_back_exactly(run):
    records = run([4, 1 / 3])
    rows = list(csv.DictReader(run.out.read_text().splitlines()))
    assert [float(row["trench.length"]) for row in rows] == [4, 1 / 3]
    assert [float(row["lower"]) for row in rows] == [4 * 0.98, 1 / 3 * 0.98]
    assert {row["format"] for row in rows} == {"1"}
    assert load_sweep(run.out) == records


def test_only_new_cases_are_solved(run):
    run([4, 5])
    events = []
    run([4.0, 5, 6], gap=2, progress=events.append)  # the default gap, spelt out
    assert run.bounds.calls() == [4, 5, 6]
    assert [(event.done, event.total) for event in events] == [(2, 3), (3, 3)]


def test_changed_option_is_solved_again_and_nothing_is_lost(run):
    first, events = run([4]), []
    assert run([4], gap=1, progress=events.append)[0].lower == 4 * 0.99
    assert events[0].notes[0].code == "row-options-changed"
    assert run([4]) == first
    assert run.bounds.calls() == [4, 4]


def test_changed_case_is_solved_again_but_a_new_title_is_not(run, case_file):
    run([4])
    case_file.write_text(case_file.read_text().replace('"clay"', '"renamed"'))
    run([4])
    assert run.bounds.calls() == [4]
    case_file.write_text(case_file.read_text().replace("8.5", "11"))
    events = []
    run([4], progress=events.append)
    assert run.bounds.calls() == [4, 4]
    assert events[0].notes[0].code == "row-case-changed"


def test_other_rows_stay_only_when_appending(run):
    run([4])
    run([5], append=True)
    assert [row.values["trench.length"] for row in load_sweep(run.out)] == [4, 5]
    run([6])
    assert [row.values["trench.length"] for row in load_sweep(run.out)] == [6]
    assert len(load_sweep(run.out.with_name("clay.superseded.csv"))) == 2


def test_failures_are_recorded_and_tried_again(run, stand_in):
    def truth(site):
        if site.trench.length == 4:
            raise AnalysisError("no convergence")
        return 1.0

    records = run([4, -1, 5], stand_in(truth))
    assert [row.status for row in load_sweep(run.out)] == ["failed", "invalid", "ok"]
    assert records[0].message == "no convergence"
    assert "greater than 0" in records[1].message
    assert run([4, -1, 5])[0].ok
    assert run.bounds.calls() == [4, 5, 4]


@pytest.mark.parametrize("name", ["=1+1", "@x", " -2+3", "'quoted", 'a;"b",\nc', "槽段"])
def test_text_stays_text(case_file, stand_in, name):
    out = case_file.with_suffix(".csv")
    point = Point(name=name, case=load_case(case_file), values={"title": "+x", "offset": -2})
    sweep(point, out=out, workers=0, evaluate=stand_in())
    with out.open(encoding="utf-8-sig", newline="") as stream:
        row = list(csv.reader(stream))[1]
    assert row[0].lstrip()[0] not in "=+-@"
    assert row[1:3] == ["'+x", "-2"]
    assert load_sweep(out)[0].name == name


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"my,header\n", b"\xff\xfe\x00"])
def test_a_file_that_is_not_a_sweep_is_left_alone(run, content):
    run.out.write_bytes(content)
    with pytest.raises(InputError, match="not a sweep's CSV"):
        run([4])
    assert run.out.read_bytes() == content


def test_later_format_and_unknown_option_are_refused(run):
    with pytest.raises(InputError, match="gapp"):
        run([4], gapp=1)
    run([4])
    run.out.write_text(run.out.read_text().replace(",1\n", ",2\n"))
    with pytest.raises(InputError, match="format '2'"):
        run([4])


def test_command(case_file, stand_in, use_bounds, capsys):
    use_bounds(stand_in())
    words = ["sweep", str(case_file), "--workers", "0", "--out", str(case_file.parent / "out")]
    assert main([*words, "--vary", "trench.length=0.1:0.3:0.1", "--json"]) == 0
    output = capsys.readouterr()
    assert [case["trench.length"] for case in json.loads(output.out)["cases"]] == [0.1, 0.2, 0.3]
    assert "[3/3]" in output.err
    assert main([*words, "--vary", "trench.length=0,1"]) == 1
    for bad in ("trench.length", "trench.length=1:9:0", "trench.length=1:1e9:1", "length=4"):
        assert main([*words, "--vary", bad]) == 2
