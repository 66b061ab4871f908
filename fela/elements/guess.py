"""This module guesses a stress field for the solver to start from. It enters no bound."""

import numpy as np

from fela.model import Problem, contact_area, evaluate


def likely_pressures(problem: Problem, soils: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Returns the fixed and the multiplied part (points, 2) of the total mean pressure."""
    mesh = problem.model.mesh
    if problem.overburdens[soils].any(axis=(1, 2)).all():
        pressures = evaluate(problem.overburdens[soils], places[:, None])
    else:
        depth = mesh.points[:, -1].max() - places[:, -1:]
        pressures = -problem.body_forces[soils, :, -1] * depth
    # A plate's load spreads out from it.
    for plate in np.flatnonzero(np.isin(problem.supports, ("rigid", "rigid-smooth"))):
        corners = mesh.points[mesh.facets[mesh.tags == plate].ravel()]
        centre, size = corners.mean(axis=0), np.linalg.norm(np.ptp(corners, axis=0))
        spread = (1 + np.linalg.norm(places - centre, axis=1) / size) ** -2
        pressures += 0.5 * np.outer(spread, evaluate(problem.pressures[plate], centre))
    for number, body in enumerate(problem.model.structure.bodies):
        size = contact_area(problem.model, number) ** (1 / (mesh.dim - 1))
        spread = (1 + np.linalg.norm(places - body.origin, axis=1) / size) ** -2
        pressures += 0.5 * np.outer(spread, np.linalg.norm(problem.body_tractions[number], axis=1))
    return pressures
