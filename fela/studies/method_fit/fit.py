"""`fela.fit` fits the free constants of any function from a site to F."""

import inspect
import math
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from analytic.site.checks import check_number, located
from fela.errors import InputError
from fela.studies.comparison.cases import open_cases, solve_remaining
from fela.studies.comparison.user_method import UserMethod, name_of
from fela.studies.method_fit.constants import FittedConstants, fit_constants
from fela.studies.method_fit.evaluation import CachedMethod
from fela.studies.method_fit.result import MethodFit
from fela.studies.sweeps.record import Record
from fela.system import require_writable_folder
from fela.text import notice

WIDE_GAP = 7.0
"""Above this gap in per cent, the midpoint has been seen up to 7% from the true value."""


def fit(
    method: UserMethod,
    cases: Any,
    start: Mapping[str, float] | None = None,
    *,
    folds: int = 5,
    out: str | PathLike[str] | None = None,
    **options: Any,
) -> MethodFit:
    """Fits the constants of a formula for F to certified brackets, by a local search.

    Parameters
    ----------
    method : callable
        The formula, called as ``method(site, **constants)``. It returns F.
    cases : iterable
        Cases, sites, case files, results or records, as for `compare`. Results and records are not
        solved again.
    start : mapping of str to float, optional
        The names and initial values of the constants. By default they are the method's arguments
        that default to a float.
    folds : int
        The number of folds for cross-validating the errors. With 0 that is skipped.
    out : path, optional
        A folder for the fit, and for the bounds of the cases that are solved.
    **options
        The options of `sweep` and `bounds`, for the cases that are solved.

    Returns
    -------
    MethodFit
        The best and the safe constants, with their errors.

    Examples
    --------
    >>> import fela
    >>> def formula(site, a=4.0):
    ...     trench, soil = site.trench, site.layers[0]
    ...     load = (soil.unit_weight - site.slurry.unit_weight) * trench.depth
    ...     return a * soil.cohesion / load
    >>> clay = [row for row in fela.load_dataset("uniform") if row.values["soil"] == "clay"]
    >>> fitted = fela.fit(formula, clay, folds=0)
    >>> fitted.safe["a"] < fitted.best["a"]
    True
    """
    first = _initial_constants(method, start)
    if (
        isinstance(folds, bool)
        or not isinstance(folds, int | np.integer)
        or folds < 0
        or folds == 1
    ):
        raise InputError(f"folds: must be a whole number of at least 2, or 0, not {folds!r}")
    if out:
        require_writable_folder(Path(out))
    points, known = open_cases(cases)
    if options and len(known) == len(points):
        raise InputError(f"{min(options)}: not an option of fit, and no case is left to solve")
    solved = solve_remaining(points, known, Path(out, "sweep.csv") if out else None, **options)
    skipped = {name: why for name, record in solved.items() if (why := _skip_reason(record))}
    records = [record for name, record in solved.items() if name not in skipped]
    model = CachedMethod(method, [record.site for record in records if record.site], first)
    rows = np.flatnonzero(np.isfinite(model.values(model.start, np.arange(len(records)))))
    if len(rows) < (needed := max(len(first), 1)):
        failed = {records[row].name: why for (_, row), why in model.failures.items()} | skipped
        example = "".join(f"; {name}: {why}" for name, why in list(failed.items())[:1])
        raise InputError(
            f"cases: {len(rows)} of {len(solved)} can be fitted, and it takes {needed}{example}"
        )
    lower, upper = np.array([(record.lower, record.upper) for record in records]).T
    found, dropped = fit_constants(model, lower, (lower + upper) / 2, rows)
    skipped |= {records[row].name: why for row, why in sorted(dropped.items())}
    records = [records[row] for row in found.rows]
    factors = _factors(model, found, min(folds, len(records)))
    result = MethodFit(
        function=method,
        best=model.constants(found.best),
        safe=None if found.safe is None else model.constants(found.safe),
        records=tuple(records),
        factors=factors,
        skipped=skipped,
        warnings=(*_fit_warnings(model, found, factors, folds), *_data_warnings(records, skipped)),
    )
    if out:
        result.save(out)
    return result


def _initial_constants(method: UserMethod, start: Mapping[str, float] | None) -> dict[str, float]:
    if not callable(method):
        raise InputError(
            f"method: expected a function from a site to F, not {type(method).__name__}"
        )
    signature = inspect.signature(method)
    if start is None:
        defaults = ((name, p.default) for name, p in signature.parameters.items())
        start = {name: value for name, value in defaults if isinstance(value, float)}
        if not start:
            raise InputError('start: name the constants, as in {"a": 1.0}; or give {} for none')
    with located("start"):
        if not isinstance(start, Mapping):
            raise InputError(f'expected names and values, as in {{"a": 1.0}}, not {start!r}')
        for name, value in start.items():
            check_number(name, value)
        try:
            signature.bind(None, **start)
        except TypeError as error:
            raise InputError(f"does not suit {name_of(method)}{signature}: {error}") from None
    return {name: float(value) for name, value in start.items()}


def _skip_reason(record: Record) -> str:
    if not record.ok or record.lower is None or record.upper is None:
        return f"there are no bounds: {record.message}"
    if record.site is None:
        return "it is a mesh of the user's own, which has no site"
    if record.quantity != "safety-factor":
        return f"the bounds are on {record.quantity}, not on the safety factor"
    if not record.certified:
        return "the bounds are not certified"
    if not 0 < record.lower <= record.upper < math.inf:
        return f"the bounds {record.lower:g} to {record.upper:g} give no relative error"
    return ""


def _factors(model: CachedMethod, found: FittedConstants, folds: int) -> dict[str, np.ndarray]:
    """Returns F for each case by each fit, leaving out a fit that gives no F at all."""
    factors = {"best": model.values(found.best, found.rows)}
    if found.safe is not None:
        factors["safe"] = model.values(found.safe, found.rows)
    count = len(found.rows)
    if folds > 1 and count - math.ceil(count / folds) >= len(found.best):
        best, safe = found.cross_validated(folds)
        factors |= {"best_cross_validated": best, "safe_cross_validated": safe}
    return {name: values for name, values in factors.items() if np.isfinite(values).any()}


def _fit_warnings(
    model: CachedMethod, found: FittedConstants, factors: Mapping[str, np.ndarray], folds: int
) -> Iterator[str]:
    if not found.converged:
        yield notice("fit-unsettled")
    if found.safe is None:
        yield notice("no-safe-constants")
    if model.names and (undetermined := np.array(model.names)[found.undetermined()].tolist()):
        yield notice("constants-undetermined", constants=undetermined)
    if folds and "best_cross_validated" not in factors:
        yield notice("too-few-to-cross-validate")
    for name, values in factors.items():
        if missing := int(np.isnan(values).sum()):
            yield notice("cases-without-factor", fit=name, count=missing)


def _data_warnings(records: list[Record], skipped: Mapping[str, str]) -> Iterator[str]:
    if skipped:
        name, why = next(iter(skipped.items()))
        yield notice(
            "cases-skipped",
            count=len(skipped),
            total=len(records) + len(skipped),
            case=name,
            error=why,
        )
    if count := sum(getattr(record, "held_out", False) for record in records):
        yield notice("held-out-fitted", count=count)
    if count := sum((record.gap_percent or 0) > WIDE_GAP for record in records):
        yield notice("wide-gaps", count=count, gap=WIDE_GAP)
    if count := sum(bool(record.assumes) for record in records):
        yield notice("cases-on-assumed-supports", count=count)
