"""Format 1 has one model, two fields, and a digest of the inputs alone."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from analytic.notices import Notice, as_notice
from fela.certificate import Surface
from fela.model import Model, VelocityField, bernstein
from fela.result import Result, caveats

STATIC_RESIDUALS = "symmetry", "equilibrium", "continuity", "boundary"

MOVING_SHARE = 0.1
"""Soil belonged to the mechanism where it had this share of the median speed."""

CAVEATS = (
    *("slurry-as-fluid", "water-above-slurry", "no-seepage-round-wall", "circle-as-polygon"),
    "davis-approximation",
)
FINAL_CAVEATS = "open-end", "mechanism-at-edge"
"""This format had the `CAVEATS`, and these too if the run was not interrupted."""


def proofs(data: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the entries that format 2 would have for the two fields."""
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
    """Measure the mechanism as this format did: smaller than the failure zone, on the surface."""
    mesh = velocity.mesh
    inside, rim = bernstein.centroids(mesh.dim, 4), bernstein.nodes(mesh.dim, 4)
    speeds = np.linalg.norm(velocity.sample(inside), axis=2)
    motion = speeds * mesh.volumes[:, None]
    typical = np.quantile(speeds, 0.5, weights=motion, method="inverted_cdf")
    # A cell counts only if its inside moves: a still one may yet be fast at a corner.
    active = (speeds >= MOVING_SHARE * typical).mean(axis=1) > 0.1
    fast = np.linalg.norm(velocity.sample(rim), axis=2) >= MOVING_SHARE * typical
    body = (rim @ mesh.corners)[fast & active[:, None]]
    top = mesh.points[:, -1].max()
    sizes = {"depth": float(top - body[:, -1].min()), "extent": 0.0}

    outer = Surface.of(mesh, mesh.faces.outer)
    moving = np.linalg.norm(outer.trace(velocity), axis=2) >= MOVING_SHARE * typical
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
    """Return the digest of the quantity, the case and the model, as this format saved it."""
    inputs = [data[name] for name in ("quantity", "required_factor", "case", "model")]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def demanded_notices(data: dict[str, Any], result: Result) -> list[Notice]:
    """Return the notices that this format had for such a result, and that are still made."""
    is_interrupted = data["history"] and data["history"][-1]["seconds"] == data["seconds"]["total"]
    codes = CAVEATS if is_interrupted else CAVEATS + FINAL_CAVEATS
    derived = (caveat for caveat in caveats(result, 1) if caveat.code in codes)
    return [*map(as_notice, result.model.notes), *derived]


def superseded_codes(result: Result) -> Iterator[str]:
    """Yield the code of each caveat that this format alone had for such a result."""
    problem, truncation = result.problem, result.model.truncation
    if truncation is not None:
        yield "first-fixed-block" if truncation.sides else "first-firm-base"
    if any(soil.tensile_strength == 0 and soil.cohesion.value > 0 for soil in problem.soils):
        yield "first-tension"
    is_frictional = any(soil.friction_angle for soil in problem.soils)
    if problem.quantity == "gravity" and problem.load_sizes[0] and is_frictional:
        yield "first-weight-may-hold"
