"""From the user's own mesh to a model."""

from typing import TYPE_CHECKING

from fela.usermesh.spec import (
    MeshBlock,
    MeshFluid,
    MeshHead,
    MeshLoad,
    MeshSoil,
    MeshSpec,
    MeshSupport,
    MeshWater,
)

if TYPE_CHECKING:
    from fela.model import Model

__all__ = [
    "MeshBlock",
    "MeshFluid",
    "MeshHead",
    "MeshLoad",
    "MeshSoil",
    "MeshSpec",
    "MeshSupport",
    "MeshWater",
    "build_model",
]


def build_model(spec: MeshSpec, elements: int | None = None) -> "Model":
    """Read, check and label a user's mesh.

    Parameters
    ----------
    spec : MeshSpec
        The file, with its soils, supports and loads.
    elements : int, optional
        A `.geo` is meshed with about this many cells, and a far finer saved mesh is coarsened to
        that.

    Returns
    -------
    Model
        The model, which `fela.bounds` takes in place of a case.
    """
    from fela.usermesh.build import build  # loading a case must not import meshio

    return build(spec, elements)
