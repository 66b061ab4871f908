"""A slope, a bank or a dam."""

from functools import partial

from fela.structures.kind import StructureKind
from fela.structures.slope.inputs import SlopeInputs
from fela.structures.slope.model import check_slope_mesh, slope_model
from fela.structures.slope.notices import slope_notices, unused_slope_keys

KIND = StructureKind(
    model=slope_model,
    inputs=SlopeInputs,
    notices=slope_notices,
    half_space_model=partial(slope_model, endless=True),
    check_mesh=check_slope_mesh,
    unused_keys=unused_slope_keys,
)
