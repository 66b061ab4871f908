"""This package reads and checks a user's mesh, and makes a model of it."""

from typing import TYPE_CHECKING

from fela.lazy import lazy_exports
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
    from fela.usermesh.boundaries import face_entries
    from fela.usermesh.build import build_with_mirrors
    from fela.usermesh.coarsen import coarsened_model
    from fela.usermesh.cutting import cut_at_level
    from fela.usermesh.formats.script import lacks_last_line_end
    from fela.usermesh.reading import read_mesh
    from fela.usermesh.review import load_size
    from fela.usermesh.side_files import side_digest
    from fela.usermesh.symmetry import SAME_DIRECTION
    from fela.usermesh.tidy import space_axes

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

__getattr__ = lazy_exports(__name__)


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
    from fela.usermesh.build import build_with_mirrors  # loading a case must not import meshio

    return build_with_mirrors(spec, elements)[0]
