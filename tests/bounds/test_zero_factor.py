"""F is called zero only where no strength can help."""

from dataclasses import replace
from math import radians, tan

import numpy as np
import pytest

import fela
from fela.certificate import certify
from fela.geometry import build_model
from fela.model import Boundary, Mesh, Model, Soil
from fela.model.fields import StressField
from fela.model.physics import Affine, Force, Pressure
from fela.model.problem import Problem
from fela.result.assembly import cannot_stand

SAND = {"bottom": 20, "unit_weight": 20, "cohesion": 0, "friction_angle": 35}


def bank(**slope):
    """A gentle left face, and a vertical right one."""
    surface = [[-20, 0], [-3, 5], [0, 5], [0, 0]]
    slope = {"surface": surface, "base_depth": 5, **slope}
    return fela.case_from_dict({"slope": slope, "layers": [SAND]})


def test_a_seismic_force_into_a_vertical_face_of_sand_holds_it():
    assert cannot_stand(Problem(build_model(bank(seismic=0.3, face="left"), 40))) is None

    # The stress of an infinite slope proves F = k·tan φ behind a face at x = 0.
    points, facets = (
        np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]),
        np.array([[0, 2], [0, 1], [1, 2]]),
    )
    mesh = Mesh(points, np.array([[0, 1, 2]]), np.array([0]), facets, np.array([0, 1, 1]))
    sand = Soil("sand", Affine(), 35.0, (Force("weight", (0.3 * 20, -20.0)),))
    problem = Problem(Model(mesh, (sand,), (Boundary("face"), Boundary("held", "fixed"))))
    stress = 20 * points[None, :, :1, None] * np.array([[-0.3, 1.0], [1.0, -0.3 - 2 / 0.3]])
    assert cannot_stand(problem) is None
    bound = certify(problem, StressField(mesh, 1, stress, 1.0)).bound
    assert bound == pytest.approx(0.3 * tan(radians(35)), rel=1e-5)


@pytest.mark.parametrize("slope", [{}, {"seismic": 0.3, "face": "right"}])
def test_with_no_force_into_it_the_face_cannot_stand(slope):
    assert "cannot stand" in cannot_stand(Problem(build_model(bank(**slope), 40)))


def test_the_least_pressure_on_a_face_of_sand_makes_the_factor_positive():
    model = build_model(bank(), 40)
    pressure = (Pressure("dead", Affine(1e-8)),)
    sides = [replace(s, pressures=pressure) if s.support == "free" else s for s in model.boundaries]
    assert cannot_stand(Problem(replace(model, boundaries=tuple(sides)))) is None


@pytest.mark.parametrize("change", [{"takes_cohesion_field": True}, {"friction_angle": 0.0}])
def test_only_sand_does_without_its_cut_off(change):
    model = build_model(bank(), 40)
    soils = tuple(replace(soil, tensile_strength=0.0, **change) for soil in model.soils)
    assert not Problem(replace(model, soils=soils)).given_tensions[: len(soils)].any()
