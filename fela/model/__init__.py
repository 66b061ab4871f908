"""This package holds the model that the bounds solve: a mesh with soils, supports and loads."""

from fela.model.given import GivenField
from fela.model.mesh import Mesh
from fela.model.model import Model, Quantity, Truncation
from fela.model.physics import Affine, Boundary, Force, Pressure, Soil, Stratum

__all__ = [
    "Affine",
    "Boundary",
    "Force",
    "GivenField",
    "Mesh",
    "Model",
    "Pressure",
    "Quantity",
    "Soil",
    "Stratum",
    "Truncation",
]
