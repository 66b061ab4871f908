"""This module writes integrals over a mesh as sums over points, which can be sorted by layer."""

from typing import NamedTuple

import numpy as np

from fela.model import bernstein

FINE = 128
"""This many sample points represent a cell or a face that has to be shared out."""


class Samples(NamedTuple):
    """Samples are points, each with its region and its part of some integrals."""

    places: np.ndarray  # (n, dim)
    soils: np.ndarray  # (n,)
    values: np.ndarray  # (n, columns)


def joined(parts: list[Samples]) -> Samples:
    """Return the points of all the parts as one set."""
    return Samples(*map(np.concatenate, zip(*parts, strict=True)))


def fine_points(corners: int) -> np.ndarray:
    """Return barycentric points (FINE, corners), spread evenly by a Kronecker sequence."""
    steps = np.sqrt([2.0, 3.0, 5.0])[: corners - 2]
    numbers = np.arange(FINE)[:, None] + 0.5
    cuts = np.sort(np.hstack([numbers / FINE, numbers * steps % 1]), axis=1)
    return np.diff(cuts, prepend=0.0, append=1.0, axis=1)


def by_layer(corners: np.ndarray, degree: int, samples: Samples, levels: np.ndarray) -> Samples:
    """Return samples that each lie in one layer.

    `samples` has a row for every Bernstein coefficient of the simplices with these `corners`.
    Equal layers are meshed as one, so a simplex may cross one of the elevations `levels`. Its
    coefficients are then spread over many points, each as its own basis function is.
    """
    heights = corners[..., -1]
    near = 1e-9 * np.ptp(heights) if heights.size else 0.0
    crosses = np.searchsorted(levels, heights.min(axis=1) + near) < np.searchsorted(
        levels, heights.max(axis=1) - near
    )
    if not crosses.any():
        return samples
    points = fine_points(corners.shape[1])
    density = bernstein.basis(degree, points)
    count = density.shape[1]
    values = samples.values.reshape(len(corners), count, -1)[crosses]
    spread = Samples(
        (points @ corners[crosses]).reshape(-1, corners.shape[2]),
        samples.soils[::count][crosses].repeat(FINE),
        ((density / density.sum(axis=0)) @ values).reshape(-1, values.shape[2]),
    )
    return joined([Samples(*(column[~crosses.repeat(count)] for column in samples)), spread])
