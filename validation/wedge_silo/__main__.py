"""Fit the constants of wedge-silo, or judge it on cases that the fit has never read.

python -m validation.wedge_silo fit     # rewrites the packaged constants
python -m validation.wedge_silo judge   # exits 1 if the held-out sites miss a target
"""

import argparse
import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import analytic
import fela
from analytic.trench.profile import Array
from analytic.trench.wedge_silo.constants import FILE, site_ratios
from analytic.words import RATIO_NAMES
from fela.studies import Record
from fela.system.files import write_json
from validation.project_bounds.cases import PARTS
from validation.study import RESULTS, exit_status, markdown, publish, solved
from validation.wedge_silo.fitting import FOLDS, cross_validated, fitted, middle

FOLDER = RESULTS / "wedge_silo"
JUDGED = "wedge-silo", "wedge-silo-safe", "slices-3d", "wedge-3d"
MOST_RMS, WORST, MOST_LOSS, UNDER_THE_MIDDLE = 0.04, 0.1, 0.1, 0.95


def panels(held_out: bool) -> list[Record]:
    """Of the uniform grids. No panel in practice is longer than it is deep."""
    records = fela.load_dataset("uniform", held_out=held_out)
    return [record for record in records if record.site.trench.length <= record.site.trench.depth]


def fit() -> int:
    sites = list(fela.load_dataset("sites", held_out=False))
    records = [*sites, *panels(False)]
    constants, errors, slopes = fitted(records)
    crossed, is_site = (
        cross_validated(records, constants, errors, slopes),
        np.arange(len(records)) < len(sites),
    )
    found = [
        site_ratios(row.site, middle(row) * (1 + own))
        for row, own in zip(records, errors, strict=True)
    ]
    ranges = {
        name: [round(end(each[name] for each in found), 4) for end in (min, max)]
        for name in found[0]
    }
    share = math.floor(100 / (1 + max(errors.max(), crossed.max()))) / 100
    write_json(FILE, {"constants": constants._asdict(), "safe_share": share, "ranges": ranges})
    spreads = _rms(errors) * np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes))) * constants
    rows = [
        [name, rows.sum(), f"{_rms(errors[rows]):.1%}", *_errors(crossed[rows])]
        for name, rows in (("sites", is_site), ("uniform", ~is_site))
    ]
    publish(
        FOLDER / "fit.md",
        [
            "# The fit of wedge-silo",
            "Written by `python -m validation.wedge_silo fit`, on no held-out case. Errors "
            f"are against the middles of the brackets, and cross-validated over {FOLDS} folds.",
            markdown(
                ["constant", "value", "standard error"],
                zip(constants._fields, constants, spreads.round(3), strict=True),
            ),
            markdown(["data set", "cases", "fitted rms", "cross-validated rms", "range"], rows),
            f"The safe form has {share:g} of that F.",
            markdown(
                ["fitted range of", "from", "to"],
                ([RATIO_NAMES[name], *ends] for name, ends in ranges.items()),
            ),
        ],
    )
    return 0


def judge() -> int:
    projects = solved(PARTS["3d"], RESULTS / "projects" / "sweep.csv")
    sets = {
        "Held-out sites": list(fela.load_dataset("sites", held_out=True)),
        "The cases of Huang et al. (2021)": [
            replace(row, case=point.case) for point, row in projects
        ],
        "Held-out panels in uniform clay": panels(True),
    }
    texts = [
        "# wedge-silo on cases outside its fit",
        "Written by `python -m validation.wedge_silo judge`. Errors are against the middles of the "
        "brackets. The time is the processor's for one case, with the required slurry weight.",
    ]
    found = {}
    for title, records in sets.items():
        gaps = [record.gap_percent for record in records]
        found[title] = {name: _judged(name, records) for name in JUDGED}
        header = [
            "method",
            "rms",
            "range",
            "mean",
            "under the middle",
            "over the upper bound",
            "ms",
        ]
        rows = [
            [
                name,
                *_errors(errors),
                f"{errors.mean():+.1%}",
                (errors <= 0).sum(),
                over,
                f"{1e3 * seconds:.0f}",
            ]
            for name, (errors, over, seconds) in found[title].items()
        ]
        texts += [
            f"## {title}",
            f"{len(records)} brackets, of ±{min(gaps):.1f}% to ±{max(gaps):.1f}%.",
            markdown(header, rows),
        ]
    publish(FOLDER / "held_out.md", texts)
    (best, _, _), (safe, over, _) = (found["Held-out sites"][name] for name in JUDGED[:2])
    is_close = _rms(best) <= MOST_RMS and np.abs(best).max() <= WORST
    is_safe = not over and (safe <= 0).mean() >= UNDER_THE_MIDDLE and -safe.mean() <= MOST_LOSS
    return int(not (is_close and is_safe))


def _judged(method: str, records: Sequence[Record]) -> tuple[Array, int, float]:
    began = time.process_time()
    factors = np.array(
        [analytic.evaluate(row.site, method)[method].safety_factor for row in records]
    )
    over = int((factors > [record.upper for record in records]).sum())
    return (
        factors / list(map(middle, records)) - 1,
        over,
        (time.process_time() - began) / len(records),
    )


def _errors(errors: Array) -> list[str]:
    return [f"{_rms(errors):.1%}", f"{errors.min():+.1%} to {errors.max():+.1%}"]


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command", choices=("fit", "judge"))
    command = {"fit": fit, "judge": judge}[parser.parse_args(argv).command]
    FOLDER.mkdir(exist_ok=True)
    return exit_status(command)


if __name__ == "__main__":
    raise SystemExit(main())
