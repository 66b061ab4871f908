"""Report times and memory, on a quiet machine. It checks nothing.

Each part has a process of its own.
"""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from fela.system.files import write_json
from validation.benchmark.parts import PARTS, measure
from validation.benchmark.report import report
from validation.study import RESULTS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation.benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: report, {', '.join(PARTS)}")
    parser.add_argument("--out", type=Path, default=RESULTS)
    options = parser.parse_args()
    if unknown := set(options.parts) - {"report", *PARTS}:
        parser.error(f"no part is named {unknown.pop()!r}")
    saved = options.out / "benchmark.json"
    runs = json.loads(saved.read_text("utf-8"))["runs"] if saved.exists() else {}
    names = [name for name in options.parts or PARTS if name != "report"]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for name, run in zip(names, pool.map(measure, names), strict=True):
            print(f"{name}: done", file=sys.stderr, flush=True)
            runs[name] = run
            write_json(saved, {"format": 1, "runs": runs})
    report(runs, saved)


if __name__ == "__main__":
    main()
