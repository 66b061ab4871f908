"""Hangups, closed pipes and Ctrl-C, in real processes."""

import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these signals are POSIX's")
FELA = sys.executable, "-m", "fela"

MESHES = """
import locale, os, signal, subprocess, sys
import fela
from fela.geometry import build_model

def state():
    return locale.setlocale(locale.LC_ALL), subprocess.check_output("env | sort", shell=True)

heard = []
signal.signal(signal.SIGHUP, signal.SIG_IGN)  # as under nohup
for number in (signal.SIGTERM, signal.SIGQUIT, signal.SIGINT):
    signal.signal(number, lambda number, _: heard.append(number))
case = fela.load_case("footing.toml")
before = state()
build_model(case, elements=40)
for number in (signal.SIGHUP, signal.SIGPIPE, signal.SIGTERM, signal.SIGQUIT, signal.SIGINT):
    signal.raise_signal(number)
assert heard == [signal.SIGTERM, signal.SIGQUIT, signal.SIGINT]
assert state() == before
"""

# Two threads solve without end. Ctrl-C comes once SCS has put in its own handler.
CTRL_C_UNDER_SCS = """
import os, signal, threading, time
import numpy as np, scs
from scipy import sparse
import fela.cli.example
from fela.__main__ import run
from fela.solver.interrupts import interruptibly

def solve():
    rng = np.random.default_rng(0)
    A = sparse.csc_matrix(rng.normal(size=(60, 30)))
    data = {"A": A, "b": rng.random(60), "c": -A.T @ rng.random(60)}
    endless = {"eps_abs": 0.0, "eps_rel": 0.0, "max_iters": 10**9, "verbose": False}
    interruptibly(lambda: scs.solve(data, {"l": 60}, **endless))

def command(args):
    for _ in range(2):
        threading.Thread(target=solve).start()
    time.sleep(0.3)
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(20)
    return 0

signal.signal(signal.SIGINT, signal.default_int_handler)
fela.cli.example.run = command
run()
"""

# A call through PyDLL keeps the GIL, as Clarabel does while it sets up.
HOLDS_THE_GIL = """
import ctypes, signal, threading, time
from fela.system import ctrl_c
from fela.solver.interrupts import interruptibly

def solve():
    print(flush=True)
    ctypes.PyDLL(None).sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
ctrl_c.GRACE_SECONDS = 0
ctrl_c.watch()
threading.Thread(target=interruptibly, args=[solve]).start()
time.sleep(600)
"""


def test_a_hangup_and_the_callers_handlers_survive_meshing(work):
    ended = subprocess.run([sys.executable, "-c", MESHES], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")


def test_ctrl_c_exits_130_while_scs_is_at_work(work):
    ended = subprocess.run(
        [sys.executable, "-c", CTRL_C_UNDER_SCS, "example"], capture_output=True, timeout=120
    )
    assert (ended.returncode, ended.stdout, ended.stderr) == (130, b"", b"fela: interrupted\n")


def test_ctrl_c_exits_130_while_a_solver_holds_the_gil(work):
    with subprocess.Popen([sys.executable, "-c", HOLDS_THE_GIL], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            time.sleep(0.1)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("words", "streams"),
    [
        ("bounds footing.toml --elements 40 --steps 0 --out new.fela", ["stdout"]),
        ("analytic trench.toml --method wedge-3d", ["stdout", "stderr"]),
    ],
)
def test_a_closed_pipe_is_quiet(work, words, streams):
    reader, writer = os.pipe()
    os.close(reader)
    pipes = {"stderr": subprocess.PIPE} | dict.fromkeys(streams, writer)
    ended = subprocess.run([*FELA, *words.split()], text=True, **pipes)
    os.close(writer)
    assert ended.returncode == 1
    assert all(line.startswith(("step", "so far")) for line in (ended.stderr or "").splitlines())
    assert (work / "new.fela/result.json").exists() == words.startswith("bounds")
