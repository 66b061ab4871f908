"""A small CMA evolution strategy minimises objectives that have kinks and forbidden regions.

SciPy's optimisers either take one point at a time or stall on such objectives.
"""

from collections.abc import Callable

import numpy as np

POPULATION = 64


def evolve(
    objective: Callable[[np.ndarray], np.ndarray], size: int, *, generations: int
) -> tuple[np.ndarray, float]:
    """Return the best point (size,) near the origin, and its value. The first steps are about 1.

    `objective` maps points (m, size) to values (m,), with NaN for a forbidden point.
    """
    generator = np.random.default_rng(0)
    parents = POPULATION // 4
    weights = np.log(parents + 0.5) - np.log(np.arange(1, parents + 1))
    weights /= weights.sum()
    effective_parents = 1 / (weights @ weights)
    path_rate = (effective_parents + 2) / (size + effective_parents + 5)
    covariance_rate = min(0.5, 2 * effective_parents / size**1.5)
    mean, path, covariance, step = np.zeros(size), np.zeros(size), np.eye(size), 1.0
    best, lowest = mean, np.inf
    for _ in range(generations):
        noise = generator.standard_normal((POPULATION, size))
        moves = noise @ np.linalg.cholesky(covariance + 1e-14 * np.eye(size)).T
        points = np.vstack([mean + step * moves, best])
        values = objective(points)
        values = np.where(np.isnan(values), np.inf, values)
        best, lowest = points[values.argmin()], values.min()
        chosen = np.argsort(values[:-1], kind="stable")[:parents]
        if np.isinf(values[chosen[-1]]):
            mean, step = best, step * 0.7
            continue
        if values[chosen[-1]] - lowest < 1e-6 * abs(lowest):
            break
        mean = mean + step * (weights @ moves[chosen])
        covariance += covariance_rate * ((moves[chosen].T * weights) @ moves[chosen] - covariance)
        path_step = np.sqrt(path_rate * (2 - path_rate) * effective_parents) * (
            weights @ noise[chosen]
        )
        path = (1 - path_rate) * path + path_step
        step *= np.exp(path_rate / (1 + path_rate) * (np.sqrt(path @ path / size) - 1))
    return best, float(lowest)
