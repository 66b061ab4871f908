"""The bookkeeping of a long sweep grows in proportion to its rows, and loses none of them."""

import os
from dataclasses import replace

import numpy as np
import pytest

from fela.studies import Record, load_sweep, sweep, vary
from fela.studies.sweeps import ledger, warm_starts
from fela.system import append_csv, write_csv


@pytest.fixture(autouse=True)
def short_tables_count_as_long(monkeypatch):
    monkeypatch.setattr(ledger, "MIN_ROWS_TO_APPEND", 2)


def rows(count, prefix="case"):
    return [
        Record(
            name=f"{prefix} {n}",
            values={"x": n},
            status="ok",
            lower=n,
            upper=n,
            gap_percent=0,
            case_key=f"k{prefix}{n}",
        )
        for n in range(count)
    ]


def started(path, records):
    book = ledger.Ledger(path, [row.name for row in records], keep_others=True)
    book.start(book.read()[0], [])
    return book


@pytest.mark.parametrize("sweeps", [1, 2])
def test_each_row_is_read_and_written_a_few_times(tmp_path, monkeypatch, sweeps):
    handled, write, read = [], Record.to_dict, Record.from_cells
    monkeypatch.setattr(Record, "to_dict", lambda row: handled.append(1) or write(row))
    monkeypatch.setattr(Record, "from_cells", lambda cells: handled.append(1) or read(cells))
    tables = [rows(200, prefix) for prefix in "ab"[:sweeps]]
    books = [started(tmp_path / "s.csv", table) for table in tables]
    for records in zip(*tables, strict=True):
        for book, record in zip(books, records, strict=True):
            book.add([record])
    assert len(handled) < 12 * sweeps * 200 * sweeps  # a rewrite for each row would take 300 each
    assert len(load_sweep(tmp_path / "s.csv")) == 200 * sweeps


def test_the_csv_has_every_finished_row_at_any_moment_and_ends_in_order(tmp_path):
    path, records = tmp_path / "s.csv", rows(30)
    records[7] = replace(records[7], name="槽段")
    records[11] = replace(records[11], values={"another column": 1})
    book, finished = started(path, records), {}
    for number in np.random.default_rng(0).permutation(30):
        book.add([records[number]])
        finished[records[number].name] = records[number]
        assert {row.name: row for row in load_sweep(path)} == finished
        assert path.read_text("utf-8").startswith("\ufeff") == ("槽段" in finished)
    assert load_sweep(path) == records


def test_a_long_sweep_resumes_after_ctrl_c(case_file, stand_in):
    def press_ctrl_c(progress):
        if progress.done == 7:
            raise KeyboardInterrupt

    points, out = vary(case_file, {"trench.length": range(1, 13)}), case_file.with_suffix(".csv")
    options = {"out": out, "workers": 0, "evaluate": stand_in()}
    with pytest.raises(KeyboardInterrupt):
        sweep(points, progress=press_ctrl_c, **options)
    assert len(load_sweep(out)) == 7
    assert sweep(points, **options) == load_sweep(out)
    assert options["evaluate"].calls() == list(range(1, 13))


def test_rows_are_appended_to_the_pending_file_while_the_csv_is_spoilt(tmp_path):
    path, records = tmp_path / "s.csv", rows(20)
    book = started(path, records)
    for number, record in enumerate(records):
        if number == 5:
            path.write_text("mine\n")
        book.add([record])
        assert (
            load_sweep(tmp_path / "s.pending.csv" if number >= 5 else path) == records[: number + 1]
        )
    assert path.read_text() == "mine\n"


def test_a_full_disk_leaves_no_part_of_a_row(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_csv(path := tmp_path / "s.csv", [{"a": 1}])
    monkeypatch.setattr(os, "fsync", full)
    assert not append_csv(path, [{"a": 2}], ["a"])
    assert path.read_text() == "a\n1\n"


def test_the_search_for_neighbours_finds_the_nearest_among_few_candidates(monkeypatch):
    monkeypatch.setattr(warm_starts, "BLOCK", 16)
    table = np.random.default_rng(0).uniform([5, -3], [50, -1], (1000, 2))
    for place, others in enumerate(warm_starts._candidates(table)):
        assert len(others) <= 16 + 6 * 2 * warm_starts.MAX_NEIGHBOURS  # 2⁶ blocks hold the table
        if place:
            changes = (table[:place] - table[place]) / np.maximum(
                abs(table[:place]), abs(table[place])
            )
            assert np.linalg.norm(changes, axis=1).argmin() in others and others.max() < place
