"""Report the times of the trench methods, each beside a baseline. It checks nothing."""

import os
import platform
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np

import analytic
from validation.projects import PAIRS, project_case
from validation.trench_tables import OUTPUT, markdown

COMMAND = [sys.executable, "-c", "import sys; from fela.cli import main; sys.exit(main())"]


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=3))


def output_of(*words: str) -> bytes:
    return subprocess.run(words, check=True, capture_output=True).stdout


def table_12(toe: str) -> float:
    sites = [project_case(*pair).site for pair in PAIRS]
    methods = ["slices-2d", "slices-3d"]
    return seconds(lambda: [analytic.evaluate(site, methods, toe=toe) for site in sites if site])


def command(example: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "case.toml"
        case.write_bytes(output_of(*COMMAND, "example", example))
        return seconds(lambda: output_of(*COMMAND, "analytic", str(case)))


def wedges(batches: int) -> float:
    lengths = np.split(np.linspace(1, 50, 1000), batches)
    soil = {"depth": 20, "unit_weight": 18, "cohesion": 10, "friction_angle": 20}
    return seconds(lambda: [analytic.wedge_formula(length=part, **soil) for part in lengths])


def main() -> None:
    numpy = (
        "starting Python with NumPy",
        seconds(lambda: output_of(sys.executable, "-c", "import numpy")),
    )
    layers = "toes at layer bottoms", table_12("layers")
    timings = [
        ("Table 12, 48 values, toes at layer bottoms", layers[1], *numpy),
        ("Table 12, 48 values, every toe searched", table_12("search"), *layers),
        ("`fela analytic`, example `vaterland`", command("vaterland"), *numpy),
        ("`fela analytic`, example `layered`", command("layered"), *numpy),
        ("1,000 wedges as one array", wedges(1), "one at a time", wedges(1000)),
    ]
    rows = [
        [name, f"{time:.3g}", base, f"{time / other:.2g}"] for name, time, base, other in timings
    ]
    text = (
        "# Speed of the trench methods\n\nWritten by `python -m validation.trench_timing` on "
        f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}. "
        f"Best of three.\n\n{markdown(['work', 'seconds', 'baseline', 'time/baseline'], rows)}\n"
    )
    OUTPUT.with_name("trench_timing.md").write_text(text, encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
