"""Writing where Windows or another program is in the way."""

import errno
import io
import os
import sys
from types import SimpleNamespace

import pytest

from fela.cli import main
from fela.cli.printing import note, say, tolerate_any_text
from fela.errors import UnwritableError
from fela.system import files


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(files, "RETRY_PAUSES", (0, 0, 0))


def held_open(monkeypatch, times):
    refusals, replace = iter(range(times)), os.replace

    def refuse(source, target):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse)


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path, monkeypatch, windows):
    held_open(monkeypatch, 2)
    files.write_atomically(tmp_path / "a.csv", "φ")
    assert (tmp_path / "a.csv").read_bytes() == "φ".encode()


def test_a_file_that_stays_open_stays_whole(tmp_path, monkeypatch, windows):
    files.write_atomically(tmp_path / "a.csv", "old")
    held_open(monkeypatch, 100)
    with pytest.raises(UnwritableError, match="a.csv: .* open in another program"):
        files.write_atomically(tmp_path / "a.csv", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_file_in_place_of_a_folder_and_the_reverse(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UnwritableError, match="a file is in the way"):
        files.require_writable_folder(tmp_path / "file" / "below")
    with pytest.raises(UnwritableError, match="it is a folder"):
        files.require_writable_file(tmp_path)


def test_redirected_output_is_utf8_on_windows(monkeypatch, windows):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    tolerate_any_text()
    say("φ of 粉土")
    assert stream.buffer.getvalue().decode().strip() == "φ of 粉土"


def test_a_pattern_is_expanded_on_windows(work, monkeypatch):
    argv = ["fela", "verify", "slo*.fela"]
    monkeypatch.setattr("fela.cli.sys", SimpleNamespace(platform="win32", argv=argv))
    assert main() == 0


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number, self.tries = number, 0

    def write(self, text):
        self.tries += 1
        raise OSError(self.number, os.strerror(self.number))


def test_a_closed_pipe_is_quiet_on_windows(capsys, monkeypatch, windows):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Failing(errno.EINVAL))
        assert main(["example"]) == 1
    assert capsys.readouterr().err == ""


def test_a_terminal_that_has_hung_up_ends_no_analysis(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := Failing(errno.EIO))
    note("step 1")
    assert stream.tries == 1
