"""Format 1: one model, two fields, and a digest of the inputs alone.

Its caveats were worded otherwise, so each is known here by a phrase.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from fela.certificate.surface import Surface
from fela.geometry.build import site_notes
from fela.model import Model, bernstein
from fela.model.fields import VelocityField
from fela.result.mechanism import reaches_edge
from fela.result.result import Result

STATIC_RESIDUALS = "symmetry", "equilibrium", "continuity", "boundary"

MOVING = 0.1
"""Soil belonged to the mechanism where it had this share of the median speed."""

SITE_NOTES = (
    "The bounds treat the slurry as a fluid",
    "The water table is above the level of any slurry",
    "Pore pressures are hydrostatic from the floor",
    "The circle is a regular polygon",
)

SUPERSEDED = (
    "is proved for a tensile strength",
    "a smaller multiple may fail",
    "so the bounds are for a firm base",
    "the sides and the base of the block are fixed",
)
"""Phrases of the caveats that are now derived in other words."""


def proofs(data: dict[str, Any]) -> list[dict[str, Any]]:
    """The entries that format 2 has for the two fields."""
    ends = ("upper", "lower") if data["quantity"] == "slurry-weight" else ("lower", "upper")
    return [
        {
            "field": data["files"][kind],
            "bound": data[end],
            "residuals": {
                name: size
                for name, size in data["residuals"].items()
                if (name in STATIC_RESIDUALS) == (kind == "stress")
            },
            "other_end": False,
            "model": None,
        }
        for kind, end in zip(("stress", "velocity"), ends, strict=True)
        if kind in data["files"]
    ]


def mechanism(model: Model, velocity: VelocityField) -> dict[str, float]:
    """This format measured a smaller body than the failure zone, and only on the surface."""
    mesh = velocity.mesh
    inside, rim = bernstein.centroids(mesh.dim, 4), bernstein.nodes(mesh.dim, 4)
    speeds = np.linalg.norm(velocity.sample(inside), axis=2)
    motion = speeds * mesh.volumes[:, None]
    typical = np.quantile(speeds, 0.5, weights=motion, method="inverted_cdf")
    # A cell counts only if its inside moves: a still one may yet be fast at a corner.
    active = (speeds >= MOVING * typical).mean(axis=1) > 0.1
    fast = np.linalg.norm(velocity.sample(rim), axis=2) >= MOVING * typical
    body = (rim @ mesh.corners)[fast & active[:, None]]
    top = mesh.points[:, -1].max()
    sizes = {"depth": float(top - body[:, -1].min()), "extent": 0.0}

    outer = Surface.of(mesh, mesh.faces.outer)
    moving = np.linalg.norm(outer.trace(velocity), axis=2) >= MOVING * typical
    places = bernstein.nodes(mesh.dim - 1, velocity.degree) @ outer.corners
    on_top = (outer.normals[:, -1] > 1e-6) & active[outer.cells]
    trace = places[moving & on_top[:, None]]
    if len(trace):
        sizes["extent"] = float(np.ptp(trace[:, 0]))
        if mesh.dim == 3:
            along = trace[:, 1]
            sizes["length"] = float(2 * along.max() if 1 in model.mirrors else np.ptp(along))
    return sizes


def inputs_digest(data: dict[str, Any]) -> str:
    inputs = [data[name] for name in ("quantity", "required_factor", "case", "model")]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def caveat_phrases(data: dict[str, Any], result: Result) -> Iterator[str]:
    """A phrase of each warning that this format had for such a result."""
    problem, truncation = result.problem, result.model.truncation
    yield from result.model.notes
    if result.case and result.case.site:
        yield from (note for note in site_notes(result.case.site) if note.startswith(SITE_NOTES))
    if truncation is not None:
        yield SUPERSEDED[3] if truncation.sides else SUPERSEDED[2]
    soils = problem.soils
    if any(s.dilation_angle is not None and s.dilation_angle < s.friction_angle for s in soils):
        yield "Davis's reduced strengths"
    if any(s.tensile_strength == 0 and s.cohesion.value > 0 for s in soils):
        yield SUPERSEDED[0]
    frictional = any(soil.friction_angle for soil in soils)
    if problem.quantity == "gravity" and problem.load_sizes[0] and frictional:
        yield SUPERSEDED[1]
    if data["history"] and data["history"][-1]["seconds"] == data["seconds"]["total"]:
        return  # the run was interrupted, and the rest came at its end
    if not result.certified:
        yield "one end of the bracket is open"
    if result.velocity and reaches_edge(problem, result.velocity):
        yield "reaches the edge of the meshed block"
