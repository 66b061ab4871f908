"""Reduce the strength of each problem, and fail if F or its time misses the limit.

The brackets are kept from run to run, so that a rerun times the strength reduction alone.
"""

import argparse
import json
import sys
import time
from pathlib import Path
from typing import Any

import fela
from fela.cli.printing import note
from fela.elastoplastic import strength_reduction
from fela.system.files import write_json
from validation.elastoplastic.problems import PROBLEMS, Problem
from validation.elastoplastic.report import faults, pages
from validation.study import RESULTS, exit_status, publish

COARSE = {2: 400, 3: 1000}
NO_LIMIT = 3600.0
"""Seconds. A busy machine must not cut the refinement short."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m validation.elastoplastic", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of: {', '.join(PROBLEMS)}")
    parser.add_argument("--bounds", action="store_true", help="solve the brackets again too")
    parser.add_argument("--out", type=Path, default=RESULTS)
    options = parser.parse_args()
    if unknown := set(options.names) - {*PROBLEMS}:
        parser.error(f"no problem is named {unknown.pop()!r}")
    path = options.out / "elastoplastic.json"
    saved = json.loads(path.read_text("utf-8")) if path.exists() else {}
    runs, brackets = saved.get("runs", {}), saved.get("brackets", {})
    for name in options.names or PROBLEMS:
        note(f"{name} ...")
        bounded = PROBLEMS[name].bounded_as or name
        if bounded not in brackets or (options.bounds and bounded == name):
            result = fela.bounds(PROBLEMS[bounded].case, gap=PROBLEMS[bounded].gap)
            brackets[bounded] = [result.lower, result.upper]
        runs[name] = _run(PROBLEMS[name])
        write_json(path, {"format": 1, "brackets": brackets, "runs": runs})
    publish(path.with_suffix(".md"), pages(runs, brackets))
    return int(bool(faults(runs, brackets)))


def _run(problem: Problem) -> dict[str, Any]:
    began = time.process_time()
    result = strength_reduction(problem.case, max_time=NO_LIMIT)
    seconds = time.process_time() - began
    coarse = strength_reduction(problem.case, elements=COARSE[result.model.mesh.dim], steps=0)
    return {
        **result.criteria,
        "elements": result.meshes[-1]["elements"],
        "processor_seconds": round(seconds, 1),
        "coarse": coarse.safety_factor,
        "coarse_elements": coarse.meshes[-1]["elements"],
    }


if __name__ == "__main__":
    sys.exit(exit_status(main))
