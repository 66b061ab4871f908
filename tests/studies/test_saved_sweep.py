"""A sweep's CSV among other programs: saved again, damaged, held open, and shared."""

import csv
import io
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

from fela import InputError
from fela.cli import main
from fela.studies import calibrate, compare, load_sweep, sweep, vary

LENGTHS = [4 / 3, 20 / 7]


@pytest.fixture
def run(case_file, stand_in):
    def run(lengths=LENGTHS, **options):
        points = vary(case_file, {"trench.length": lengths})
        return sweep(points, out=run.out, workers=0, evaluate=run.bounds, **options)

    run.out, run.bounds = case_file.with_suffix(".csv"), stand_in()
    return run


def lengths_in(path):
    return [row.values["trench.length"] for row in load_sweep(path)]


def save_as_excel(path, digits=".10g", *, german=False):
    """With a column of remarks and a row of totals added."""

    def shown(cell):
        try:
            return format(float(cell), digits if "." in cell else "g").replace(".", ".,"[german])
        except ValueError:
            return {"true": "WAHR" if german else "TRUE"}.get(cell, cell)

    header, *rows = csv.reader(path.read_text().splitlines())
    stream = io.StringIO()
    lines = [[*header, "remarks"], *([*map(shown, row), "geprüft"] for row in rows)]
    lines.append(["Total", "4", *[""] * (len(header) - 1)])
    csv.writer(stream, delimiter=",;"[german]).writerows(lines)
    path.write_bytes(stream.getvalue().encode("cp1252"))
    return path.read_bytes()


@pytest.mark.parametrize("german", [False, True])
def test_a_sweep_that_excel_saved_resumes_and_is_kept(run, german):
    first, events = run(), []
    saved = save_as_excel(run.out, german=german)
    for old, new in zip(first, run(progress=events.append), strict=True):
        assert old.lower - 1e-8 < new.lower <= old.lower
        assert old.upper <= new.upper < old.upper + 1e-8
    assert run.bounds.calls() == LENGTHS
    assert run.out.with_name("clay.edited.csv").read_bytes() == saved
    note = events[0].notes[0]
    assert note.code == "csv-edited" and note.values["copy"] == "clay.edited.csv"


def test_rounded_bounds_are_not_bounds(run):
    run()
    saved = save_as_excel(run.out, ".2f")
    with pytest.raises(InputError, match="row 2 .* rounded or edited"):
        run()
    assert run.out.read_bytes() == saved


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-30], "row 3 has 19 cells but the header has 25"),
        (lambda text: text[:-2], "row 3 .* is cut short"),
        (lambda text: text.replace("case_key", "key"), "column 'case_key' is missing"),
        (lambda text: text.replace(",ok,", ",okay,"), "row 2 .* status must be one of"),
        (lambda text: text.replace(",1.306", ",x1.306"), "lower is 'x1.306.*not a number"),
        (lambda text: text.replace(",1.306", ",1.906"), "lower 1.90667 is above upper"),
        (lambda text: text.replace(",true,", ",maybe,"), "certified must be"),
    ],
)
def test_a_damaged_sweep_says_what_is_wrong(run, damage, message):
    run()
    run.out.write_text(damage(run.out.read_text()))
    with pytest.raises(InputError, match=message):
        load_sweep(run.out)


@pytest.fixture
def held_open(monkeypatch):
    """Files in this set cannot be replaced, as on Windows while Excel has them."""
    held, replace = set(), os.replace

    def refusing(source, target):
        if Path(target) in held:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr("fela.system.files.RETRY_PAUSES", ())
    return held


def test_a_csv_that_is_open_in_excel_costs_no_case(run, held_open):
    pending, notes = run.out.with_name("clay.pending.csv"), []
    run([9])

    def open_it(progress):
        notes.extend(progress.notes)
        held_open.update([run.out, pending][: progress.done])

    assert all(record.ok for record in run([4, 5, 6], progress=open_it))
    assert lengths_in(run.out) == [4]
    assert lengths_in(pending.with_name("clay.pending-2.csv")) == [4, 5, 6]
    assert notes[1].code == "csv-pending" and "Excel" in notes[1].values["error"]
    assert notes[1].values["file"] == pending.name
    held_open.clear()
    run([4, 5, 6])
    assert lengths_in(run.out) == [4, 5, 6]
    assert run.bounds.calls() == [9, 4, 5, 6]
    assert not list(run.out.parent.glob("*pending*"))


def test_a_csv_that_is_spoilt_meanwhile_costs_no_case(run):
    run([4, 5], progress=lambda progress: progress.done == 1 and run.out.write_text("mine"))
    assert run.out.read_text() == "mine"
    assert lengths_in(run.out.with_name("clay.pending.csv")) == [4, 5]


def test_sweeps_that_share_a_file_lose_no_rows(run):
    together = Barrier(3, timeout=60)

    def part(first):
        run([first, first + 1, first + 2], append=True, progress=lambda _: together.wait())

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(part, [1, 4, 7]))
    assert sorted(lengths_in(run.out)) == list(range(1, 10))


def test_a_sweep_restores_the_rows_that_a_later_one_put_aside(run):
    run([4, 5], progress=lambda progress: progress.done == 1 and run([6]))
    assert sorted(lengths_in(run.out)) == [4, 5, 6]


def test_an_unwritable_place_is_refused_before_any_solve(case_file, stand_in):
    bounds, place = stand_in(), case_file / "under a file"
    for study, option in (sweep, "out"), (sweep, "keep"), (compare, "out"), (calibrate, "out"):
        with pytest.raises(InputError, match="a file is in the way"):
            study(case_file, workers=0, evaluate=bounds, **{option: place})
    assert bounds.calls() == []


def test_command_names_the_file_that_has_the_rows(run, case_file, use_bounds, held_open, capsys):
    use_bounds(run.bounds)
    held_open.add(run.out)
    assert main(["sweep", str(case_file), "--workers", "0", "--out", str(run.out)]) == 0
    assert capsys.readouterr().out.rstrip().endswith("clay.pending.csv")
