"""One case's analysis, reduced to the columns of its record."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analytic.notices import as_notice
from fela.case import Case
from fela.errors import AnalysisError, InputError
from fela.studies.sweeps.record import checked_gap, crossing
from fela.text.notebook import quiet

Outcome = dict[str, Any]


@dataclass(frozen=True)
class Job:
    """`earlier` and `neighbours` are saved results to start on. It `leaves` its own for others."""

    evaluate: Callable[..., Any]
    case: Case
    options: Mapping[str, Any]
    earlier: tuple[Path, ...] = ()
    neighbours: tuple[Path, ...] = ()
    leaves: Path | None = None

    @property
    def is_ours(self) -> bool:
        return getattr(self.evaluate, "__module__", "") == "fela.analysis.run"

    @property
    def may_start_elsewhere(self) -> bool:
        """A number of `steps` counts from the first mesh, and a stand-in knows no start."""
        return self.is_ours and all(self.options.get(name) is None for name in ("steps", "start"))

    def run(self) -> Outcome:
        start = time.perf_counter()
        try:
            with quiet():
                outcome = summary(result := self._result())
            if self.is_ours and not _is_saved(result):
                outcome["folder"] = ""
            if not outcome["certified"]:
                outcome |= failure("an end of the bracket is not proved")
        except InputError as error:
            outcome = {"status": "invalid", "message": str(error)}
        except AnalysisError as error:
            outcome = failure(str(error))
        except Exception as error:  # whatever ends one case must not end the sweep
            outcome = failure(f"{type(error).__name__}: {error}")
        return outcome | {"seconds": round(time.perf_counter() - start, 2)}

    def _result(self) -> Any:
        if not self.may_start_elsewhere:
            return self.evaluate(self.case, **self.options)
        from fela.studies.sweeps.warm import leave, warm_bounds  # it takes seconds to import

        result = warm_bounds(self.case, self.options, self.earlier, self.neighbours)
        if self.leaves:
            leave(result, self.leaves)
        return result


def _is_saved(result: Any) -> bool:
    from fela.storage.folder import is_saved  # it is slow to import

    return is_saved(result)


def failure(message: str) -> Outcome:
    return {"status": "failed", "message": message}


def summary(result: Any) -> Outcome:
    """The columns that a `Result` fills."""
    if crossed := crossing(result.lower, result.upper):
        raise AnalysisError(f"{crossed}, so they are not bounds of one problem")
    elements, mechanism = result.elements or {}, result.mechanism or {}
    return {
        "status": "ok",
        "quantity": result.quantity,
        "lower": _number(result.lower),
        "upper": _number(result.upper),
        "gap_percent": _number(checked_gap(result.gap_percent, result.lower, result.upper)),
        "certified": bool(result.certified),
        "domain": result.domain,
        "elements_lower": elements.get("lower"),
        "elements_upper": elements.get("upper"),
        "mechanism_depth": _number(mechanism.get("depth")),
        "mechanism_extent": _number(mechanism.get("extent")),
        "message": result.statement or "",
        "warnings": " | ".join(result.warnings),
        "notices": tuple(map(as_notice, result.warnings)),
    }


def _number(value: Any) -> float | None:
    return None if value is None else float(value)
