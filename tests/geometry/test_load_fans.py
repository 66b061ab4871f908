"""Fans round the lines where a load or a support ends, and first meshes of panels with patches."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import fela
from analytic.site import Footing, Layer, Patch, Site, Slurry, Surcharge, Trench, Water
from fela.audit import check_model
from fela.elements import Discretisation, Element
from fela.geometry import build_model
from fela.meshing import extrude, fanned, labelled_model, load_edges, relative_height
from fela.model import Affine, Boundary, Pressure, Problem, Soil, bernstein, find_edges, split_edges
from fela.refine import RefinementSettings, with_fans
from fela.refine.nesting import PointLayout, inherited
from fela.refine.remeshing import remeshed

LAYERS = (
    Layer(bottom=2.5, unit_weight=18, cohesion=12, friction_angle=22),
    Layer(bottom=30, unit_weight=19, cohesion=3, friction_angle=31),
)
PANEL = Trench(depth=15, length=6, width=0.8, guide_wall_depth=1.2)
TRACKS = [Patch(pressure=120, x=(2, 3), y=(-3, 3)), Patch(pressure=60, x=(6, 7), y=(-3, 3))]


def loaded(patches, trench=PANEL):
    return Site(
        layers=LAYERS,
        trench=trench,
        slurry=Slurry(unit_weight=11, depth=0.5),
        water=Water(depth=2.5),
        surcharge=Surcharge(pressure=10, patches=patches),
    )


def layout(seed):
    """Patches at the opening, near it, far from it and past its end. Some overlap or are buried."""
    rng, patches = np.random.default_rng(seed), []
    for _ in range(1 + seed % 3):
        x, y = 0.4 + rng.choice([0, 0.2, 1.5, 2, 8]), rng.choice([-6, -3, -0.5, 2.9])
        across, along = rng.permutation([rng.choice([0.7, 1.2]), rng.choice([2, 6])])
        if rng.random() < 0.2:
            x, y = -1, 3.5
        depth = rng.choice([0, 0, 0, 1.5]) or None
        patches.append(Patch(pressure=80, x=(x, x + across), y=(y, y + along), depth=depth))
    banked = replace(PANEL, surface=((-10.0, 0.0), (3.0, 0.0), (6.0, 1.5)))
    return loaded(patches, banked if seed % 5 == 4 else PANEL)


def angles_round(mesh, ridge):
    """The angles between the faces of the cells at an edge, from the faces' normals."""
    cells = mesh.cells[np.isin(mesh.cells, ridge).sum(axis=1) == 2]
    start, end = mesh.points[ridge]
    normals = np.cross(end - start, mesh.points[cells[~np.isin(cells, ridge)]] - start)
    normals = (normals / np.linalg.norm(normals, axis=1, keepdims=True)).reshape(-1, 2, 3)
    return np.degrees(np.arccos(normals.prod(axis=1).sum(axis=1).clip(-1, 1)))


def length_of(model, mesh):
    return np.linalg.norm(np.diff(mesh.points[load_edges(model, mesh)], axis=1), axis=2).sum()


@pytest.mark.parametrize("seed", range(5))
def test_any_layout_has_a_sound_mesh_with_fans(seed, measure):
    site, settings = layout(seed), RefinementSettings()
    model = build_model(site)
    mesh = with_fans(Problem(model), model.mesh, settings)
    assert measure(replace(model, mesh=mesh)).volume == pytest.approx(measure(model).volume)
    assert check_model(fela.Case(site=site), replace(model, mesh=mesh)) == []
    assert relative_height(model.mesh.corners).min() > 1e-3
    assert length_of(model, mesh) == pytest.approx(length_of(model, model.mesh))
    widest = max(angles_round(mesh, ridge).max() for ridge in load_edges(model, mesh))
    assert widest <= settings.load_fan_angle + 1e-6


@pytest.mark.parametrize(("depth", "rigid"), [(None, False), (None, True), (1.5, False)])
def test_the_lines_are_the_edges_of_the_patches_and_the_foot_of_the_guide_wall(depth, rigid):
    model = build_model(loaded([replace(TRACKS[0], depth=depth, rigid=rigid)]))
    assert 2 * length_of(model, model.mesh) == pytest.approx(2 * (1 + 6) + 2 * (0.8 + 6))


def test_a_bare_model_gets_fans_where_its_pressure_jumps_and_nowhere_else(measure):
    """A box of prisms, as a user might mesh it, whose top has two boundaries."""
    plan = np.array([(x, y) for x in (0.0, 1.0, 2.0) for y in (0.0, 1.0)])
    triangles = np.array([[0, 1, 2], [1, 2, 3], [2, 3, 4], [3, 4, 5]])
    column, level, cells = extrude(triangles, [(-1.0, 0.0)] * len(plan))

    def model_with(right):
        def boundary_of(face):
            if face[:, 2].any():
                return Boundary("held", "fixed")
            name, field = ("left", Affine(30.0)) if face[:, 0].mean() < 1 else ("right", right)
            return Boundary(name, pressures=(Pressure("dead", field),))

        points, soil = np.column_stack([plan[column], level]), Soil("clay", Affine(10.0), 0.0)
        return labelled_model(points, cells, lambda _: soil, boundary_of)

    ramp = model_with(Affine(60.0, (-30.0, 0.0, 0.0)))
    assert length_of(ramp, ramp.mesh) == 0
    step = model_with(Affine(10.0))
    mesh = with_fans(Problem(step), step.mesh, RefinementSettings(load_fan_angle=30))
    (ridge,) = load_edges(step, mesh)
    assert mesh.points[ridge].tolist() == [[1, 0, 0], [1, 1, 0]]
    assert angles_round(mesh, ridge).max() < 30.001
    assert angles_round(mesh, ridge).sum() == pytest.approx(180)
    assert measure(replace(step, mesh=mesh)).volume == pytest.approx(2)


@pytest.mark.parametrize("side", ["static", "kinematic"])
def test_the_contact_under_a_rigid_body_is_carried_to_a_split_mesh(side):
    clay = Layer(bottom=10, unit_weight=18, su=20)
    footing = Footing(width=2, length=3, pressure=50, inclination=10)
    problem = Problem(build_model(Site(layers=[clay], footing=footing), 60))
    mesh, element = problem.model.mesh, Element(side, 2, side == "kinematic")
    meshes = mesh, split_edges(mesh, find_edges(mesh).ends[::3])
    old, new = (PointLayout.of(Discretisation(problem, m, element), m) for m in meshes)

    def places(layout):
        """These are the coefficients of the function x on the contacts, and zero elsewhere."""
        values = np.zeros((layout.count, 3))
        corners = layout.jump_corners[layout.is_contact]
        values[layout.on_jumps[layout.is_contact]] = bernstein.nodes(2, 2) @ corners
        return values[layout.unknown]

    assert new.is_contact.sum() > old.is_contact.sum() > 0
    assert inherited(old, new, places(old))[0] == pytest.approx(places(new), abs=1e-8)


def test_two_tracks_need_few_cells_and_coarsening_keeps_their_fans():
    model = build_model(loaded(TRACKS))
    problem, settings = Problem(model), RefinementSettings()
    is_idle = model.mesh.corners[..., 0].max(axis=1) <= 0
    assert len(model.mesh.cells) < 800 and is_idle.mean() < 0.25
    mesh = fanned(model.mesh, partial(load_edges, model), 30, rounds=5)
    scores, none = np.arange(len(mesh.cells)) == 0, np.zeros((0, 2), int)
    coarser, _ = remeshed(problem, mesh, scores, none, 1.0 * scores, settings)
    assert len(coarser.cells) < len(mesh.cells)
    assert max(angles_round(coarser, ridge).max() for ridge in load_edges(model, coarser)) < 30.001


def test_a_track_on_clay_carries_more_than_one_vertical_jump_does(monkeypatch):
    """One jump carries 4·su, and the edge of a flexible load fails at (2 + π)·su."""
    clay = Layer(bottom=10, unit_weight=18, su=20)
    tracks = [Patch(pressure=100, x=x, y=(-3, 3)) for x in ((4, 5), (-5, -4))]
    trench = Trench(depth=3, length=3, width=0.8)
    site = Site(
        layers=[clay],
        trench=trench,
        slurry=Slurry(unit_weight=12),
        surcharge=Surcharge(patches=tracks),
    )
    one_jump, prandtl = 4 * 20 / 100, (2 + np.pi) * 20 / 100
    assert one_jump < fela.bounds(site, steps=0).lower < prandtl
    # There the thinned ground below the fans governs. Here only the fans do.
    monkeypatch.setattr("fela.structures.trench.model.thinned", lambda mesh, *_: mesh)
    assert 1.05 * one_jump < fela.bounds(site, steps=0).lower < prandtl
