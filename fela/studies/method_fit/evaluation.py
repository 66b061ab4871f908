"""A method is evaluated on many sites as a function of its constants, with a cache."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from analytic import MethodResult, NotApplicable
from analytic.site import Site
from fela.studies.comparison.user_method import UserMethod, user_answer

DIFFERENCE_STEP = 1e-4
"""This relative step of a finite difference is large beside the noise of a method that searches."""

REUSE_TOLERANCE = 1e-3
"""A Jacobian is used again if it predicted the last change of F to within this share."""


class FitModel(Protocol):
    """A model gives F and its Jacobian for the constants `x`, on the sites numbered `rows`."""

    def values(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Returns F on each of the `rows`, or NaN where the method gives none."""

    def jacobian(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Returns ∂F/∂x, with the shape (rows, constants)."""


class CachedMethod:
    """This model calls the user's method. `failures` says why it failed, by constants and row."""

    def __init__(self, method: UserMethod, sites: Sequence[Site], start: dict[str, float]) -> None:
        self.method, self.sites, self.names = method, sites, list(start)
        self.start = np.array(list(start.values()), float)
        self.failures: dict[tuple[tuple[float, ...], int], str] = {}
        self._cache: dict[tuple[tuple[float, ...], int], float] = {}
        self._last: tuple[np.ndarray, np.ndarray] | None = None

    def scales(self, x: np.ndarray) -> np.ndarray:
        """Returns the scale against which a change of each constant is measured."""
        return np.maximum(np.abs(x), np.where(self.start == 0, 1.0, np.abs(self.start) / 10))

    def constants(self, x: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names, x.tolist(), strict=True))

    def reason(self, x: np.ndarray, row: int) -> str:
        return self.failures[tuple(x.tolist()), row]

    def values(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        keys = [(tuple(x.tolist()), row) for row in rows.tolist()]
        for key in keys:
            if key not in self._cache:
                with np.errstate(all="ignore"):
                    answer = user_answer(self.method, self.sites[key[1]], **self.constants(x))
                if reason := _rejection_reason(answer):
                    self.failures[key] = reason
                self._cache[key] = np.nan if reason else getattr(answer, "safety_factor", np.nan)
        return np.array([self._cache[key] for key in keys])

    def jacobian(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        here = self.values(x, rows)
        if self._last is not None and self._last[1].tobytes() == rows.tobytes():
            before = self._last[0]
            jacobian, change = self._differences(before, rows), here - self.values(before, rows)
            if np.linalg.norm(jacobian @ (x - before) - change) < REUSE_TOLERANCE * np.linalg.norm(
                change
            ):
                return jacobian
        self._last = x.copy(), rows
        return self._differences(x, rows)

    def _differences(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        here, jacobian = self.values(x, rows), np.zeros((len(rows), len(x)))
        for column, step in enumerate(np.diag(DIFFERENCE_STEP * self.scales(x))):
            rise = self.values(x + step, rows) - here
            failed = np.isnan(rise)  # then look the other way
            rise[failed] = here[failed] - self.values(x - step, rows[failed])
            jacobian[:, column] = np.nan_to_num(rise) / step[column]
        return jacobian


class LinearisedMethod:
    """This model replaces a method that is linear in its constants, and needs no further calls."""

    def __init__(self, model: CachedMethod, rows: np.ndarray) -> None:
        self._model, self._rows, count = model, rows, len(model.sites)
        self._values, self._jacobian = np.zeros(count), np.zeros((count, len(model.start)))
        self._values[rows] = model.values(model.start, rows)
        self._jacobian[rows] = model.jacobian(model.start, rows)

    def values(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return np.asarray(self._values[rows] + self._jacobian[rows] @ (x - self._model.start))

    def jacobian(self, x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return np.asarray(self._jacobian[rows])

    def is_exact_at(self, x: np.ndarray) -> bool:
        true = self._model.values(x, self._rows)
        return np.allclose(self.values(x, self._rows), true, rtol=1e-8, atol=0)


def _rejection_reason(answer: MethodResult | NotApplicable) -> str:
    if isinstance(answer, NotApplicable):
        return answer.reason or "it does not apply"
    if answer.definition != "strength":
        return f"its F is a {answer.definition.replace('-ratio', ' ratio')}, not a strength factor"
    return "" if np.isfinite(answer.safety_factor) else "it returned inf"
