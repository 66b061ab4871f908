"""Integrals over a mesh as sums over points, which can then be sorted into layers."""

from typing import NamedTuple

import numpy as np

from fela.model import bernstein

FINE = 128
"""So many points stand for a cell or a face that has to be shared out."""


class Samples(NamedTuple):
    places: np.ndarray  # (n, dim)
    soils: np.ndarray  # (n,)
    values: np.ndarray  # (n, columns): each point's part of the integrals


def joined(parts: list[Samples]) -> Samples:
    return Samples(*map(np.concatenate, zip(*parts, strict=True)))


def fine_points(corners: int) -> np.ndarray:
    """(FINE, corners): barycentric, and spread evenly by a Kronecker sequence."""
    steps = np.sqrt([2.0, 3.0, 5.0])[: corners - 2]
    numbers = np.arange(FINE)[:, None] + 0.5
    cuts = np.sort(np.hstack([numbers / FINE, numbers * steps % 1]), axis=1)
    return np.diff(cuts, prepend=0.0, append=1.0, axis=1)


def by_layer(corners: np.ndarray, degree: int, each: Samples, levels: np.ndarray) -> Samples:
    """`each` has a row for every Bernstein coefficient of the simplices with these `corners`.

    Equal layers are meshed as one, so a simplex may cross one of the elevations `levels`. Its
    coefficients are then spread over many points, each as its own basis function is.
    """
    heights = corners[..., -1]
    near = 1e-9 * np.ptp(heights) if heights.size else 0.0
    crosses = np.searchsorted(levels, heights.min(axis=1) + near) < np.searchsorted(
        levels, heights.max(axis=1) - near
    )
    if not crosses.any():
        return each
    points = fine_points(corners.shape[1])
    density = bernstein.basis(degree, points)
    count = density.shape[1]
    values = each.values.reshape(len(corners), count, -1)[crosses]
    spread = Samples(
        (points @ corners[crosses]).reshape(-1, corners.shape[2]),
        each.soils[::count][crosses].repeat(FINE),
        ((density / density.sum(axis=0)) @ values).reshape(-1, values.shape[2]),
    )
    return joined([Samples(*(column[~crosses.repeat(count)] for column in each)), spread])
