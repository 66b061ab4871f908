from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import dirichlet

import fela
from fela.certificate import RejectedError, certify
from fela.model import bernstein
from fela.model.subdivision import subdivided


@pytest.mark.parametrize(("dim", "degree"), [(1, 3), (2, 2), (2, 3), (3, 1), (3, 2)])
def test_the_sum_stays_above_the_integral_and_closes_on_it(dim, degree):
    """Of an affine cohesion times the length of a polynomial vector, by Monte Carlo."""
    rng = np.random.default_rng(dim + degree)
    vector = rng.normal(size=(len(bernstein.indices(dim, degree)), 3))
    cohesion = rng.uniform(0, 1, dim + 1)
    where = dirichlet(np.ones(dim + 1)).rvs(200_000, random_state=rng)
    exact = np.mean(
        where @ cohesion * np.linalg.norm(bernstein.basis(degree, where) @ vector, axis=1)
    )
    sums = []
    for divisions in (1, 2, 3, 4):
        finer, shares, centroids = subdivided(dim, degree, divisions)
        weights = shares * (centroids @ cohesion)
        whole = bernstein.centroids(dim, degree) @ cohesion @ vector / len(vector)
        assert weights @ finer @ vector == pytest.approx(whole)
        sums.append(weights @ np.linalg.norm(finer @ vector, axis=1))
    assert sums[0] > sums[1] > sums[3] > exact and sums[0] > sums[2] > exact
    assert sums[3] - exact < (sums[0] - exact) / 6


@pytest.fixture(scope="module")
def run(trench):
    return fela.bounds(trench(), gap=2)


def test_a_run_to_a_gap_gains_from_it_and_verifies(run, trench, tmp_path):
    problem, field = run.problem_of(run.velocity), run.velocity
    assert field.divisions > 1
    assert certify(problem, replace(field, divisions=1)).bound > run.upper
    counted = fela.bounds(trench(), steps=3)
    assert counted.velocity.divisions == 1 and counted.lower < run.upper
    run.save(tmp_path)
    check = fela.verify(tmp_path)
    assert check.ok and check.upper == run.upper


@pytest.mark.parametrize("divisions", [0, -1, 2.5, 1000, "3", np.arange(2)])
def test_other_divisions_are_rejected(run, divisions):
    with pytest.raises(RejectedError, match="divisions"):
        certify(run.problem_of(run.velocity), replace(run.velocity, divisions=divisions))
