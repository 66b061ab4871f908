from dataclasses import replace
from math import inf

import numpy as np
import pytest

from analytic.notices import codes_of
from analytic.site import Layer, Site, Slope, Surcharge, Water
from fela.certificate.domain import check_domain
from fela.elements.discretisation import Discretisation, Element
from fela.geometry import build_model
from fela.meshing import without_unused_points
from fela.model import bernstein
from fela.model.fields import StressField
from fela.model.problem import Problem
from fela.model.split import find_edges, split_edges
from fela.refine.nesting import NEW_JUMP, UNCOVERED, PointLayout, inherited
from fela.refine.refinement import Refinement
from fela.refine.remeshing import coarsened
from fela.refine.settings import RefinementSettings
from fela.refine.shape_program import ShapeProgram
from fela.refine.submodel import Submodel


@pytest.fixture(scope="module", params=[None, 5.0], ids=["2d", "3d"])
def model(trench, request):
    layers = (
        Layer(bottom=4, unit_weight=17, cohesion=8, friction_angle=20),
        Layer(bottom=40, unit_weight=19, cohesion=30, friction_angle=0),
    )
    ground = {"layers": layers, "water": Water(depth=2.0), "surcharge": Surcharge(pressure=10)}
    return build_model(trench(length=request.param, level=1.0, site=ground), 150)


def test_splitting_keeps_the_mesh_conforming(model):
    rng, mesh = np.random.default_rng(0), model.mesh
    for _ in range(2):
        ends = rng.permutation(find_edges(mesh).ends)
        mesh = split_edges(mesh, ends[: len(ends) // 3])
    assert len(mesh.cells) > 3 * len(model.mesh.cells)
    assert len(mesh.faces.outer) == len(mesh.facets) and mesh.faces.tags.min() >= 0
    assert np.bincount(mesh.regions, mesh.volumes) == pytest.approx(
        np.bincount(model.mesh.regions, model.mesh.volumes)
    )


def shifted(model, side):
    rng, mesh = np.random.default_rng(1), model.mesh
    equations = Discretisation(Problem(model, "gravity"), mesh, Element(side, 2, side != "static"))
    joint = ShapeProgram(equations, mesh)
    joint.derivatives.move_to(mesh)
    shifts = 1e-6 * rng.normal(size=joint.shifts)
    before, after = (
        equations.program(replace(mesh, points=mesh.points + sign * joint.sliding.spread(shifts)))
        for sign in (-0.5, 0.5)
    )
    return rng, joint, shifts, before, after


def test_rates_of_the_balance_match_differences(model):
    rng, joint, shifts, before, after = shifted(model, "static")
    stress = rng.normal(size=(len(before.volumes), before.columns.width))
    change = before.imbalance(stress, 1.3) - after.imbalance(stress, 1.3)
    assert joint.balance_rates(stress, 1.3) @ shifts == pytest.approx(change, abs=1e-12)
    assert np.abs(change).max() > 1e-7


def test_rates_of_strain_and_work_match_differences(model):
    rng, joint, shifts, before, after = shifted(model, "kinematic")
    y = rng.normal(size=joint.rows)
    program = joint.strained(joint.equations.program(model.mesh), y, np.zeros(joint.shifts))
    motion = np.append(0 * y, shifts)
    change = after.columns.transposed_times(y) - before.columns.transposed_times(y)
    assert program.columns.transposed_times(motion) == pytest.approx(change, abs=1e-12)
    assert program.multiplied @ motion == pytest.approx(
        (after.multiplied - before.multiplied) @ y, rel=1e-6, abs=0
    )


@pytest.mark.parametrize(("side", "gain"), [("static", 1), ("kinematic", -1)])
def test_moving_the_vertices_alone_tightens_a_bound(trench, side, gain):
    # So coarse a mesh of a shorter panel is capped at γH/c = 6, wherever its vertices lie.
    problem = Problem(build_model(trench(length=20.0), 130))
    refinement = Refinement(problem, Element(side, 2, side == "kinematic"), "BLOCK", lambda: inf)
    still = refinement.solve()
    refinement.improve(1.0, lambda: True)
    moved = refinement.solve()
    assert np.array_equal(moved.field.mesh.cells, still.field.mesh.cells)
    assert gain * (moved.proof.bound / still.proof.bound - 1) > 0.03


def test_a_submodel_is_held_where_it_is_cut_out(trench):
    problem = Problem(build_model(trench(length=5.0), 130))
    mesh = problem.model.mesh
    part = Submodel.around(
        problem, mesh, np.arange(len(mesh.cells)) == mesh.volumes.argmin(), RefinementSettings()
    )
    on_cut = part.mesh.facets[part.mesh.tags == len(problem.model.boundaries)]
    assert 1 < len(part.cells) < len(mesh.cells) and part.problem.supports[-1] == "fixed"
    assert len(on_cut) and np.isin(on_cut, part.pinned).all()


@pytest.mark.parametrize("seed", range(3))
def test_coarsening_keeps_the_model_and_the_cells_that_are_needed(model, seed):
    rng, mesh = np.random.default_rng(seed), model.mesh
    ends = rng.permutation(find_edges(mesh).ends)
    mesh = fine = split_edges(mesh, ends[: len(ends) // 2])
    needed = rng.choice(len(mesh.cells), 5)
    need = np.where(np.isin(np.arange(len(mesh.cells)), needed), 1e3, rng.random(len(mesh.cells)))
    for _ in range(4):
        mesh, kept = coarsened(mesh, need, np.zeros(0, int), RefinementSettings())
        need = need[kept]
    assert len(mesh.cells) < 0.7 * len(fine.cells)
    assert np.isin(fine.cells[needed], mesh.cells).all()
    mesh = without_unused_points(mesh)
    at_rest = np.zeros((len(mesh.cells), mesh.dim + 1, mesh.dim, mesh.dim))
    check_domain(model, StressField(mesh, 1, at_rest, 1.0), rank=2)


def test_a_mechanism_goes_over_to_a_rivals_mesh_only_if_that_is_as_good(trench):
    settings = RefinementSettings(rival_margin=0.0)  # these meshes differ by about 1%
    problem = Problem(build_model(trench(), 30))

    def after(*growths):
        refinement = Refinement(
            problem, Element("kinematic", 1, True), "BLOCK", lambda: inf, settings=settings
        )
        for growth in growths:
            refinement.improve(growth, lambda: True)
        return refinement

    coarse, fine = after(1.0), after(1.0, 2.0, 2.0, 2.0)
    own, before = fine.mesh, coarse.solve().proof.bound
    assert not fine.try_zone(coarse.zone, lambda: True) and fine.mesh is own
    assert coarse.try_zone(fine.zone, lambda: True) and coarse.solve().proof.bound < before
    assert np.array_equal(coarse.mesh.cells, own.cells)
    apart = settings.max_zone_distance
    shifted = replace(fine.zone, centre=fine.zone.centre - [0.0, 20.0])
    assert coarse.zone.distance(fine.zone) < apart < shifted.distance(fine.zone)


@pytest.mark.parametrize("side", ["static", "kinematic"])
def test_a_field_that_is_carried_to_a_split_mesh_is_the_same_field(model, side):
    rng, problem = np.random.default_rng(2), Problem(model, "gravity")
    ends = rng.permutation(find_edges(model.mesh).ends)
    meshes = model.mesh, split_edges(model.mesh, ends[: len(ends) // 3])
    both = [Discretisation(problem, mesh, Element(side, 2, side != "static")) for mesh in meshes]
    old, new = map(PointLayout.of, both, meshes)

    def affine(equations, layout):
        """The coefficients of an affine function are its values at the nodes."""
        values, dim = np.zeros((layout.count, model.mesh.dim)), model.mesh.dim
        values[layout.in_cells] = bernstein.nodes(dim, layout.cell_degree) @ layout.mesh.corners
        values[layout.on_jumps] = bernstein.nodes(dim - 1, 2) @ layout.jump_corners
        return values[equations.unknown]

    found, origin = inherited(old, new, affine(both[0], old))
    covered = origin != UNCOVERED
    assert covered.mean() > 0.9 and (NEW_JUMP in origin) == (side == "kinematic")
    assert found[covered] == pytest.approx(affine(both[1], new)[covered], abs=1e-8)


@pytest.mark.parametrize(("dim", "degree"), [(1, 3), (2, 2), (3, 2), (3, 3)])
def test_a_polynomial_on_a_piece_of_a_simplex_has_the_same_values(dim, degree):
    rng = np.random.default_rng(dim)
    corners, places = (rng.dirichlet(np.ones(dim + 1), count) for count in (dim + 1, 5))
    on_piece = bernstein.basis(degree, places) @ bernstein.subdivision(degree, corners[None])[0]
    assert on_piece == pytest.approx(bernstein.basis(degree, places @ corners))


def test_rounds_before_the_first_solve_close_in_on_a_small_mechanism(trench):
    layers = (
        Layer(bottom=2, unit_weight=18, cohesion=2, friction_angle=0),
        Layer(bottom=40, unit_weight=19, cohesion=100, friction_angle=0),
    )
    problem = Problem(build_model(trench(length=5.0, level=2.0, site={"layers": layers}), 300))
    plain, early = (
        Refinement(problem, Element("kinematic", 1, True), "BLOCK", lambda: inf)
        .solve(has_time=has_time)
        .proof.bound
        for has_time in (None, lambda: False)
    )
    assert 3.776 * 2 / (18 * 2) < early < 0.98 * plain  # a long cut in the top layer is weaker


def test_gravity_on_frictional_soil_has_a_mechanism_or_a_reason():
    def first_solve(angle):
        soil = Layer(bottom=80.0, unit_weight=25.0, cohesion=100.0, friction_angle=30.0)
        model = build_model(Site(slope=Slope(height=40.0, angle=angle), layers=(soil,)), 100)
        element = Element("kinematic", 3, True)
        return Refinement(Problem(model, "gravity"), element, "BLOCK", lambda: inf).solve(1e-4)

    # Chen's (1975) log spiral has γH/c = 35.54 for this slope.
    assert 3.5 < first_solve(45.0).proof.bound < 6
    flat = first_solve(20.0)  # flatter than φ, so no weight brings it down
    assert flat.proof is None and codes_of(flat.warnings) == ["step-failed"]
