"""Compare the model's soils and loads with what the case gives at the same points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from math import isclose
from typing import get_args

import numpy as np

from analytic.site import Layer, Site
from fela.audit.pieces import place
from fela.model import Affine, Force, Model, Pressure, Soil
from fela.model.physics import Source
from fela.usermesh import MeshSoil, MeshSpec

SAME_VALUE = 1e-9
ROLES = {"slope.seam": "seam", "slope.crack": "crack"}

Loads = Mapping[Source, np.ndarray | float]
"""Values at some points, by source. A source that is left out is zero."""

Origins = Mapping[str, tuple[Source, np.ndarray | bool]]
"""Each field of the case that sets a load has its source, and a mask of where it acts."""


@dataclass(frozen=True, eq=False)
class GivenSoil:
    """What the case gives at points (n, k, dim). Each row of points lies in one material."""

    materials: Sequence[Layer | MeshSoil]
    entries: Sequence[str]  # the dotted name of each of the `materials`
    numbers: np.ndarray  # (n,), into `materials`
    cohesion: np.ndarray  # (n, k)
    body_force: np.ndarray  # (n, dim)
    buried_load: np.ndarray | float = 0.0  # (n, dim), a force on each volume that is no weight
    origins: Origins = field(default_factory=dict)  # of the body forces


@dataclass(frozen=True)
class Taken:
    """Whether the case has a field of pore pressure, and the typical value of one of cohesion."""

    pore: bool = False
    cohesion: float | None = None

    @classmethod
    def of(cls, case: Site | MeshSpec, model: Model) -> "Taken":
        if not (case.fields and case.fields.cohesion):
            return cls(case.has_pore_field)
        return cls(case.has_pore_field, model.cohesion_field.typical if model.cohesion_field else 0)


@dataclass(frozen=True, eq=False)
class Samples:
    """Points (n, k, dim), whose rows lie in the soils or boundaries that `owners` numbers.

    `rounding` is the error in a stress, in kPa, that the error in a position explains.
    """

    points: np.ndarray
    owners: np.ndarray
    rounding: float

    def soil_faults(
        self, soils: Sequence[Soil], given: GivenSoil, taken: Taken | None = None
    ) -> Iterator[str]:
        taken = taken or Taken()
        pairs, rows = np.unique(self.owners * len(given.materials) + given.numbers, True)
        for pair, row in zip(pairs, rows, strict=True):
            soil, material = divmod(pair, len(given.materials))
            for key, value in _constants(given.materials[material], taken).items():
                if (own := getattr(soils[soil], key)) != value:
                    yield _differs(key, self.points[row].mean(axis=0), str(own), str(value))
            yield from _role_faults(soils[soil], given, material, taken, self.points[row])
        takers = np.array([soil.takes_cohesion_field for soil in soils])[self.owners, None]
        wanted = np.where(takers, taken.cohesion or 0.0, given.cohesion)
        cohesion = self.values([[soil.cohesion] for soil in soils])
        yield from self.compare("cohesion", cohesion, wanted)
        forces = [soil.body_forces for soil in soils]
        loads: Loads = {"weight": given.body_force, "dead": given.buried_load}
        yield from self.force_faults("body force", forces, loads)
        yield from self.origin_faults(forces, given.origins)

    def origin_faults(
        self, loads: Sequence[Sequence[Pressure | Force]], given: Origins
    ) -> Iterator[str]:
        """Compare the origins of each owner's loads, in their order, with the case's fields."""
        masks = [np.broadcast_to(mask, self.owners.shape) for _, mask in given.values()]
        kinds, rows = np.unique(np.column_stack([self.owners, *masks]), True, axis=0)
        for (owner, *acts), row in zip(kinds, rows, strict=True):
            for source in dict.fromkeys(load.source for load in loads[owner]):
                stated = [name for x in loads[owner] if x.source == source for name in x.origins]
                wanted = [name for name in compress(given, acts) if given[name][0] == source]
                if stated != wanted:
                    middle = self.points[row].mean(axis=0)
                    yield _differs(f"origin of a load ({source})", middle, str(stated), str(wanted))

    def pressure_faults(
        self, name: str, loads: Sequence[Sequence[Pressure]], given: Loads
    ) -> Iterator[str]:
        for source in get_args(Source):
            own = self.pressures(loads, source)
            yield from self.compare(f"{name} ({source})", own, given.get(source, 0.0))

    def force_faults(
        self, name: str, forces: Sequence[Sequence[Force]], given: Loads
    ) -> Iterator[str]:
        none = np.zeros(self.points.shape[-1])
        for source in get_args(Source):
            table = [sum((f.vector for f in each if f.source == source), none) for each in forces]
            own = np.array(table)[self.owners]
            wanted = np.broadcast_to(given.get(source, 0.0), own.shape)
            same = np.abs(own - wanted) <= SAME_VALUE * np.abs(wanted).max(axis=1, keepdims=True)
            for row in np.flatnonzero(~same.all(axis=1))[:1]:
                middle = self.points[row].mean(axis=0)
                yield _differs(f"{name} ({source})", middle, place(own[row]), place(wanted[row]))

    def pressures(self, loads: Sequence[Sequence[Pressure]], source: Source) -> np.ndarray:
        return self.values([[p.field for p in each if p.source == source] for each in loads])

    def values(self, fields: Sequence[Sequence[Affine]]) -> np.ndarray:
        """(n, k): the sum of each owner's fields."""
        level = np.zeros(self.points.shape[-1])
        values = np.array([sum(field.value for field in each) for each in fields], dtype=float)
        slopes = np.array([sum((f.gradient or level for f in each), level) for each in fields])
        rise = np.einsum("nkd,nd->nk", self.points, slopes[self.owners])
        return np.asarray(values[self.owners, None] + rise)

    def compare(self, name: str, own: np.ndarray, given: np.ndarray | float) -> Iterator[str]:
        wanted = np.broadcast_to(given, own.shape)
        same = np.abs(own - wanted) <= SAME_VALUE * np.abs(wanted) + self.rounding
        for row, column in np.argwhere(~same)[:1]:
            values = (f"{each[row, column] + 0.0:.10g} kPa" for each in (own, wanted))
            yield _differs(name, self.points[row, column], *values)


def _role_faults(
    soil: Soil, given: GivenSoil, number: int, taken: Taken, points: np.ndarray
) -> Iterator[str]:
    """Compare a soil's role and entry with those of the material `number`, at `points`."""
    entry = given.entries[number]
    is_loaded = any(force.source == "dead" for force in soil.body_forces)
    role = ROLES.get(entry, "foundation" if is_loaded else "soil")
    if soil.role != role:
        yield _differs("role of the soil", points.mean(axis=0), soil.role, role)
    if soil.entry != entry and not (
        soil.entry in given.entries
        and not ROLES.keys() & {soil.entry, entry}
        and _may_share_region(
            given.materials[given.entries.index(soil.entry)], given.materials[number], taken
        )
    ):
        yield _differs("entry of the soil", points.mean(axis=0), repr(soil.entry), repr(entry))


def _may_share_region(one: Layer | MeshSoil, other: Layer | MeshSoil, taken: Taken) -> bool:
    """Return whether two layers or zones are so alike that a mesh need not part them."""
    weights = [{x.unit_weight, getattr(x, "saturated_unit_weight", None)} for x in (one, other)]
    constants = _constants(one, taken)
    return bool(
        constants == _constants(other, taken)
        and (weights[0] & weights[1]) - {None}
        and one.cohesion_gradient == other.cohesion_gradient
        and (
            one.cohesion_gradient
            or constants["takes_cohesion_field"]
            or isclose(one.cohesion, other.cohesion)
        )
    )


def _constants(material: Layer | MeshSoil, taken: Taken) -> dict[str, object]:
    """What a soil takes from its layer, or from its entry in `[mesh]`, the same at every point."""
    same = "friction_angle", "tensile_strength", "dilation_angle", "anisotropy"
    elastic = "youngs_modulus", "poisson_ratio"
    implied = "anisotropic-clay" if material.anisotropy else "mohr-coulomb"
    filled_in = {"criterion": material.criterion or implied, "davis": material.davis or "A"}
    own = material.permeability
    water = {
        "permeability": own if isinstance(own, tuple | None) else (own, own),
        "takes_pore_field": taken.pore and material.water == "separate",
        "takes_cohesion_field": taken.cohesion is not None and material.cohesion_field is not False,
    }
    return {key: getattr(material, key) for key in same + elastic} | filled_in | water


def number_faults(name: str, own: float, given: float) -> Iterator[str]:
    if not abs(own - given) <= SAME_VALUE * abs(given):
        yield f"the model's {name} is {own:.10g}, and the case gives {given:.10g}"


def _differs(name: str, point: np.ndarray, own: str, given: str) -> str:
    return f"the model's {name} at {place(point)} is {own}, and the case gives {given}"
