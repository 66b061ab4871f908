"""A pit behind a wall."""

from fela.structures.excavation.model import excavation_model
from fela.structures.excavation.notices import excavation_notices, unused_excavation_keys
from fela.structures.excavation.structure import ExcavationInputs
from fela.structures.kind import StructureKind

KIND = StructureKind(
    model=excavation_model,
    inputs=ExcavationInputs,
    notices=excavation_notices,
    unused_keys=unused_excavation_keys,
)
