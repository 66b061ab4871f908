"""Machines on which much is missing or read-only."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fela
from fela.cli import main
from fela.output.figures import screen
from fela.system.caches import private_temporary_folder
from tests.machines.unprivileged import bound_by_permissions

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they set up a Linux machine")
ROOT = Path(__file__).parents[2]
UNPRIVILEGED_FELA = f"""
from runpy import run_path
with run_path({str(ROOT / "tests/machines/unprivileged.py")!r})["bound_by_permissions"]():
    from fela.__main__ import run
    run()
"""


@pytest.fixture
def read_only():
    changed = []

    def lock(folder):
        for path in (folder, *folder.rglob("*")):
            changed.append((path, path.stat().st_mode))
            path.chmod(path.stat().st_mode & ~0o222)

    yield lock
    for path, mode in changed:
        path.chmod(mode)


def test_a_read_only_installation_runs_with_no_home(work, tmp_path, read_only):
    expected = fela.bounds(fela.load_case("footing.toml"), elements=40, steps=0)
    site, scratch = tmp_path / "site", tmp_path / "scratch"
    for package in ("fela", "analytic"):
        # It comes with the kernels that are compiled by now, but for one.
        skipped = shutil.ignore_patterns("branches._stack.*")
        shutil.copytree(ROOT / package, site / package, ignore=skipped)
    scratch.mkdir()
    read_only(site)
    before = set(site.rglob("*"))
    words = ["bounds", "footing.toml", "--elements", "40", "--steps", "0", "--out", "new.fela"]
    ended = subprocess.run(
        [sys.executable, "-c", UNPRIVILEGED_FELA, *words],
        env={"PYTHONPATH": str(site), "HOME": str(site / "nobody"), "TMPDIR": str(scratch)},
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr
    assert all(
        line.startswith(("step", "so far", "compiling")) for line in ended.stderr.splitlines()
    )
    assert fela.load_result("new.fela").lower == pytest.approx(expected.lower, rel=1e-3)
    assert set(site.rglob("*")) == before
    assert list(scratch.rglob("branches._stack.*"))


def test_a_cache_folder_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    folder = private_temporary_folder()
    assert folder.parent == tmp_path
    folder.chmod(0o777)
    assert private_temporary_folder() is None


def test_with_no_egl_pictures_say_what_to_install(work, tmp_path, monkeypatch, request, capsys):
    for library in ("libEGL.so", "libEGL.so.1", "libOSMesa.so", "libOSMesa.so.6", "libOSMesa.so.8"):
        (tmp_path / library).touch()  # found first, and fails to load
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    monkeypatch.delenv("DISPLAY", raising=False)
    screen._working_window.cache_clear()
    request.addfinalizer(screen._working_window.cache_clear)
    for words in ("view slope.fela", "view slope.fela --save a.gif", "report cannot-stand.fela"):
        assert main(words.split()) == (1 if words.startswith("view") else 0)
        assert "apt-get install libegl1" in capsys.readouterr().err
    assert main(["view", "slope.fela", "--save", "slope.vtu"]) == 0


@pytest.mark.parametrize(
    "words",
    [
        "bounds footing.toml --out locked",
        "sweep footing.toml --vary footing.width=1,2 --out locked/a.csv",
        "sweep footing.toml --vary footing.width=1,2 --keep locked",
        "compare footing.toml --out locked",
        "calibrate --out locked",
        "report slope.fela --out locked/a.html",
        "view slope.fela --save locked/a.png",
        "view slope.fela --save locked/a.vtu",
    ],
)
def test_an_unwritable_folder_is_refused_before_the_work(work, read_only, words, capsys):
    (work / "locked").mkdir()
    read_only(work / "locked")
    with bound_by_permissions():
        assert main(words.split()) == 2
    assert capsys.readouterr() == (
        "",
        f"fela: error: cannot write in the folder {work / 'locked'}: permission denied; "
        "choose another place\n",
    )
    assert not os.listdir(work / "locked")
