"""Loads against their closed-form resultants."""

from math import factorial
from pathlib import Path

import numpy as np
import pytest

import fela
from fela.usermesh import MeshFluid, MeshLoad, MeshSoil, MeshSupport, MeshWater, build_model
from fela.usermesh.soundness import check_sound

MESHES = Path(__file__).parents[2] / "meshes"


def thrust(model, source):
    """The integral of the pressure from one source, which must nowhere be a suction."""
    mesh, total = model.mesh, 0.0
    for tag, boundary in enumerate(model.boundaries):
        corners = mesh.points[mesh.facets[mesh.tags == tag]]
        sides = corners[:, 1:] - corners[:, :1]
        areas = np.sqrt(np.linalg.det(sides @ sides.swapaxes(1, 2))) / factorial(mesh.dim - 1)
        for pressure in boundary.pressures:
            values = pressure.field.at(corners)
            assert values.min() > -1e-12
            total += (pressure.source == source) * areas @ values.mean(axis=1)
    return total


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    "slurry, water", [(-1, -1), (-1 + 1e-9, 0), *np.random.default_rng(1).uniform(-3, 0, (4, 2))]
)
def test_hydrostatic_resultants_are_exact_wherever_the_levels_fall(
    script, spec, dim, slurry, water
):
    fluids = [
        MeshFluid(group="wall", unit_weight=11, level=slurry),
        MeshFluid(group="xmax", unit_weight=10, level=water, kind="water"),
    ]
    model = build_model(spec(script(dim), fluids=fluids, water=MeshWater(level=water)))
    mesh, thickness = model.mesh, dim - 1
    check_sound(mesh)
    assert len(mesh.faces.outer) == len(mesh.facets) and mesh.faces.tags.min() >= 0
    crust = np.array([soil.name == "crust" for soil in model.soils])[mesh.regions]
    assert mesh.volumes[crust].sum() == pytest.approx(4 * thickness)
    assert mesh.volumes[~crust].sum() == pytest.approx(8 * thickness)
    assert thrust(model, "slurry") == pytest.approx(thickness * 11 * (3 + slurry) ** 2 / 2, 1e-12)
    assert thrust(model, "weight") == pytest.approx(thickness * 10 * (3 + water) ** 2 / 2, 1e-12)
    for corners, region in zip(mesh.corners, mesh.regions, strict=True):
        pore = sum(part.field.at(corners) for part in model.soils[region].pore_pressures)
        np.testing.assert_allclose(pore, 9.81 * np.maximum(water - corners[:, -1], 0), atol=1e-12)
    assert model.slurry_weight == 11


def test_loads_on_overlapping_groups_add_up(script, spec):
    loads = [
        MeshLoad(group="wall", pressure=5),
        MeshLoad(group="xmin", pressure=7, multiplied=True),
    ]
    model = build_model(spec(script(3), loads=loads))
    assert (thrust(model, "dead"), thrust(model, "live")) == pytest.approx((30, 42))
    assert model.live_load == 7
    assert [side.support for side in model.boundaries if side.name == "free"] == ["free"]


def test_vectors_follow_the_files_axes_when_y_is_up(script, spec):
    load = MeshLoad(group="wall", traction=(1, 2, 3))
    model = build_model(spec(script(3), loads=[load], up="y", seismic=(0.5, 0.25)))
    assert np.ptp(model.mesh.points, axis=0) == pytest.approx([3, 4, 2])
    assert [t.vector for side in model.boundaries for t in side.tractions] == [(3, 1, 2)]
    assert model.soils[0].body_forces[0].vector == (4.5, 9, -18)


def test_cohesion_rises_from_the_top_of_the_group_and_combined_soil_stays_dry(script, spec):
    clay = MeshSoil(
        group="clay",
        unit_weight=18,
        cohesion=10,
        cohesion_gradient=2,
        friction_angle=0,
        water="combined",
    )
    model = build_model(spec(script(), soils=["crust", clay], water=MeshWater(level=-0.5)))
    (soil,) = [soil for soil in model.soils if soil.name == "clay"]
    assert soil.cohesion.at(np.array([[0, -1], [2, -3]])) == pytest.approx([10, 14])
    assert not soil.pore_pressures
    assert model.notes[0].code == "dry-faces-under-water"


@pytest.mark.parametrize("group, mirrors", [("xmin", (0,)), ("ymin", (1,)), ("xmax", ())])
def test_symmetry_planes_through_the_origin_are_mirrors(script, spec, group, mirrors):
    supports = [MeshSupport(group="base", kind="fixed"), MeshSupport(group=group, kind="symmetry")]
    assert build_model(spec(script(3), supports=supports)).mirrors == mirrors


@pytest.mark.parametrize(
    "name, volume, wetted",
    [
        ("corner_panel", 34 * 34 * 22.5 - 7 * 15, (16, 7)),
        ("t_panel", 18 * 34 * 22.5 - 4.5 * 15, (10, 4.5)),
        ("strip_footing", 40, (0, 0)),
        ("tunnel", 54 * 36 - np.pi * 4.5, (0, 0)),
    ],
)
def test_the_documented_models(name, volume, wetted):
    model = build_model(fela.load_case(MESHES / f"{name}.toml").mesh)
    perimeter, floor = wetted
    assert model.mesh.volumes.sum() == pytest.approx(volume, 1e-4)
    assert thrust(model, "slurry") == pytest.approx(11 * 15 * (perimeter * 15 / 2 + floor))
    assert len(model.mesh.cells) < 1000 and not model.notes
