"""A second run, a damaged file or a full disk costs as little as it can."""

import errno
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from math import inf

import pytest

import fela
from analytic.notices import codes_of
from fela.cli import main
from fela.storage import reading
from fela.system.files import locked_folder
from tests.bounds.saved_files import read
from tests.reuse.conftest import LOW, changed

QUICK = {"elements": 20, "steps": 0, **LOW}
LOW_WORDS = "--stress-degree", "1", "--velocity-degree", "2"
HOLDER = """import pathlib, sys
from fela.system.files import locked_folder
with locked_folder(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


@pytest.fixture(scope="module")
def solved(site):
    return fela.bounds(site, **QUICK)


@pytest.fixture
def folder(solved, tmp_path):
    solved.save(tmp_path / "saved")
    return tmp_path / "saved"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_folder_is_refused_until_its_holder_has_ended(site, solved, folder):
    before, pipes = contents(folder), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, folder], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(fela.InputError, match="is in use"):
            fela.bounds(site, out=folder, overwrite=True, **QUICK)
        with pytest.raises(fela.InputError, match="is in use"):
            solved.save(folder)
        assert fela.verify(folder).ok
        holder.kill()
    solved.save(folder)
    assert contents(folder).keys() == before.keys()


def test_a_run_holds_its_folder_from_its_first_step_to_its_last(site, solved, tmp_path):
    def intrude(entry):
        with pytest.raises(fela.InputError, match="is in use"):
            fela.bounds(changed(site, 1, cohesion=5), out=tmp_path, overwrite=True, **QUICK)
        with ThreadPoolExecutor(1) as other, pytest.raises(fela.InputError, match="is in use"):
            other.submit(solved.save, tmp_path).result()
        seen.append(entry["step"])

    seen = []
    result = fela.bounds(site, out=tmp_path, progress=intrude, **QUICK | {"steps": 1})
    assert seen == [0, 1] and fela.load_result(tmp_path).bracket == result.bracket


def test_no_two_threads_ever_hold_one_folder(tmp_path):
    def enter(_):
        try:
            with locked_folder(tmp_path):
                (tmp_path / "inside").mkdir()
                (tmp_path / "inside").rmdir()
        except fela.InputError:
            return 0
        return 1

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(enter, range(200)))


def cut(path):
    path.write_bytes(path.read_bytes()[:300])


def flip(path):
    content = bytearray(path.read_bytes())
    content[200] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("kind", "damage"), [("stress", cut), ("velocity", os.remove), ("mesh", flip)]
)
def test_a_damaged_file_costs_only_its_own_bound(solved, folder, kind, damage, capsys):
    name = read(folder)["files"][kind]
    damage(folder / name)
    left = (0 if kind == "stress" else solved.lower, inf if kind == "velocity" else solved.upper)
    rest, check = fela.load_result(folder), fela.verify(folder)
    assert rest.bracket == left == (check.lower, check.upper)
    assert rest.warnings[0].code == "damaged" and name in rest.warnings[0].values["errors"][0]
    assert "fela bounds" in rest.warnings[0]  # the advice is the point here
    assert not check.ok and name in check.problems[0]
    assert main(["report", str(folder), "--no-pictures"]) == 0
    assert name in capsys.readouterr().err and name in (folder / "report.html").read_text("utf-8")

    assert main(["bounds", str(folder), "--steps", "0", *LOW_WORDS]) == 0
    mended = fela.load_result(folder)
    assert mended.certified and mended.lower >= left[0] and mended.upper <= left[1]
    assert fela.verify(folder).ok and "damaged" not in codes_of(mended.warnings)


def test_a_rerun_keeps_the_bounds_of_a_folder_whose_first_mesh_is_gone(site, refined, tmp_path):
    refined.save(tmp_path)
    (tmp_path / read(tmp_path)["files"]["mesh"]).unlink()
    fela.bounds(site, out=tmp_path, **QUICK)
    assert fela.verify(tmp_path).ok and fela.load_result(tmp_path).bracket == refined.bracket


def test_a_reader_follows_a_run_that_replaces_the_files(refined, folder, monkeypatch):
    def save_first(*given):
        monkeypatch.undo()
        refined.save(folder, overwrite=True)
        return reading.arrays.read(*given)

    monkeypatch.setattr(reading.arrays, "read", save_first)
    loaded = fela.load_result(folder)
    assert (loaded.bracket, loaded.warnings) == (refined.bracket, refined.warnings)


@pytest.fixture
def fill_disk(monkeypatch):
    """Lets so many more files be written."""

    def fill(files):
        room = iter(range(files))

        def fsync(descriptor):
            if next(room, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(os, "fsync", fsync)

    return fill


def test_a_full_disk_leaves_the_folder_whole_and_prints_the_bounds(
    solved, folder, fill_disk, capsys
):
    before = contents(folder)
    fill_disk(2)
    assert main(["bounds", str(folder), "--steps", "1", "--json"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["gap_percent"] < solved.gap_percent
    assert "not saved" in err and "no space left" in err and contents(folder) == before
    assert main(["bounds", str(folder), "--gap", "50", "--out", str(folder / "new")]) == 1
    assert "nowhere" in capsys.readouterr().out


def test_a_sweep_on_a_full_disk_still_gives_its_bounds(site, solved, folder, fill_disk, capsys):
    fill_disk(0)
    with pytest.warns(UserWarning, match="not saved"):
        (row,) = fela.sweep(site, out=folder / "s.csv", keep=folder / "kept", workers=0, **QUICK)
    assert (row.lower, row.upper, row.folder) == (*solved.bracket, "")
    words = ["--elements", "20", "--steps", "0", "--workers", "0", "--json", *LOW_WORDS]
    assert main(["sweep", str(folder), "--out", str(folder / "s.csv"), *words]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["cases"][0]["status"] == "ok" and "not saved" in err


def test_a_rerun_restores_a_damaged_given_field_and_keeps_the_bounds(site, tmp_path):
    case = fela.with_fields(site, cohesion=lambda x, z: 20 - 0.5 * z, elements=50)
    first = fela.bounds(case, out=tmp_path, **QUICK)
    cut(next(tmp_path.glob("given-*")))
    with pytest.raises(fela.InputError, match="run its case again with --out") as error:
        fela.load_result(tmp_path)
    assert str(error.value).count("given-") == 1
    coarser = fela.bounds(case, out=tmp_path, **QUICK | {"velocity_degree": 1})
    assert fela.load_result(tmp_path).upper == first.upper < coarser.upper
    assert fela.verify(tmp_path).ok
