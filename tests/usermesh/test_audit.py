"""What the audit can tell of a user's own mesh, without its file."""

from dataclasses import replace

import numpy as np
import pytest

from fela.audit import check_model
from fela.case import Case
from fela.usermesh import MeshFluid, MeshLoad, MeshSoil, MeshSupport, MeshWater, build_model
from tests.audit.mutations import mutants


@pytest.mark.parametrize(("dim", "up"), [(2, "z"), (3, "z"), (3, "y")])
def test_the_model_passes_and_its_mutants_do_not(script, spec, dim, up):
    clay = MeshSoil(group=2, unit_weight=17, cohesion=9, friction_angle=5, cohesion_gradient=2)
    level = 1.3 if up == "y" else -1.3
    given = spec(
        script(dim),
        soils=("crust", clay),
        supports=[MeshSupport(group="base", kind="fixed"), MeshSupport(group=4, kind="roller")],
        loads=[MeshLoad(group="xmax", traction=(1, 2, 3)[:dim], multiplied=True)],
        fluids=[MeshFluid(group="xmax", unit_weight=11, level=level + 0.5)],
        water=MeshWater(level=level),
        seismic=(0.1, 0.2)[: dim - 1],
        up=up,
    )
    case, model = Case(mesh=given), build_model(given)
    assert check_model(case, model) == []
    spoilt = mutants(model, np.random.default_rng(dim))
    assert [name for name, mutant in spoilt if not check_model(case, mutant)] == []
    for change in (
        {"water": MeshWater(level=level + 0.01)},
        {"fluids": [MeshFluid(group="xmax", unit_weight=11, level=level + 0.51)]},
        {"loads": [*given.loads, MeshLoad(group="top", pressure=5)]},
        {"soils": given.soils[:1]},
    ):
        assert check_model(Case(mesh=replace(given, **change)), model)
