"""Each kind of cone, as matrices, against LAPACK's eigenvalues."""

import numpy as np
import pytest
from scipy import linalg

from fela.conic import Cone, mandel
from fela.conic.cone import PLANE_AS_SECOND_ORDER
from fela.solver.cones import ConeDirection, on_axis
from fela.solver.cones.base import HIGHEST_PRODUCT, LOWEST_PRODUCT

COUNT = 60

# With its identity as (1, 0, 0), the second-order cone is that of 2 × 2 matrices.
KINDS = {
    "linear": (Cone("linear", 3), mandel.basis(3)[:3]),
    "second-order": (
        Cone("second-order", 3),
        np.tensordot(np.sqrt(2) * PLANE_AS_SECOND_ORDER, mandel.basis(2), 1),
    ),
    "3 × 3": (Cone("semidefinite", 6), mandel.basis(3)),
    "4 × 4": (Cone("semidefinite", 10), mandel.basis(4)),
}


@pytest.fixture(params=KINDS)
def state(request):
    """Cones, a direction, the four of them as matrices, and the map from vectors to matrices."""
    cone, basis = KINDS[request.param]
    dim = basis.shape[1]
    roots = np.random.default_rng(dim).normal(size=(4, COUNT, dim, dim))
    matrices = [root @ root.mT + 0.3 * np.eye(dim) for root in roots[:2]]
    matrices += [root + root.mT for root in roots[2:]]
    matrices[2][0] = -3 * matrices[0][0]  # equal eigenvalues
    vectors = [np.einsum("nab,mab->nm", each, basis) / (basis[0] ** 2).sum() for each in matrices]
    cones = on_axis(cone, np.ones(COUNT), np.ones(COUNT))
    cones.slack, cones.dual, *change = map(np.ascontiguousarray, vectors)

    def as_matrices(own):
        return np.tensordot(own, basis, 1)

    return cones, ConeDirection(*change), list(map(as_matrices, vectors)), as_matrices


def test_a_direction_solves_the_linearised_centring_condition(state):
    cones, change, (slack, dual, slack_change, dual_change), as_matrices = state
    scaling = cones.scaling()
    pushed = (
        scaling[..., 0] * change.slack
        if scaling.shape[2] == 1
        else np.matvec(scaling, change.slack)
    )
    found = as_matrices(cones.target(np.full(COUNT, 2.0), change)[0] - pushed)
    wanted = (2 * np.eye(slack.shape[1]) - (dual + dual_change) @ slack_change) @ np.linalg.inv(
        slack
    ) - dual
    assert found == pytest.approx((wanted + wanted.mT) / 2)


def test_a_step_ends_on_the_boundary(state):
    cones, change, matrices, _ = state
    for side, room in enumerate(cones.room(change, 2.0)):
        pairs = zip(matrices[2 + side], matrices[side], strict=True)
        least = np.array([linalg.eigvalsh(*pair)[0] for pair in pairs])
        assert room == pytest.approx(-1 / np.minimum(least, -0.5))


def test_a_step_too_long_holds_back_only_the_eigenvalues_that_fall_too_far(state):
    cones, change, (slack, _, slack_change, _), as_matrices = state
    cones.advance(change, np.ones((2, COUNT)), 0.1)
    for old, step, new in zip(slack, slack_change, as_matrices(cones.slack), strict=True):
        values, axes = linalg.eigh(old + step, old)
        assert axes.T @ new @ axes == pytest.approx(np.diag(np.maximum(values, 0.1)), abs=1e-6)


def test_the_corrector_pulls_outlying_products_into_the_band(state):
    cones, change, matrices, as_matrices = state
    pulls = as_matrices(cones.recentre(np.full(COUNT, 2.0), change)[0])
    low, high = 2 * LOWEST_PRODUCT, 2 * HIGHEST_PRODUCT
    for pull, slack, dual, slack_change, dual_change in zip(pulls, *matrices, strict=True):
        root = np.linalg.cholesky(slack)
        product = np.linalg.solve(root, (slack + slack_change) @ (dual + dual_change) @ root)
        values, axes = np.linalg.eigh((product + product.T) / 2)
        wanted = np.maximum(np.clip(values, low, high) - values, -high)
        assert axes.T @ root.T @ pull @ root @ axes == pytest.approx(np.diag(wanted), abs=1e-5)


def test_lifting_brings_the_least_product_up_to_the_floor(state):
    cones, _, (slack, dual, *_), as_matrices = state
    before = np.linalg.eigvals(slack @ dual).real.min(axis=1)
    cones.lift(np.ones(COUNT), np.arange(COUNT) % 2 == 0)
    after = np.linalg.eigvals(as_matrices(cones.slack) @ as_matrices(cones.dual)).real.min(axis=1)
    assert before.min() < 0.9 and after == pytest.approx(np.maximum(before, 1.0), rel=2e-3)
