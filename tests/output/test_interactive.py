import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import fela
from fela.output import plot
from fela.output.figures import interactive
from fela.text.notebook import hide_progress, step_progress

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    *("--headless", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--enable-unsafe-swiftshader"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
)


@pytest.mark.skipif(
    not (BROWSER and interactive.has_exporter()) and "FELA_TEST_INTERACTIVE" not in os.environ,
    reason="needs Chromium and the interactive extra",
)
def test_the_page_draws_the_failure_zone_in_a_browser(panel, tmp_path):
    assert BROWSER, "Chromium is not installed"
    page, shot = plot(panel, save=tmp_path / "a.html", size=(700, 500)), tmp_path / "a.png"
    head = page.read_text("utf-8").partition("<script")[0]
    assert "default-src 'none'" in head  # so the browser lets the page fetch nothing
    own = f"--user-data-dir={tmp_path}/profile", f"--screenshot={shot}", "--window-size=700,640"
    command = [BROWSER, *FLAGS, *own, "--virtual-time-budget=5000", page.as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    red, green, blue = np.asarray(Image.open(shot).convert("RGB"), dtype=int).T
    is_viridis = (green > blue + 40) & (green > red + 40)
    assert is_viridis[:500].sum() > 500 and is_viridis[550:].sum() > 200  # the zone, and the bar


def test_without_the_extra_the_message_says_how_to_get_it(section, tmp_path, monkeypatch):
    monkeypatch.setattr(interactive, "has_exporter", lambda: False)
    with pytest.raises(fela.InputError, match=r"pip install .*\[interactive\]"):
        plot(section, save=tmp_path / "a.html")
    assert not (tmp_path / "a.html").exists()


def test_a_run_in_a_notebook_shows_a_row_for_each_step(section, monkeypatch):
    assert step_progress() is None
    shown = []
    handle = SimpleNamespace(update=lambda bundle, raw: shown.append(bundle["text/html"]))
    kernel = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", kernel)
    monkeypatch.setitem(
        sys.modules, "IPython.display", SimpleNamespace(display=lambda *_, **__: handle)
    )
    progress = step_progress()
    for step in section.history:
        progress(step)
    assert [html.count("<tr>") for html in shown] == [2, 3] and "1.234 to 1.346" in shown[-1]
    with hide_progress():
        assert step_progress() is None
