"""The return of a stress, against cvxpy's projection and against its own definition."""

import cvxpy as cp
import numpy as np
import pytest

from fela.elastoplastic import tensors
from fela.elastoplastic.material import Material, StressUpdate
from fela.model import Affine, Soil

COUNT = 120


def material(friction, dilation=None, tension=None):
    given = {"dilation_angle": dilation, "tensile_strength": tension, "poisson_ratio": 0.25}
    soil = Soil("soil", Affine(1.0), friction, youngs_modulus=2.5, **given)
    return Material((soil,), np.zeros(COUNT, int), np.ones(COUNT))


def trials(dim):
    """Some are near a corner, some are on one, and some are far in tension."""
    random = np.random.default_rng(dim)
    stress = 3 * random.normal(size=(COUNT, 2 * dim))
    stress[:, :3] += 3 * random.normal(size=(COUNT, 1))
    stress[:30, 3:] *= 0.02
    stress[:30, 1] = stress[:30, 0]
    stress[:5, 3:] = 0
    return stress


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("friction, tension", [(30, None), (0, None), (20, 0.4), (0, 0.0)])
def test_associated_flow_returns_to_the_nearest_stress_in_energy(dim, friction, tension):
    soil, trial, factor = material(friction, tension=tension), trials(dim), 1.3
    angle = np.arctan(np.tan(np.radians(friction)) / factor)
    stress, major, minor = cp.Variable(trial.shape), cp.Variable(COUNT), cp.Variable(COUNT)
    units = tensors.as_matrices(np.eye(2 * dim)).reshape(-1, 9)
    unit = np.eye(3).reshape(1, 9)
    above = cp.reshape(major, (COUNT, 1), order="C") @ unit - stress @ units
    below = stress @ units - cp.reshape(minor, (COUNT, 1), order="C") @ unit
    limits = [cp.reshape(each, (COUNT, 3, 3), order="C") >> 0 for each in (above, below)]
    limits += [major - minor + (major + minor) * np.sin(angle) <= 2 * np.cos(angle) / factor]
    limits += [] if tension is None else [major <= tension]
    root = np.linalg.cholesky(np.linalg.inv(soil.elasticity(dim)[0]))
    problem = cp.Problem(cp.Minimize(cp.sum_squares((stress - trial) @ root)), limits)
    problem.solve("CLARABEL", canon_backend="SCIPY", tol_gap_abs=1e-10, tol_gap_rel=1e-11)
    assert StressUpdate(soil, trial, factor).stress == pytest.approx(stress.value, abs=3e-4)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("constants", [(30,), (0,), (35, 0), (35, 10, 0.2)])
def test_the_tangent_is_the_derivative_of_the_return(dim, constants):
    soil, trial = material(*constants), trials(dim)
    strain = 1e-7 * np.random.default_rng(0).normal(size=trial.shape)
    response, moved = (
        StressUpdate(soil, trial + k * soil.elastic_stress(strain), 1) for k in (0, 1)
    )
    points = response.plastic
    assert len(points) > COUNT / 2
    change = np.einsum("nab,nb->na", response.tangents(), strain[points])
    assert change == pytest.approx((moved.stress - response.stress)[points], abs=1e-10)


def test_non_associated_flow_dilates_at_its_own_angle_on_faces_and_corners():
    soil, trial = material(35, 10), trials(3)
    response = StressUpdate(soil, trial, 1.0)
    stress = np.linalg.eigvalsh(tensors.as_matrices(response.stress[response.plastic]))
    flow = soil.elastic_strain(trial - response.stress)[response.plastic]
    flow = np.linalg.eigvalsh(tensors.as_matrices(flow))
    sin, cos = np.sin(np.radians(35)), np.cos(np.radians(35))
    assert (1 + sin) * stress[:, 2] - (1 - sin) * stress[:, 0] == pytest.approx(2 * cos)
    equal = (np.diff(stress) < 1e-9).sum(axis=1)
    assert {*equal} == {0, 1, 2}
    dilation = flow.sum(axis=1) / np.abs(flow).sum(axis=1)
    assert dilation[equal < 2] == pytest.approx(np.sin(np.radians(10)))
