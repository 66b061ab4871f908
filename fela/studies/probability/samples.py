"""This module holds a study's samples, makes the case of each, and finds the impossible ones."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import compress
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np

from analytic.site.checks import located
from fela.case import Case, RandomVariables, case_to_dict, snapped_case
from fela.errors import InputError
from fela.model import Model
from fela.studies.designs.variable import Variable
from fela.studies.probability.distributions import JointDistribution
from fela.studies.probability.own_samples import real_array
from fela.studies.probability.random_fields import RandomFields, random_field
from fela.studies.sweeps.fields import changed_case

STRENGTH_KEYS = frozenset({"cohesion", "cohesion_gradient", "friction_angle", "tensile_strength"})
LOAD_KEYS = frozenset({"unit_weight", "pressure"})
"""A proof may serve samples that differ in these keys, or in the `STRENGTH_KEYS`."""

NUDGE = 1e-3
"""A variable moves by this share of its scatter, to show which numbers of the case it sets."""


class Samples:
    """The samples are a row of `values` each, with a column for each of the dotted `fields`.

    `case` has no partial factors. `random` and `seed` are None for the user's own samples.

    The column of a variable that `is_field` holds the average of each sample's field, which tells
    the samples apart. At any other value, the `random_fields` have their means.
    """

    def __init__(
        self,
        case: Case,
        fields: Sequence[str],
        values: np.ndarray,
        random: RandomVariables | None = None,
        seed: int | None = None,
        count: int = 0,
        saved: Model | None = None,
    ) -> None:
        self.case, self.fields, self.values = case, tuple(fields), values
        self.random, self.seed, self._data = random, seed, case_to_dict(case)
        variables = [Variable(case, field, option="") for field in fields]
        self.units = tuple(variable.kind.unit for variable in variables)
        varying = random.spatial if random else {}
        self.is_field = np.array([field in varying for field in fields])
        self.random_fields: RandomFields | None = None
        if varying:
            each = tuple(random_field(case, *item, changes) for item in varying.items())
            self.random_fields = RandomFields(case, each, seed or 0, count, saved)
        if random:
            self.means = np.array([_mean_of(variable) for variable in variables])
            if self.random_fields:
                self.means[self.is_field] = self.random_fields.mean_averages
            self.distribution = JointDistribution.of(random, self.means.tolist())
        else:
            self.means = values.mean(axis=0)
            self.distribution = JointDistribution.normal_fit(values)
        self.spreads = np.array([each.std() for each in self.distribution.marginals])
        with located("at the means"):
            self.case_at(self.means)
        self.targets = [self._targets_of(column) for column in range(len(fields))]
        self._check_targets()

    @classmethod
    def drawn(
        cls, case: Case, random: RandomVariables, count: int, seed: int, saved: Model | None = None
    ) -> "Samples":
        """Draw samples of the variables of `[random]`. `saved` is as for `RandomFields`."""
        fields = list(random.scatters)
        samples = cls(case, fields, np.empty((0, len(fields))), random, seed, count, saved)
        samples.values = samples.distribution.draw(count, seed)
        if samples.random_fields:
            samples.values[:, samples.is_field] = samples.random_fields.averages
        return samples

    @classmethod
    def given(cls, case: Case, table: Any) -> "Samples":
        """Take the user's own samples, from a column of numbers for each dotted field."""
        columns = {}
        for field in table:
            if not isinstance(field, str):
                raise InputError(f"name each column by its field, such as layers.1.su, not {field}")
            try:
                columns[field] = column = real_array(table[field])
            except (TypeError, ValueError):
                raise InputError(f"{field}: every sample must be a real number") from None
            if column.ndim != 1 or len(column) != len(next(iter(columns.values()))):
                raise InputError(f"{field}: give one list for each field, all of one length")
            if len(missing := np.flatnonzero(~np.isfinite(column))):
                raise InputError(f"{field}: sample {missing[0] + 1} is no finite number")
            if len(np.unique(column)) < 2:
                raise InputError(f"{field}: its samples do not differ; set it in the case instead")
        if not columns:
            raise InputError("the table has no fields")
        return cls(case, list(columns), np.column_stack(list(columns.values())))

    def case_at(self, point: np.ndarray) -> Case:
        """Return the case that is analysed at these values of the variables."""
        if not (fields := self.random_fields):
            return snapped_case(self._changed(point))
        return snapped_case(fields.applied(self._changed(point, fields.keys), self.row_of(point)))

    def row_of(self, point: np.ndarray) -> int | None:
        """Return the sample whose random fields a point has, or None for their means."""
        is_same = (self.values[:, self.is_field] == point[self.is_field]).all(axis=1)
        return int(is_same.argmax()) if is_same.any() else None

    def fault_at(self, point: np.ndarray) -> str | None:
        """Say why these values make an impossible case, or return None if they do not."""
        try:
            self._changed(point)
        except InputError as error:
            return str(error)
        if (fields := self.random_fields) and (row := self.row_of(point)) is not None:
            return fields.grids.fault(fields.values[row])
        return None

    def sets_only(self, keys: frozenset[str]) -> np.ndarray:
        """Mark the variables that set nothing but keys of these names."""
        names = ({name.rpartition(".")[2] for name in each} for each in self.targets)
        return np.array([bool(each) and each <= keys for each in names])

    @property
    def may_reuse(self) -> np.ndarray:
        """This marks the variables across which a proof may serve: strengths, weights and loads."""
        return np.asarray(self.sets_only(STRENGTH_KEYS) | self.sets_only(LOAD_KEYS))

    @cached_property
    def is_possible(self) -> np.ndarray:
        """This marks the samples whose case passes the checks of a case file."""
        if self.random_fields:
            return np.array([self.fault_at(point) is None for point in self.values])
        _, groups = np.unique(self.values[:, ~self.may_reuse], axis=0, return_inverse=True)
        order, possible = np.argsort(groups.ravel()), np.zeros(len(self.values), dtype=bool)
        for rows in np.split(order, np.cumsum(np.bincount(groups.ravel()))[:-1]):
            is_sure = self._surely_possible(self.values[rows])
            possible[rows[is_sure]] = True
            for row in rows[~is_sure]:
                possible[row] = self.fault_at(self.values[row]) is None
        return possible

    def _surely_possible(self, values: np.ndarray) -> np.ndarray:
        """Mark the samples in a box of possible cases. They differ in strengths and loads alone.

        Each check on those keys either wants more of all that it involves, or less. So a box is
        possible if its least and its greatest corner are.
        """
        inside, centre = np.ones(len(values), dtype=bool), np.median(values, axis=0)
        if len(values) < 3:
            return ~inside
        for column in np.flatnonzero(np.ptp(values, axis=0)).tolist():

            def is_impossible(value: float, column: int = column) -> bool:
                return self.fault_at(with_value(centre, column, value)) is not None

            ranked = np.sort(values[:, column])
            for outward in ranked[ranked >= centre[column]], ranked[ranked < centre[column]][::-1]:
                first = bisect_left(outward, True, key=is_impossible)
                inside &= ~np.isin(values[:, column], outward[first:])
        corners = (corner(values[inside], axis=0) for corner in (np.min, np.max))
        return inside & (bool(inside.any()) and not any(map(self.fault_at, corners)))

    def _changed(self, point: np.ndarray, keys: Mapping[str, Any] | None = None) -> Case:
        """Return the case with the values of the variables that are no fields, and other `keys`."""
        values = compress(zip(self.fields, point.tolist(), strict=True), ~self.is_field)
        return changed_case(self._data, Path(), dict(values) | dict(keys or {}))

    def _targets_of(self, column: int) -> dict[str, float]:
        """Return the numbers of the case that a variable sets, each with its rate of change."""
        for field in self.random_fields.fields if self.random_fields else ():
            if field.name == self.fields[column]:
                return {f"{entry}.cohesion": 1.0 for entry in field.entries}
        for step in NUDGE * self.spreads[column] * np.array([1, -1]):
            with suppress(InputError):
                moved = self._changed(with_value(self.means, column, self.means[column] + step))
                changed = changes(self._changed(self.means), moved)
                return {name: (new - old) / step for name, (old, new) in changed.items()}
        raise InputError(f"{self.fields[column]}: the case allows no other value near the mean")

    def _check_targets(self) -> None:
        owners: dict[str, str] = {}
        for field, targets in zip(self.fields, self.targets, strict=True):
            if field.removeprefix("mesh.").startswith("factors."):
                raise InputError(f"{field}: partial factors play no part in a probability")
            if not targets:
                raise InputError(f"{field}: it changes nothing, or another field overrides it")
            for name in targets:
                if owners.setdefault(name, field) != field:
                    raise InputError(f"{owners[name]} and {field} both set {name}")
        for each in self.random_fields.fields if self.random_fields else ():
            for name in {f"{entry}.cohesion_gradient" for entry in each.entries} & owners.keys():
                raise InputError(f"{owners[name]}: it cannot vary in the random field {each.name}")
        at_means = changes(self.case, self._changed(self.means)) if self.random else {}
        for name, (old, new) in at_means.items():
            if not isclose(old, new, rel_tol=1e-5):  # a specific gravity is rounded
                raise InputError(
                    f"{owners.get(name, name)}: at the means, {name} would be {new:g} and not the "
                    f"case's {old:g}. Name each entry by itself, and give su to undrained soil only"
                )


def without_factors(case: Case) -> Case:
    """Return the case with its values as they are given: no partial factors, and no `[random]`."""
    ground: Any = replace(case.ground, factors=None)
    return replace(case, random=None, **{"site" if case.site else "mesh": ground})


def with_value(point: np.ndarray, column: int, value: float) -> np.ndarray:
    """Return a copy of the point with one variable changed."""
    return np.where(np.arange(len(point)) == column, value, point)


def changes(case: Case, other: Case) -> dict[str, tuple[float, float]]:
    """Return the numbers in which two cases differ, by dotted name. A missing one counts as 0."""
    old, new = (dict(_numbers(case_to_dict(each))) for each in (case, other))
    pairs = {name: (old.get(name, 0.0), new.get(name, 0.0)) for name in old | new}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _numbers(node: Any, name: str = "") -> Iterator[tuple[str, float]]:
    if isinstance(node, Mapping | list):
        for key, child in node.items() if isinstance(node, Mapping) else enumerate(node, 1):
            yield from _numbers(child, f"{name}.{key}".lstrip("."))
    elif isinstance(node, int | float) and not isinstance(node, bool):
        yield name, float(node)


def _mean_of(variable: Variable) -> float:
    if variable.given is None:
        raise InputError(f"{variable.field}: the case has no value of it to serve as the mean")
    return variable.given
