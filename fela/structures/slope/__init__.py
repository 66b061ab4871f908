"""This folder has the slope, which may also be a bank or a dam."""

from functools import partial

from fela.structures.kind import StructureKind
from fela.structures.slope.flow import slope_flow
from fela.structures.slope.inputs import SlopeInputs
from fela.structures.slope.loads import slope_footprints
from fela.structures.slope.model import check_slope_mesh, shaken_slopes, slope_model
from fela.structures.slope.notices import crack_notices, slope_notices, unused_slope_keys
from fela.structures.slope.outline import slope_outline

KIND = StructureKind(
    model=slope_model,
    outline=slope_outline,
    inputs=SlopeInputs,
    footprints=slope_footprints,
    notices=slope_notices,
    result_notices=crack_notices,
    half_space_model=partial(slope_model, endless=True),
    check_mesh=check_slope_mesh,
    unused_keys=unused_slope_keys,
    has_half_space=lambda site, slope: not slope.seismic,
    shaken_sites=shaken_slopes,
    flow=slope_flow,
)
