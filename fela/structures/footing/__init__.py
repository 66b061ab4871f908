"""A rigid footing on or in level ground."""

from fela.structures.footing.body import FootingInputs
from fela.structures.footing.model import footing_model
from fela.structures.footing.notices import footing_notices
from fela.structures.kind import StructureKind

KIND = StructureKind(
    model=footing_model,
    inputs=FootingInputs,
    notices=footing_notices,
)
