"""This module gives each cell its soil, dry or under the water table."""

from dataclasses import replace

import numpy as np

from analytic.errors import InputError
from analytic.site.checks import located
from fela.model import Force, Mesh, Pressure, Soil, with_depth
from fela.usermesh.groups import Groups
from fela.usermesh.soundness import place
from fela.usermesh.spec import MeshSoil, MeshSpec, MeshWater
from fela.usermesh.tidy import space_axes


def soil_numbers(spec: MeshSpec, groups: Groups, mesh: Mesh) -> np.ndarray:
    """Return for each cell the number of its soil in `spec.soils`."""
    numbers = np.full(len(mesh.cells), -1)
    for number, soil in enumerate(spec.soils):
        with located("soils"):
            mask = groups.cells_of(soil.group, mesh)
        if (other := numbers[mask].max()) >= 0:
            raise InputError(
                f"soils: groups {spec.soils[other].group!r} and {soil.group!r} share cells; "
                "give each cell one soil"
            )
        numbers[mask] = number
    if (bare := numbers < 0).any():
        names = ", ".join(map(repr, groups.names_at(mesh.cells[bare])[:10]))
        raise InputError(
            f"soils: {bare.sum()} cells have no soil, the first at {place(mesh.corners[bare][0])}; "
            + (f"they are in group {names}" if names else "they are in no physical group")
        )
    return numbers


def water_levels(spec: MeshSpec) -> np.ndarray:
    """Return the piezometric level of each soil, or −inf in dry soil or on total stress."""
    table = spec.water.level if spec.water else -np.inf
    levels = [table if soil.head_level is None else soil.head_level for soil in spec.soils]
    return np.where([soil.water == "separate" for soil in spec.soils], levels, -np.inf)


def with_soils(spec: MeshSpec, mesh: Mesh) -> tuple[Mesh, tuple[Soil, ...]]:
    """Number the regions of a mesh that is cut at the water table, and return their soils too."""
    dry = [
        _soil(spec, soil, f"mesh.soils.{number + 1}", mesh.corners[mesh.regions == number])
        for number, soil in enumerate(spec.soils)
    ]
    levels = water_levels(spec)
    wet = mesh.corners[..., -1].mean(axis=1) < levels[mesh.regions]
    kinds, regions = np.unique(2 * mesh.regions + wet, return_inverse=True)
    weight, soils = spec.water.unit_weight if spec.water else MeshWater.unit_weight, []
    for number, is_wet in zip(*np.divmod(kinds, 2), strict=True):
        pore = Pressure("weight", with_depth(0.0, weight, float(levels[number]), mesh.dim))
        soils.append(replace(dry[number], pore_pressures=(pore,) if is_wet else ()))
    return replace(mesh, regions=regions), tuple(soils)


def _soil(spec: MeshSpec, soil: MeshSoil, entry: str, corners: np.ndarray) -> Soil:
    dim = corners.shape[-1]
    level = float(corners[..., -1].max()) if soil.cohesion_level is None else soil.cohesion_level
    cohesion = with_depth(soil.cohesion, soil.cohesion_gradient, level, dim)
    values = cohesion.at(corners)
    if values.min() < -1e-9 * np.abs(values).max():
        raise InputError(
            f"soils: cohesion_gradient takes the cohesion of group {soil.group!r} below 0"
        )
    weight = Force("weight", tuple(soil.unit_weight * part for part in _gravity(spec, dim)))
    return Soil(
        name=str(soil.group),
        entry=entry,
        cohesion=cohesion,
        friction_angle=soil.friction_angle,
        body_forces=(weight,) if soil.unit_weight else (),
        tensile_strength=soil.tensile_strength,
        dilation_angle=soil.dilation_angle,
        davis=soil.davis or "A",
        criterion=soil.as_layer().yield_criterion,
        anisotropy=soil.anisotropy,
        youngs_modulus=soil.youngs_modulus,
        poisson_ratio=soil.poisson_ratio,
        permeability=soil.as_layer().permeabilities,
        takes_pore_field=spec.has_pore_field and soil.water == "separate",
        takes_cohesion_field=bool(spec.fields and spec.fields.cohesion)
        and soil.cohesion_field is not False,
    )


def _gravity(spec: MeshSpec, dim: int) -> list[float]:
    sideways = list(spec.seismic or (0.0,) * (dim - 1))
    if len(sideways) != dim - 1:
        raise InputError(f"seismic must be a list of length {dim - 1} for a {dim}D mesh")
    if dim == 3 and space_axes(spec)[0] == 2:
        sideways.reverse()  # given as (x, z)
    return [*sideways, -1.0]
