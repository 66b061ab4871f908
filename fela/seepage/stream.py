"""This module finds the stream function of a plane flow, whose contours are the flow lines."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from fela.seepage.flow import Flow

MOST_MISFIT = 0.3
"""Round a drain inside the mesh the function has no one value, and the best fit misses by more."""


def stream_function(flow: Flow) -> np.ndarray | None:
    """Returns the function at the vertices, in m²/s, whose curl fits the flow best, if any does."""
    mesh, slopes = flow.mesh, flow.equations.shape_gradients
    wanted = flow.velocities[:, ::-1] * [-1, 1]
    weights = mesh.volumes[:, None] / flow.equations.permeability[:, ::-1]
    weights[flow.is_above_table] *= 1e-9
    rows = np.broadcast_to(np.arange(wanted.size).reshape(-1, 1, 2), slopes.shape)
    columns = np.broadcast_to(mesh.cells[..., None], slopes.shape)
    entries = (slopes * np.sqrt(weights)[:, None]).ravel()
    gradient = sparse.csc_array((entries, (rows.ravel(), columns.ravel())))[:, 1:]
    right = (wanted * np.sqrt(weights)).ravel()
    values = spsolve(sparse.csc_array(gradient.T @ gradient), gradient.T @ right)
    fits = np.linalg.norm(gradient @ values - right) <= MOST_MISFIT * np.linalg.norm(right)
    return np.append(0.0, values) if fits else None
