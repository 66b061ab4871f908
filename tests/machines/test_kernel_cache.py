"""A compiled kernel is reused until something that was built into it changes."""

import sys
from collections import namedtuple
from importlib import import_module, invalidate_caches

import numba
import pytest

from fela.solver.kernel_cache.fingerprint import fingerprint, spelt_type

HEAD = "import numpy as np\nfrom fela.solver.compiled import kernel\n"
SOURCES = {
    "constants": "STEP = 1\nTABLE = np.array([10, 20])\nUNUSED = 5",
    "inner": "from kernels.constants import STEP\n"
    "@kernel\ndef step(x, times=1):\n    return x + times * STEP\n"
    "@kernel\ndef other(x):\n    return x - 7",
    "outer": "from kernels import constants, inner\n"
    "@kernel\ndef total(x):\n    return inner.step(x) + constants.TABLE[0]",
}


@pytest.fixture
def edited(tmp_path, monkeypatch):
    """Imports the kernel afresh, as a new process would, after one edit of its package."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "kernels").mkdir()

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] == "kernels"]:
            del sys.modules[name]

    def load(old="", new=""):
        assert any(old in text for text in SOURCES.values())
        for name, text in SOURCES.items():
            (tmp_path / f"kernels/{name}.py").write_text(HEAD + text.replace(old, new))
        forget()
        invalidate_caches()
        return import_module("kernels.outer").total

    yield load
    forget()


def test_a_kernel_follows_its_callee_in_another_file(edited, tmp_path):
    assert edited()(100) == 111
    again = edited()
    assert again(100) == 111
    assert again.stats.cache_hits and not again.stats.cache_misses
    assert edited("x + times", "x - times")(100) == 109
    (saved,) = tmp_path.glob("kernels/__pycache__/outer.*")
    saved.write_bytes(saved.read_bytes()[:100])
    assert edited("x + times", "x - times")(100) == 109


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("STEP = 1", "STEP = 2", True),
        ("STEP = 1", "STEP = 1.0", True),
        ("[10, 20]", "[11, 20]", True),
        ("times=1", "times=2", True),
        ("TABLE[0]", "TABLE[1]", True),
        ("UNUSED = 5", "UNUSED = 6", False),
        ("x - 7", "x - 8", False),
        ("@kernel", "# a remark\n\n@kernel", False),
    ],
)
def test_only_what_is_built_in_counts(edited, old, new, matters):
    assert (fingerprint(edited()) != fingerprint(edited(old, new))) == matters


def test_the_order_of_a_named_tuples_fields_counts():
    one, other = (numba.typeof(namedtuple("Pair", names)(1, 2)) for names in ("a b", "b a"))
    assert spelt_type(one) != spelt_type(other)


def test_damaged_machine_code_is_compiled_again(edited, tmp_path):
    edited()(100)
    (saved,) = tmp_path.glob("kernels/__pycache__/outer.*")
    content = bytearray(saved.read_bytes())
    content[400:900] = bytes(500)  # the pickle stays valid, as this lies within the object code
    saved.write_bytes(content)
    again = edited()
    assert again(100) == 111 and not again.stats.cache_hits


@pytest.mark.parametrize("name", ["_rebuild", "_reduce"])
def test_kernels_run_without_numbas_private_names(edited, monkeypatch, name):
    monkeypatch.delattr(f"numba.core.compiler.CompileResult.{name}")
    edited()(100)
    again = edited()
    assert again(100) == 111 and not again.stats.cache_hits
