"""With no tensile strength, the soil at a vertical face stands as a column (Drucker, 1953).

So the exact answer is known on any mesh: the vertical stress at the toe is 2c·tan(45° + φ/2).
"""

import shutil
from dataclasses import replace
from math import inf, radians, tan
from pathlib import Path

import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from fela.certificate import certify
from fela.certificate.proved_bounds import prove
from fela.certificate.surface import Surface
from fela.cli import main
from fela.elements.discretisation import Discretisation, Element
from fela.geometry import build_model
from fela.model import Boundary, Mesh, Model, Soil
from fela.model.fields import StressField
from fela.model.mesh import face_corners
from fela.model.physics import Affine, Force, Pressure
from fela.model.problem import Problem
from fela.refine.refinement import Refinement
from fela.result import certified_result

CLAY = {"bottom": 30, "unit_weight": 20, "su": 50, "tensile_strength": 0}


def soil(su, name="clay", friction=0.0):
    weight = (Force("weight", (0.0, -20.0)),)
    return Soil(name, Affine(su), friction, weight, tensile_strength=0.0)


def block(x, z, soils, load=0.0, jitter=0.0):
    """A face at x = 0, on a grid. The lowest row of cells has the last soil."""
    points = np.stack(np.meshgrid(x, z, indexing="ij"), axis=2)
    shifts = np.random.default_rng(0).uniform(-jitter, jitter, points[1:-1, 1:-1, 0].shape)
    points[1:-1, 1:-1, 0] *= 1 + shifts
    grid, points = np.arange(len(x) * len(z)).reshape(len(x), -1), points.reshape(-1, 2)
    a, b, c, d = (
        own.ravel() for own in (grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:])
    )
    cells = np.sort(np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])]))
    edges, counts = np.unique(cells[:, face_corners(2)].reshape(-1, 2), axis=0, return_counts=True)
    middles = points[facets := edges[counts == 1]].mean(axis=1)
    tags = np.select([middles[:, 0] == 0, middles[:, 1] == z[-1]], [0, 1], 2)
    regions = (points[cells, 1].min(axis=1) == 0) * (len(soils) - 1)
    top = Boundary("top", pressures=(Pressure("live", Affine(load)),) if load else ())
    sides = Boundary("face"), top, Boundary("held", "fixed")
    return Model(Mesh(points, cells, regions, facets, tags), soils, sides, live_load=load or 1.0)


def graded(length, count, ratio=3.0):
    return length * (ratio ** np.arange(count + 1) - 1) / (ratio**count - 1)


def refinement(model, quantity="safety-factor", **element):
    problem = Problem(model, quantity)
    return Refinement(
        problem, Element("static", {2: 3, 3: 2}[model.mesh.dim], **element), "BLOCK", lambda: inf
    )


def exact_bound(own):
    step = own.solve()
    assert step.proof, step.warnings
    assert not prove(own.problem, step.field).tension_trace
    return step.proof.bound


def test_a_small_load_beside_a_large_fixed_one_stays_under_the_exact_load():
    own = refinement(block(graded(3, 7), graded(4.9, 3), (soil(50),), load=1.0), "load")
    assert 1.999 < exact_bound(own) <= 2 * 50 - 20 * 4.9
    own.improve(1.3, lambda: True)
    assert 1.99 < exact_bound(own) <= 2


def test_a_thin_parting_at_the_toe_stays_under_the_exact_factor():
    z = np.append(0.0, 0.004 + graded(9.996, 3, 5.0))
    model = block(graded(6, 7), z, (soil(400), soil(99, "parting")))
    assert 0.9899 < exact_bound(refinement(model)) <= 2 * 99 / (20 * 10)


@pytest.mark.parametrize("jitter", [1e-7, 0.3])
def test_a_mesh_whose_lines_are_not_quite_vertical_needs_no_trace(jitter):
    model = block(graded(3, 5), graded(4, 3, 2.0), (soil(30, friction=20.0),), jitter=jitter)
    exact = 2 * 30 * tan(radians(55)) / (20 * 4)
    assert 0.999 * exact < exact_bound(refinement(model, "gravity")) <= exact


@pytest.mark.parametrize("seed", range(4))
def test_any_graded_mesh_gives_the_load_of_a_column(seed):
    dice = np.random.default_rng(seed)
    x, z = (graded(size, dice.integers(2, 6), dice.uniform(1.2, 4)) for size in (3, 4.9))
    friction = dice.choice([0.0, dice.uniform(5, 35)])
    model = block(x, z, (soil(50, friction=friction),), load=1.0, jitter=dice.uniform(0, 0.05))
    exact = 2 * 50 * tan(radians(45 + friction / 2)) - 20 * 4.9
    assert 0.999 * exact < exact_bound(refinement(model, "load")) <= exact


def test_a_bend_in_the_surface_just_behind_the_crest_needs_no_trace():
    slope = {"surface": [[-20, 0], [0, 0], [0, 4], [1, 4.5], [20, 4.5]]}
    model = build_model(fela.case_from_dict({"slope": slope, "layers": [CLAY]}), 60)
    own = refinement(model)
    assert len(own.mesh.cells) > len(refinement(model, allows_trace=True).mesh.cells)
    assert 1.249 < exact_bound(own) <= 2 * 50 / (20 * 4)


def test_the_cells_on_the_faces_of_a_panel_have_no_stress_across_them():
    case = {"trench": {"depth": 4, "width": 2, "length": 5}, "layers": [CLAY]}
    model = build_model(fela.case_from_dict(case), 60)
    mesh, found = model.mesh, Discretisation(Problem(model), model.mesh, Element("static", 2))
    ranges = found.no_tension.ranges[: 10 * len(mesh.cells)].reshape(-1, 10, 3, 3)
    faces = Surface.of(mesh, mesh.faces.outer[Problem(model).supports[mesh.faces.tags] == "free"])
    faces = faces[np.abs(faces.normals[:, 2]) < 1e-9]
    assert len(np.unique(faces.normals.round(), axis=0)) == 2
    assert np.abs(ranges[faces.cells] @ faces.normals[:, None, :, None]).max() < 1e-12
    assert np.allclose(ranges[mesh.corners[..., 2].max(axis=1) < -4.1], np.eye(3))


def test_only_a_free_surface_is_reduced_where_slurry_holds_the_face():
    case = {"trench": {"depth": 10, "width": 1}, "slurry": {"unit_weight": 11}, "layers": [CLAY]}
    model = build_model(fela.case_from_dict(case), 60)
    equations = Discretisation(Problem(model), model.mesh, Element("static", 2))
    found = equations.no_tension
    levels = equations.places(model.mesh)[found.points, 1]
    is_reduced = np.trace(found.ranges, axis1=1, axis2=2) < 1.5
    assert np.array_equal(is_reduced, np.abs(levels) < 1e-9)


def test_a_bound_for_a_trace_says_so_and_gives_way_to_one_without(tmp_path, capsys):
    model = block(graded(3, 2), graded(4.9, 2), (soil(50),), load=1.0)

    def columns(load, tension):
        stress = np.zeros((*model.mesh.cells.shape, 2, 2))
        stress[..., 0, 0] = tension
        stress[..., 1, 1] = -load - 20 * (4.9 - model.mesh.corners[..., 1])
        field = StressField(model.mesh, 1, stress, load)
        return certified_result(None, Problem(model, "load"), field)

    traced = columns(1.5, 4.95e-8)
    assert 1.499 < traced.lower <= 1.5 and traced.to_dict()["tension_trace"] == 5e-8
    assert traced.qualifiers[0].values["tension"] == 5e-8
    # A pressure on the face that passes for rounding would hold it just as well.
    assert columns(1.5, -4.95e-8).to_dict()["tension_trace"] == 5e-8
    traced.save(folder := tmp_path / "cut.fela")
    assert main(["verify", str(folder)]) == 0
    assert "only for a trace of tensile strength" in capsys.readouterr().out

    kept = columns(1.0, 0.0).save(folder)
    assert kept.lower <= 1 and "tension-trace" not in codes_of(kept.warnings)
    assert fela.verify(folder).ok


def test_scaling_a_field_up_does_not_take_it_past_a_small_cut_off():
    """A bar in tension, whose field proves a little less than its tensile strength."""
    weightless = replace(soil(50), body_forces=(), tensile_strength=3e-6)
    model = block(graded(1, 1), graded(1, 1), (weightless,))
    pulled = Boundary("top", pressures=(Pressure("live", Affine(-1.0)),))
    sides = Boundary("face"), pulled, Boundary("held", "fixed")
    stress = np.tile(np.diag([0.0, 2.5e-6]), (2, 3, 1, 1))
    field = StressField(model.mesh, 1, stress, 2.5e-6)
    bound = certify(Problem(replace(model, boundaries=sides), "load"), field).bound
    assert 2.99e-6 < bound <= 3e-6


@pytest.mark.parametrize("release", ["0.1.0", "0.1.0-44d1350"])
def test_a_released_result_says_that_it_is_for_a_trace(release, tmp_path):
    saved = Path(__file__).parents[1] / "promises" / release / "saved" / "no-tension.fela"
    folder = shutil.copytree(saved, tmp_path / "old.fela")
    result, check = fela.load_result(folder), fela.verify(folder)
    assert check.ok and check.lower == result.lower
    assert check.qualifiers == result.qualifiers and result.qualifiers[0].code == "tension-trace"
