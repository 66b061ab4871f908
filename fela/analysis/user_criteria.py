"""This module gives layers the user's criteria.

The case itself then names each function, with a digest of what it compiles to. So layers that
differ only in their criteria stay apart, and so do the results of two functions with one name.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from analytic.site import Layer
from analytic.site.checks import suggestion
from analytic.site.ground import USER_CRITERION, layer_label
from analytic.site.zones import zone_label
from fela.case import Case
from fela.criteria import Criterion, SoilAtPoint, trace
from fela.errors import InputError
from fela.model import Model, Soil
from fela.storage import format_2_name
from fela.usermesh import MeshSoil

Material = TypeVar("Material", Layer, MeshSoil, Soil)
UserCriteria = Mapping[Any, Callable[..., Any]]

OTHER_FACTORS = 0.1, 0.7, 10.0
"""Beside 1 and 1.5, a criterion is digested at these safety factors."""


def with_criteria(
    source: Case | Model, criteria: UserCriteria | None
) -> tuple[Case | Model, dict[str, Criterion]]:
    """Returns the case with the user's criteria named in it, and those functions by name.

    The keys of `criteria` are a soil's name, a layer's number or a group.
    """
    if criteria is None:
        return source, {}
    if not isinstance(criteria, Mapping):
        raise InputError("criteria: give a dictionary from names of layers or groups to functions")
    functions: dict[str, Criterion] = {}
    if isinstance(source, Model):
        soils = [*source.soils, *(stratum.soil for stratum in source.strata)]
        soils = _assigned(soils, [[soil.name] for soil in soils], criteria, functions)
        meshed, under = soils[: len(source.soils)], soils[len(source.soils) :]
        strata = (
            replace(stratum, soil=soil) for stratum, soil in zip(source.strata, under, strict=True)
        )
        return replace(source, soils=tuple(meshed), strata=tuple(strata)), functions
    if source.mesh is not None:
        groups = _assigned(
            source.mesh.soils,
            [[str(soil.group)] for soil in source.mesh.soils],
            criteria,
            functions,
        )
        return replace(source, mesh=replace(source.mesh, soils=tuple(groups))), functions
    assert source.site is not None
    names = [
        [layer.name or layer_label(n), layer_label(n), str(n)]
        for n, layer in enumerate(source.site.layers, 1)
    ]
    structure, count = source.site.structure, len(names)
    zones = structure.zones
    names += [[zone.name or zone_label(n), zone_label(n)] for n, zone in enumerate(zones, 1)]
    layers = _assigned(source.site.soils, names, criteria, functions)
    site = replace(source.site, layers=tuple(layers[:count]))
    if zones:
        site = site.with_structure(replace(cast(Any, structure), zones=tuple(layers[count:])))
    return replace(source, site=site), functions


def _assigned(
    materials: Sequence[Material],
    names: list[list[str]],
    criteria: UserCriteria,
    functions: dict[str, Criterion],
) -> list[Material]:
    """Gives materials their criteria. `names` are each one's names, with the usual one first."""
    assigned, usual = list(materials), list(dict.fromkeys(aliases[0] for aliases in names))
    for key, function in criteria.items():
        numbers = [n for n, aliases in enumerate(names) if aliases[0] == str(key)]
        numbers = numbers or [n for n, aliases in enumerate(names) if str(key) in aliases]
        if not numbers:
            hint = suggestion(str(key), usual) or f"; there are {', '.join(map(repr, usual[:20]))}"
            raise InputError(f"criteria: no layer or group is called {key!r}{hint}")
        for number in numbers:
            label, material = names[number][0], materials[number]
            if assigned[number] is not material:
                raise InputError(f"criteria: {label} is given two criteria")
            name = _name(function, material, label)
            if functions.get(name, function) is not function:
                name += f":{len(functions)}"
            if material.criterion == format_2_name(name):
                name = format_2_name(name)  # the case of a result in format 2, which is continued
            assigned[number], functions[name] = replace(material, criterion=name), function
    return assigned


def _name(function: Callable[..., Any], material: Layer | MeshSoil | Soil, label: str) -> str:
    if not callable(function):
        raise InputError(
            f"{label}: its criterion must be a function of (stress, soil, factor), not {function!r}"
        )
    if isinstance(material, Soil):
        cohesion, gradient = material.cohesion.value, material.cohesion.gradient
    else:
        cohesion, gradient = material.cohesion, (material.cohesion_gradient,)
    soil = SoilAtPoint(label, abs(cohesion) or 1.0, material.friction_angle, material.anisotropy)
    first, second = hashlib.sha256(), hashlib.sha256()
    for factor in (1.0, 1.5):
        try:
            first.update(_compiled(function, soil, factor, any_cohesion=False))
        except InputError as error:
            raise InputError(f"{label}: its criterion {error}") from error.__cause__
    probes = [(soil, factor, False) for factor in OTHER_FACTORS]
    if any(gradient):
        probes += [(soil, factor, True) for factor in (1.0, 1.5, *OTHER_FACTORS)]
        probes.append((replace(soil, cohesion=2.7 * (abs(cohesion) or 1.0)), 1.0, False))
    elif not cohesion:
        probes.append((replace(soil, cohesion=0.0), 1.0, False))
    for probed, factor, any_cohesion in probes:
        try:
            second.update(_compiled(function, probed, factor, any_cohesion=any_cohesion))
        except InputError:  # the analysis may never need it there, and says so if it does
            second.update(b"undefined")
    digests = f"{first.hexdigest()[:8]}-{second.hexdigest()[:8]}"
    return f"{USER_CRITERION}{getattr(function, '__name__', 'function')}:{digests}"


def _compiled(
    function: Criterion, soil: SoilAtPoint, factor: float, *, any_cohesion: bool
) -> bytes:
    conditions, equalities = trace(function, soil, factor, any_cohesion=any_cohesion)
    numbers = np.concatenate([equalities, *(condition.rows for condition in conditions)], axis=None)
    return repr(
        [[condition.cone for condition in conditions], [f"{n + 0.0:.9g}" for n in numbers]]
    ).encode()
