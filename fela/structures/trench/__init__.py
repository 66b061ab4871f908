"""A slurry trench: a long one in plane strain, or a panel."""

from fela.structures.kind import StructureKind
from fela.structures.trench.inputs import TrenchInputs
from fela.structures.trench.model import trench_model
from fela.structures.trench.notices import trench_notices

KIND = StructureKind(
    model=trench_model,
    inputs=TrenchInputs,
    notices=trench_notices,
)
