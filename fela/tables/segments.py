"""This module fits straight segments to a profile, by segmented least squares (Bellman 1961).

A profile is given as intervals: `spans` holds the depths of the two ends of each, and `values` the
values there. It is linear within each interval.
"""

import numpy as np

CANDIDATES = 300
"""A segment may end at this many evenly spaced readings, and at as many of the sharpest changes."""
MIN_THICKNESS = 0.1
"""No segment is thinner than this share of the mean one, since a sliver spoils the mesh."""
MEAN_FLOOR = 0.25
"""Errors count relative to a segment's mean plus this share of the profile's, which avoids 0/0."""

_GAUSS = np.array([[1, -1], [-1, 1]]) / (2 * np.sqrt(3)) + 0.5  # from two ends to two Gauss points


def fit_line(spans: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """Return the two end values of the nearest line that has the same mean and is not negative."""
    top, bottom = spans[0, 0], spans[-1, 1]
    places = 2 * (spans @ _GAUSS - top) / (bottom - top) - 1
    shares = np.diff(spans) / (2 * (bottom - top)) * (values @ _GAUSS)
    mean = float(shares.sum())
    rise = float(np.clip(3 * (shares * places).sum(), -mean, mean))
    return mean - rise, mean + rise


def segment_ends(spans: np.ndarray, values: np.ndarray, count: int) -> list[int]:
    """Return the intervals at which the best `count` segments or fewer begin, and their count."""
    depths = np.r_[spans[:, 0], spans[-1, 1]]
    ends = _candidates(depths, values)
    errors = _errors(spans, values, ends)
    thickness = depths[ends] - depths[ends, None]
    errors[thickness < MIN_THICKNESS * (depths[-1] - depths[0]) / count] = np.inf
    errors += 1e-9 * errors[0, -1] + 1e-14  # of fits that are equally good, take the simplest
    np.fill_diagonal(errors, 0.0)  # a segment may go unused
    best, choices = errors[0], []
    for _ in range(count - 1):
        totals = best[:, None] + errors
        choices.append(totals.argmin(axis=0))
        best = totals.min(axis=0)
    chosen = [len(ends) - 1]
    for starts in reversed(choices):
        chosen.append(starts[chosen[-1]])
    return sorted({0, *ends[chosen].tolist()})


def _candidates(depths: np.ndarray, values: np.ndarray) -> np.ndarray:
    if len(values) <= 2 * CANDIDATES:
        return np.arange(len(depths))
    even = np.searchsorted(depths, np.linspace(depths[0], depths[-1], CANDIDATES))
    changes = np.abs(np.diff(values[:, 0], append=values[-1, 1]))
    changes /= values.mean(axis=1) + _floor(values)
    sharp = np.argsort(-changes, kind="stable")[: CANDIDATES // 2]
    return np.unique(np.r_[even, sharp, sharp + 1])


def _floor(values: np.ndarray) -> float:
    return MEAN_FLOOR * float(values.mean()) or 1.0


def _errors(spans: np.ndarray, values: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return the relative squared error of the best line from each of `ends` to each other."""
    z, v = (spans @ _GAUSS - spans.mean()) / np.ptp(spans), values @ _GAUSS
    weights = np.diff(spans) / np.ptp(spans)

    def sums(term: np.ndarray) -> np.ndarray:
        running = np.r_[0.0, (weights * term).sum(axis=1).cumsum()][ends]
        return running - running[:, None]

    total, by_z, by_v = sums(np.ones_like(z)), sums(z), sums(v)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread, covariance = sums(z * z) - by_z**2 / total, sums(z * v) - by_z * by_v / total
        errors = sums(v * v) - by_v**2 / total - covariance**2 / spread
        errors /= (by_v / total + _floor(values)) ** 2
    return np.where(np.isfinite(errors), np.maximum(errors, 0.0), np.inf)
