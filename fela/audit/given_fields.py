"""This module checks a given field, as far as it can without its source or a flow solver."""

from collections.abc import Iterator

import numpy as np

from analytic.site import Site
from fela.audit.pieces import place
from fela.audit.symmetry import field_symmetry_faults
from fela.model import GivenField, Model
from fela.usermesh import MeshSpec

SAME_PRESSURE = 1e-7
"""Two pressures are equal within this share of the field's largest."""

INWARD = 1e-3
"""A face's point moves so far toward its middle, clear of the other side of any slit."""


def given_faults(case: Site | MeshSpec, model: Model) -> Iterator[str]:
    """Yield the ways in which the model's fields of pore pressure and cohesion are wrong."""
    wanted = {
        "pore_field": case.has_pore_field,
        "cohesion_field": case.fields and case.fields.cohesion,
    }
    for name, is_wanted in wanted.items():
        if bool(is_wanted) != (name in model.given_fields):
            yield f"the model and the case do not both have a {name.replace('_', ' ')}"
    if model.pore_field is not None and model.pore_field.source != "weight":
        yield "the model's pore field is not a weight"
    yield from field_symmetry_faults(case, model)
    if case.seepage and model.pore_field is not None:
        yield from _flow_faults(case, model, model.pore_field)


def _flow_faults(case: Site | MeshSpec, model: Model, field: GivenField) -> Iterator[str]:
    """Yield a fault where water enters or may leave at another pressure than the free water's."""
    mesh = model.mesh
    corners = mesh.points[mesh.facets]
    points = corners + INWARD * (corners.mean(axis=1, keepdims=True) - corners)
    for tag, side in enumerate(model.boundaries):
        on_side = points[mesh.tags == tag]
        if isinstance(case, MeshSpec) and side.head is not None:
            wanted = case.heads[0].unit_weight * np.maximum(side.head - on_side[..., -1], 0.0)
        elif isinstance(case, Site) and side.support == "free":
            ponds = (load.field.at(on_side) for load in side.pressures if load.source == "weight")
            wanted = sum(ponds, np.zeros(on_side.shape[:2]))
        else:
            continue
        # Where two heads meet, a flow solution can hold only one.
        wrong = np.abs(field.at(on_side) - wanted) > SAME_PRESSURE * field.values.max()
        for face in on_side[wrong.all(axis=1)][:1]:
            yield f"the flow's pore pressure at {place(face.mean(axis=0))} is not the free water's"
