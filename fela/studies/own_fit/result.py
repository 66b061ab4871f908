"""A method with its fitted constants, and its errors against the brackets."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic.site.checks import check_choice
from fela.errors import InputError
from fela.files import write_csv, write_json
from fela.notebook import remarks, table
from fela.studies.comparison.judgement import judge
from fela.studies.comparison.own_method import OwnMethod, name_of
from fela.studies.own_fit.inputs import varying_inputs
from fela.studies.sweeps.frames import data_frame
from fela.studies.sweeps.record import Record

if TYPE_CHECKING:
    from pandas import DataFrame

    from fela.studies.figures import StudyFigure

FORMAT = 1
_HEADER = ("fit", "rms", "mean", "worst", "conservative", "within", "unconservative")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MethodFit:
    """The `best` constants have the least rms error against the midpoints of the brackets.

    The `safe` ones have the least with F at or under every lower bound; None if there are none.
    `factors` holds F for each of the `records`: by "best", by "safe", and by "best_cross_validated"
    and "safe_cross_validated", whose constants were fitted without that record's fold.
    `skipped` gives the reason for each case that is left out.
    """

    function: OwnMethod
    best: dict[str, float]
    safe: dict[str, float] | None
    records: tuple[Record, ...]
    factors: Mapping[str, np.ndarray]
    skipped: dict[str, str]
    warnings: tuple[str, ...]

    def method(self, which: str = "best") -> OwnMethod:
        """The function with its "best" or "safe" constants set, as for `compare`."""
        check_choice("which", which, ("best", "safe"))
        if (constants := getattr(self, which)) is None:
            raise InputError("no constants were found that keep F under every lower bound")
        return partial(self.function, **constants)

    @property
    def brackets(self) -> np.ndarray:
        """(2, records): the lower and the upper bounds."""
        return np.array([(record.lower, record.upper) for record in self.records]).T

    @property
    def residuals(self) -> dict[str, np.ndarray]:
        """For each of `factors`: F less the midpoint, in per cent of the midpoint."""
        middle = self.brackets.mean(axis=0)
        return {name: 100 * (values / middle - 1) for name, values in self.factors.items()}

    @property
    def errors(self) -> dict[str, dict[str, float]]:
        """For each of `factors`: the residuals' rms, mean and worst, and the count of verdicts."""
        found = {}
        for name, residuals in self.residuals.items():
            known, verdicts = residuals[np.isfinite(residuals)], self._verdicts(name)
            found[name] = {
                "rms_percent": float(np.sqrt(np.mean(known**2))),
                "mean_percent": float(known.mean()),
                "worst_percent": float(max(known, key=abs)),
                **{word: verdicts.count(word) for word in ("safe", "within", "unsafe")},
            }
        return found

    def rows(self) -> list[dict[str, Any]]:
        """A flat row for each case, with the inputs that vary. A skipped one has its `reason`."""
        columns: dict[str, Iterable[Any]] = {**varying_inputs(self.records)}
        columns["lower"], columns["upper"] = self.brackets
        for name, residuals in self.residuals.items():
            columns[f"{name}_value"] = self.factors[name]
            columns[f"{name}_residual_percent"] = residuals
            columns[f"{name}_verdict"] = self._verdicts(name)
        fitted = [
            {"case": record.name, **record.values}
            | dict(zip(columns, map(_cell, cells), strict=True))
            | {"reason": ""}
            for record, *cells in zip(self.records, *columns.values(), strict=True)
        ]
        return fitted + [{"case": name, "reason": why} for name, why in self.skipped.items()]

    def to_dataframe(self) -> "DataFrame":
        """A row for each case, for pandas."""
        return data_frame(self.rows())

    def to_dict(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("best", "safe", "errors", "skipped")}
        named = {"format": FORMAT, "method": name_of(self.function), "cases": len(self.records)}
        return named | own | {"warnings": list(self.warnings)}

    def plot(self) -> "StudyFigure":
        """The method against the bounds, and its residuals against each input that varies."""
        from fela.studies.own_fit.plot import fit_figure

        inputs = varying_inputs(self.records)
        return fit_figure(self._title(), self.brackets, self.factors, self.residuals, inputs)

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes fit.json, fit.csv and fit.png."""
        write_json(Path(folder, "fit.json"), self.to_dict())
        write_csv(Path(folder, "fit.csv"), self.rows())
        self.plot().write_png(Path(folder, "fit.png"))

    def __repr__(self) -> str:
        lines = [
            f"{name:<22}"
            + "".join(
                f"{cell:>{max(len(title), 7) + 2}}"
                for cell, title in zip(cells, _HEADER[1:], strict=True)
            )
            for name, *cells in [_HEADER, *self._table()]
        ]
        return "\n".join([self._title(), *lines, *self.warnings])

    def _repr_html_(self) -> str:
        return table(_HEADER, self._table(), self._title()) + remarks(self.warnings)

    def _title(self) -> str:
        sets = (
            f"{which} " + ", ".join(f"{name} = {value:.4g}" for name, value in constants.items())
            for which, constants in (("best", self.best), ("safe", self.safe))
            if constants
        )
        return "; ".join([f"{name_of(self.function)} on {len(self.records)} cases", *sets])

    def _table(self) -> list[list[str]]:
        return [
            [
                name.replace("_cross_", ", cross-"),
                f"{error['rms_percent']:.1f}%",
                *(f"{error[key]:+.1f}%" for key in ("mean_percent", "worst_percent")),
                *(str(error[word]) for word in ("safe", "within", "unsafe")),
            ]
            for name, error in self.errors.items()
        ]

    def _verdicts(self, name: str) -> list[str]:
        return [
            "not-applicable" if math.isnan(value) else judge(value, lower, upper)[0]
            for value, lower, upper in zip(self.factors[name], *self.brackets, strict=True)
        ]


def _cell(value: Any) -> Any:
    return value if isinstance(value, str) else None if math.isnan(value) else float(value)
