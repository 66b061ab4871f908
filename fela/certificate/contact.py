"""This module finds where soil touches a body, and checks that a structure fits its model."""

from dataclasses import dataclass, replace

import numpy as np

from fela.certificate.proof import RejectedError
from fela.certificate.surface import Surface
from fela.model import BarFaces, Body, Field, Mesh, Model, Patches, roughness_of


@dataclass(frozen=True, eq=False)
class Contact:
    """A contact is the set of patches on which the soil touches one body.

    `faces` have the corners and areas of the patches, and normals that point into the body.
    """

    body: Body
    patches: Patches
    faces: Surface
    roughness: np.ndarray  # (patches, 1)

    def trace(self, field: Field) -> np.ndarray:
        """Returns the coefficients (patches, count, ...) of the soil's field on the patches."""
        weights = self.patches.restriction(field.degree)
        return np.einsum("fjk,fk...->fj...", weights, self.faces.trace(field))

    def split(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Splits vectors (patches, count, dim) into the normal part and the size of the rest."""
        normals = self.faces.normals[:, None]
        across = (vectors * normals).sum(axis=2)
        return across, np.linalg.norm(vectors - across[..., None] * normals, axis=2)


def place_structure(model: Model, mesh: Mesh) -> tuple[list[Contact], list[BarFaces]]:
    """Returns the contact of each body, and the faces along each bar."""
    bodies = model.structure.bodies
    for side in model.boundaries:
        is_unloaded = not (side.pressures or side.tractions)
        is_sound = side.body in range(len(bodies)) and is_unloaded and 0 <= side.roughness <= 1
        if not (is_sound if side.support == "contact" else side.body is None):
            raise RejectedError(
                f"the contact {side.name!r} needs one body, no load and a roughness from 0 to 1"
            )
    try:
        patches = [Patches.on(model, mesh, number) for number in range(len(bodies))]
        bars = [BarFaces.on(mesh, bar) for bar in model.structure.bars]
    except ValueError as error:
        raise RejectedError(str(error)) from None
    contacts = []
    for body, on_body in zip(bodies, patches, strict=True):
        whole = Surface.of(mesh, on_body.slots)
        faces = replace(
            whole, corners=on_body.in_face @ whole.corners, areas=whole.areas * on_body.shares
        )
        contacts.append(Contact(body, on_body, faces, roughness_of(model, mesh, on_body.slots)))
    return contacts, bars


def split_by_part(values: np.ndarray, sizes: list[int]) -> list[np.ndarray]:
    """Splits a field's numbers for its structure into parts of the given sizes."""
    if np.shape(values) != (sum(sizes),) or not np.isfinite(values).all():
        raise RejectedError("the field's numbers do not fit the model's structure")
    return np.split(np.asarray(values, np.float64), np.cumsum(sizes, dtype=int))[:-1]
