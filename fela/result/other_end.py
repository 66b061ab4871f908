"""This module tests whether the range of loads at which the ground stands has a second end."""

import numpy as np

from fela.certificate import Surface
from fela.model import Problem, evaluate

ROUNDING = 1e-9


def may_fail_unloaded(problem: Problem) -> bool:
    """Return whether the fixed loads alone may collapse the ground, so too little load fails."""
    if problem.quantity not in ("load", "gravity") or not problem.load_sizes[0]:
        return False
    has_fixed_field = problem.model.pore_field is not None and not problem.pore_field_part
    return has_fixed_field or not _stands_as_a_fluid(problem)


def outweighs_the_soil(problem: Problem, weight: float) -> bool:
    """Return whether slurry of this unit weight presses harder on a face than the overburden."""
    mesh = problem.model.mesh
    corners = mesh.points[mesh.facets]
    slurry = evaluate(problem.pressures[mesh.tags, 1, None], corners) * weight / problem.unit
    lightest = -problem.body_forces[: len(problem.model.soils), 0, -1].max()
    overburden = lightest * (mesh.points[:, -1].max() - corners[..., -1])
    return bool((slurry - overburden).max() > ROUNDING * slurry.max())


def _stands_as_a_fluid(problem: Problem) -> bool:
    """Return whether a pressure with no shear carries the fixed loads, as in level ground.

    In each soil it is the body force times the position, plus a constant that is solved for.
    """
    mesh, tags = problem.model.mesh, problem.model.mesh.faces.tags
    if problem.tractions[:, 0].any() or any(
        tractions[0].any() for tractions in problem.body_tractions
    ):
        return False
    forces, soils = problem.body_forces[:, 0], np.eye(len(problem.soils))

    def from_weight(faces: Surface) -> np.ndarray:
        return np.asarray(np.einsum("fka,fa->fk", faces.corners, forces[faces.soils]))

    near, far = (Surface.of(mesh, slots) for slots in mesh.faces.inner.T)
    near, far = near[near.soils != far.soils], far[near.soils != far.soils]
    loaded = np.isin(problem.supports[tags], ("free", "rigid", "rigid-smooth", "contact"))
    outer = Surface.of(mesh, mesh.faces.outer[loaded])
    applied = evaluate(problem.pressures[tags[loaded], :1], outer.corners)
    rows = np.vstack([soils[near.soils] - soils[far.soils], soils[outer.soils]])
    wanted = np.vstack([from_weight(far) - from_weight(near), applied - from_weight(outer)])
    constants = np.linalg.lstsq(rows, wanted.mean(axis=1), rcond=None)[0]

    total = np.einsum("cka,ca->ck", mesh.corners, forces[mesh.regions])
    total += constants[mesh.regions, None]
    effective = total - evaluate(problem.pore_pressures[mesh.regions, :1], mesh.corners)
    imbalance = np.abs((rows @ constants)[:, None] - wanted).max(initial=0.0)
    return bool(max(imbalance, -effective.min()) <= ROUNDING * problem.load_sizes[0])
