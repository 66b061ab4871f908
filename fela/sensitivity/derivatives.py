"""From the derivatives of a mechanism's balance to those of the result, by dotted name."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from math import inf, isfinite

import numpy as np

from fela.case import Case
from fela.certificate.kinematic import multiplied_work
from fela.certificate.proved_bounds import ProvedBound
from fela.model.fields import StressField, VelocityField
from fela.model.problem import MULTIPLIED, Problem
from fela.sensitivity import capacities, heads, loads, soils
from fela.sensitivity.materials import Materials
from fela.sensitivity.resistance import Resistance
from fela.sensitivity.samples import Samples
from fela.usermesh.review import size

DIGITS = 4
THE_QUANTITY = {"load": "footing.pressure", "slurry-weight": "slurry.unit_weight"}
"""The field whose place the quantity takes, and on which it therefore does not depend."""


@dataclass(frozen=True)
class Derivatives:
    """`governing` names the soil whose strength does the most to hold the mechanism."""

    by_field: dict[str, float]
    governing: str | None


def derivatives(
    case: Case | None, mechanism: ProvedBound, stress: ProvedBound
) -> Derivatives | None:
    """Of the middle of the two bounds. Both proofs are for the same ground and the same loads."""
    problem, velocity = mechanism.problem, mechanism.field
    assert isinstance(velocity, VelocityField) and isinstance(stress.field, StressField)
    is_factor = problem.quantity == "safety-factor"
    factor = mechanism.value if is_factor else 1.0
    multiplier = 0.0 if is_factor else mechanism.value / problem.unit
    if not 0 < factor < inf:
        return None
    materials = Materials(case, problem.model)
    resistance = Resistance(problem, velocity, (stress.problem, stress.field), factor, multiplier)
    at = resistance.samples(materials.levels)
    rates = soils.of_strengths(problem, materials, at, factor)
    # How fast D − W falls as the result rises.
    if is_factor:
        pace = -float(rates["factor"].sum())
    else:
        pace = (multiplied_work(problem, velocity) + resistance.pore_work) / problem.unit
    if not (isfinite(pace) and pace):
        return None

    weights, sideways = soils.of_weights(problem, materials, velocity)
    works = list(_of_loads(case, problem, velocity, at, weights, sideways))
    works += heads.of_heads(case, problem, materials, at) if case else ()
    scale = {source: multiplier for source in MULTIPLIED[problem.quantity]}
    rates |= {name: -scale.get("weight", 1.0) * own for name, own in weights.items()}
    found = {
        f"{material.key}.{name}": rates[name][number] / pace
        for number, material in enumerate(materials.listed)
        for name in material.keys
    }
    found |= {key: -scale.get(source, 1.0) * work / pace for key, source, work in works}
    found.pop(THE_QUANTITY.get(problem.quantity, ""), None)
    for key, rate in _of_unit(case, problem):
        found[key] += multiplier * rate
    if not problem.seeks_least and 0 < stress.value < mechanism.value:
        # The mechanism overrates the derivatives about as much as it does the result.
        share = (1 + stress.value / mechanism.value) / 2
        found = {key: share * rate for key, rate in found.items()}
    shear = np.nan_to_num(rates["shear"])
    return Derivatives(
        {key: float(f"{rate:.{DIGITS}g}") + 0.0 for key, rate in found.items() if isfinite(rate)},
        materials.listed[int(shear.argmax())].label if shear.max() > 0 else None,
    )


def _of_loads(
    case: Case | None,
    problem: Problem,
    velocity: VelocityField,
    at: Samples,
    weights: dict[str, np.ndarray],
    sideways: float,
) -> loads.Rates:
    """It adds to `weights` the work of any pore pressure that follows from them."""
    if case is not None and case.mesh is not None:
        yield from loads.of_mesh(case.mesh, problem.model, velocity)
    if case is None or (site := case.site) is None:
        return
    yield from loads.of_site(site, problem.model, velocity)
    yield from capacities.of_structure(site, problem.model, velocity)
    if site.slope and site.slope.seismic:
        yield "slope.seismic", "weight", sideways / site.slope.seismic
    if site.slope and site.slope.ru:
        columns = np.array(list(soils.columns_under_ru(site, problem, at)))
        weights["unit_weight"][: len(columns)] += site.slope.ru * columns
        yield "slope.ru", "weight", float(columns @ [layer.unit_weight for layer in site.soils])


def _of_unit(case: Case | None, problem: Problem) -> Iterator[tuple[str, float]]:
    """In a slope or an own mesh, the result is the multiplier times the first live load."""
    slope = case.site.slope if case and case.site else None
    if slope and problem.quantity == "load":
        yield from islice(loads.of_reference_pressure(slope), 1)
    if case is None or (spec := case.mesh) is None:
        return
    first = next((n for n, load in enumerate(spec.loads) if load.multiplied), None)
    if problem.quantity == "load" and first is not None:
        load, key = spec.loads[first], f"mesh.loads.{first + 1}"
        if load.pressure is not None:
            yield f"{key}.pressure", size(load) / load.pressure
        for number, part in enumerate(load.traction or (), 1):
            yield f"{key}.traction.{number}", part / size(load)
    first = next((n for n, fluid in enumerate(spec.fluids) if fluid.kind == "slurry"), None)
    if problem.quantity == "slurry-weight" and first is not None:
        yield f"mesh.fluids.{first + 1}.unit_weight", 1.0
