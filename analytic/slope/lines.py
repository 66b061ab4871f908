"""A polyline here is an array of complex points, x + iy, and is level beyond its ends."""

import numpy as np


def elevation(line: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return the line's elevation at each x."""
    return np.interp(x, line.real, line.imag)


def with_vertices(line: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return the same line with a vertex at each x."""
    new = np.setdiff1d(x, line.real)
    return np.insert(line, np.searchsorted(line.real, new), new + 1j * elevation(line, new))


def with_crossings(line: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return the line with a vertex wherever it crosses the other, which may have steps."""
    start = line.imag[:-1] - elevation(other, line.real[:-1])
    end = line.imag[1:] - elevation(other, np.nextafter(line.real[1:], line.real[:-1]))
    i = np.flatnonzero(start * end < 0)
    return np.insert(line, i + 1, line[i] + np.diff(line)[i] * start[i] / (start[i] - end[i]))
