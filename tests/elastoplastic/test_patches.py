"""Distorted meshes must give uniform and linear stresses, and a uniform collapse, exactly."""

from itertools import product

import numpy as np
import pytest
from scipy.spatial import Delaunay

from fela.elastoplastic import strength_reduction, tensors
from fela.elastoplastic.body import DiscreteBody
from fela.elastoplastic.equilibrium import Newton
from fela.model import Affine, Boundary, Force, Mesh, Model, Pressure, Soil
from fela.model.mesh import face_corners
from fela.model.problem import Problem


def box(dim, soil, side, top):
    """A unit box, turned on rollers at its low faces. `side` is at x = 1, and y = 1 is a roller."""
    inner = np.random.default_rng(1).uniform(0.25, 0.75, (3, dim))
    points = np.vstack([list(product((0.0, 1.0), repeat=dim)), inner])
    cells = Delaunay(points).simplices
    faces = np.sort(cells[:, face_corners(dim)].reshape(-1, dim), axis=1)
    faces, counts = np.unique(faces, axis=0, return_counts=True)
    middles = points[faces[counts == 1]].mean(axis=1)
    tags = 1 * (middles[:, 0] == 1) + 2 * (middles[:, -1] == 1)
    mesh = Mesh(points, cells, np.zeros(len(cells), int), faces[counts == 1], tags)
    return Model(mesh, (soil,), (Boundary("held", "roller"), side, top))


def pressed(pressure, support="free"):
    return Boundary("pressed", support, (Pressure("dead", Affine(pressure)),))


def elastic_state(model):
    body = DiscreteBody(Problem(model), model.mesh)
    unknowns = Newton(body).elastic
    stress = body.initial_stress + body.material.elastic_stress(body.strain(unknowns))
    return body, body.freedom.spread(unknowns), tensors.as_matrices(stress)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("support, dilation", [("free", None), ("rigid-smooth", 0.0)])
def test_uniform_pressures_give_hookes_strains(dim, support, dilation):
    elastic = {"youngs_modulus": 2000.0, "poisson_ratio": 0.2}
    soil = Soil("soil", Affine(1e3), 30.0, dilation_angle=dilation, **elastic)
    body, moved, stress = elastic_state(box(dim, soil, pressed(10.0), pressed(50.0, support)))
    strains = -np.array([0.96 * 10 - 0.24 * 50, 0.0, 0.96 * 50 - 0.24 * 10]) / 2000
    assert moved == pytest.approx(body.places * strains[:: 4 - dim], abs=1e-10)
    wanted = np.diag([-10, -12, -50] if dim == 3 else [-10, -50, -12])
    assert stress == pytest.approx(np.broadcast_to(wanted, stress.shape), abs=1e-7)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_confined_column_carries_its_buoyant_weight(dim):
    up = (0.0,) * (dim - 1)
    water = Pressure("weight", Affine(10.0, (*up, -10.0)))
    weight = Force("weight", (*up, -18.0))
    soil = Soil("soil", Affine(1e3), 30.0, (weight,), (water,), poisson_ratio=0.25)
    body, _, stress = elastic_state(box(dim, soil, Boundary("side", "roller"), pressed(5.0)))
    vertical = -5 - 8 * (1 - body.points[..., -1].ravel())
    assert stress[:, dim - 1, dim - 1] == pytest.approx(vertical)
    assert stress[:, 0, 0] == pytest.approx(vertical / 3)


def test_one_dilatation_a_cell_still_carries_a_hydrostatic_stress():
    weight = Force("weight", (0.0, 0.0, -18.0))
    soil = Soil("clay", Affine(1e3), 0.0, (weight,), poisson_ratio=0.499999)
    fluid = Boundary("side", "free", (Pressure("slurry", Affine(18.0, (0.0, 0.0, -18.0))),))
    body, _, stress = elastic_state(box(3, soil, fluid, pressed(0.0)))
    pressure = 18 * (1 - body.points[..., -1].reshape(-1, 1, 1))
    assert stress == pytest.approx(-pressure * np.eye(3), abs=1e-3)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("friction, dilation", [(0.0, None), (30.0, None), (30.0, 0.0)])
def test_a_uniform_sample_fails_when_its_circle_touches_the_envelope(dim, friction, dilation):
    soil = Soil("soil", Affine(30.0), friction, dilation_angle=dilation, poisson_ratio=0.3)
    result = strength_reduction(box(dim, soil, pressed(20.0), pressed(100.0)), steps=0)
    slope = np.tan(np.radians(friction))
    exact = np.sqrt(((30 + 60 * slope) / 40) ** 2 - slope**2)
    assert result.safety_factor == pytest.approx(exact, rel=1e-3)
    assert result.failed_at > exact
    assert list(result.criteria.values()) == pytest.approx([exact] * 3, rel=0.1)
