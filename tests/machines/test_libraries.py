"""The solver among other builds of BLAS and numba."""

import ctypes
import os
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from fela import AnalysisError
from fela.analysis.worker import Worker
from fela.solver import threads
from fela.solver.linear.cholesky import blas, front


class PerThreadLibrary(threading.local):
    """Like MKL, it gives each new thread all the cores."""

    num_threads = 64

    def set_num_threads(self, count):
        self.num_threads = count


def test_the_limit_on_blas_reaches_a_bounds_thread_and_its_pool(monkeypatch):
    library, seen = PerThreadLibrary(), []
    monkeypatch.setattr(threads, "_libraries", lambda: [library])
    monkeypatch.setattr(threads, "usable_cores", lambda: 64)

    def limit(_):
        return threading.get_ident(), library.num_threads

    def settle():
        seen.extend([limit(0), *threads.run_tasks(limit, [(), ()])])

    library.set_num_threads(1)
    refinement = SimpleNamespace(element=SimpleNamespace(side="static"), settle=settle)
    worker = Worker(refinement, SimpleNamespace(kind="centre"), 0.0, lambda: None)
    worker.start()
    worker.join()
    assert [count for _, count in seen] == [1, 1, 1] and seen[0][0] != seen[1][0]


def test_a_front_is_factored_by_a_blas_with_64_bit_integers(monkeypatch):
    paths = list(Path(np.__file__).parents[1].glob("numpy.libs/*openblas64_*"))
    if not paths:
        pytest.skip("this NumPy brings no OpenBLAS with 64-bit integers")
    library = ctypes.CDLL(str(paths[0]))
    for name in "potrf", "trsm", "syrk", "gemm":
        routine = getattr(library, f"scipy_d{name}_64_")
        routine.argtypes = [ctypes.c_size_t] * len(getattr(blas, name).sig.args)
        monkeypatch.setattr(front, name, routine)
    monkeypatch.setattr(front, "column_start", front.column_start.py_func)
    root = np.random.default_rng(0).normal(size=(90, 200))
    matrix, width = root @ root.T, 70
    panel, update = matrix[:, :width].flatten("F"), np.zeros(20 * 20)
    scalars = np.zeros(8, blas.INTEGER), np.zeros(2), np.frombuffer(bytearray(b"LRTN"), "u1")
    assert front.eliminate.py_func(panel, update, 90, width, width, *scalars)
    factor = np.tril(panel.reshape(width, 90).T)
    assert factor == pytest.approx(np.linalg.cholesky(matrix)[:, :width])


def test_a_missing_blas_routine_is_named():
    with pytest.raises(AnalysisError, match="dnone from SciPy's BLAS.*reinstall scipy"):
        blas._routine("blas", "dnone", 1)


@pytest.mark.parametrize("is_broken", [True, False])
def test_a_numba_that_cannot_be_used_is_named(work, tmp_path, is_broken):
    (tmp_path / "numba.py").write_text("raise ImportError('Numba needs NumPy 1.0 or less')")
    paths = os.pathsep.join([str(tmp_path), os.environ["PYTHONPATH"]])
    variables = {"PYTHONPATH": paths} if is_broken else {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-m", "fela", "bounds", next(work.glob("*.toml")), "--out", "new"]
    run = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert run.returncode == 1 and "Traceback" not in run.stderr
    assert ("NumPy 1.0 or less" if is_broken else "unset NUMBA_DISABLE_JIT") in run.stderr
