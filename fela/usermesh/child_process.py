"""This module reads a file, or calls gmsh, in another process.

A damaged file can crash gmsh or hang meshio, a script can exit, a syntax error spoils gmsh's parser
for good, and the caller may have gmsh open itself.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar, cast

from analytic.errors import InputError
from fela.errors import AnalysisError

Result = TypeVar("Result")


def in_subprocess(job: Callable[[], Result], seconds: float | None = None) -> Result:
    """Run `job` in a child process, and return its result or raise its error."""
    with TemporaryDirectory() as scratch:
        job_file, result_file = Path(scratch, "job"), Path(scratch, "result")
        job_file.write_bytes(pickle.dumps(job))
        try:
            ended = subprocess.run(
                [sys.executable, "-P", "-m", __name__, str(job_file), str(result_file)],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONUTF8": "1"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=seconds,
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"reading it did not end in {seconds:.0f} s; it is damaged") from None
        if result_file.exists():
            reply = pickle.loads(result_file.read_bytes())
            if isinstance(reply, Exception):
                raise reply
            return cast(Result, reply)
    if ended.returncode == 0:
        raise InputError("the script ended gmsh before it gave a mesh; remove any Exit command")
    last_error = "".join(ended.stderr.decode(errors="replace").splitlines()[-1:])[:200]
    raise InputError(f"its reader crashed ({last_error or ended.returncode!r}); it may be damaged")


def _run_job(job_file: Path, result_file: Path) -> None:
    """Run the pickled job in the child process, and pickle its result."""
    try:
        reply = pickle.loads(job_file.read_bytes())()
    except (InputError, AnalysisError) as failure:
        reply = failure
    job_file.write_bytes(pickle.dumps(reply))
    job_file.replace(result_file)  # so that a killed process leaves no partial result


if __name__ == "__main__":
    _run_job(*map(Path, sys.argv[1:]))
