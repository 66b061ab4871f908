"""Choose the checks for a case, and gather what they find."""

from itertools import chain, islice

from analytic.site import Site
from fela.audit.block import Block
from fela.audit.excavation import ExcavationGround
from fela.audit.footing import FootingGround
from fela.audit.given import given_faults
from fela.audit.ground import Ground
from fela.audit.own_mesh import own_mesh_faults
from fela.audit.reinforcement import ReinforcedSlope
from fela.audit.site import site_faults
from fela.audit.slope_loads import LoadedSlope, crack_of
from fela.audit.soundness import unsoundness
from fela.audit.trench import TrenchGround
from fela.audit.trench_banks import BankedTrench
from fela.audit.truncation import assumed_supports
from fela.case import Case
from fela.model import Model, Truncation

MOST_FAULTS = 20


def check_model(case: Case, model: Model) -> list[str]:
    """The ways in which the model is not the case's. There are none if it is."""
    if fault := unsoundness(model):
        return [fault]
    if case.mesh is not None:
        faults = chain(own_mesh_faults(case.mesh, model), given_faults(case.mesh, model))
    else:
        assert case.site is not None
        ground = _ground(case.site, model)
        if model.mesh.dim != ground.dim:
            return [f"the model has {model.mesh.dim} dimensions, and the case {ground.dim}"]
        faults = chain(ground.misfits(), site_faults(ground, model), given_faults(case.site, model))
    return list(islice(dict.fromkeys(faults), MOST_FAULTS))


def truncation_of(case: Case, model: Model) -> Truncation | None:
    """The firm base and fixed sides that the model has and the case does not give.

    This is what `model.truncation` must say. Models in the first saved format do not say it.
    """
    if case.site is None or unsoundness(model):
        return None
    return assumed_supports(_ground(case.site, model), model)


def _ground(site: Site, model: Model) -> Ground:
    block = Block.around(model.mesh.points)
    if site.trench is not None:
        is_banked = any(z for _, z in site.trench.surface or ())
        return (BankedTrench if is_banked else TrenchGround)(site, site.trench, block)
    if site.footing is not None:
        return FootingGround(site, site.footing, block, bool(model.structure.bodies))
    if site.excavation is not None:
        return ExcavationGround(site, site.excavation, block)
    assert site.slope is not None
    is_reinforced = site.slope.nails or site.slope.geogrids
    crack = crack_of(site.slope, model)
    return (ReinforcedSlope if is_reinforced else LoadedSlope)(site, site.slope, block, crack)
