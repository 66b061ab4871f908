"""The audit accepts the model of a case, and no other."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from analytic.site import (
    Excavation,
    Footing,
    Layer,
    Patch,
    Seam,
    Site,
    Slope,
    Surcharge,
    Trench,
    Water,
)
from fela.audit import check_model, truncation_of
from fela.case import Case
from fela.geometry import build_model, half_space_model
from fela.model import Truncation
from tests.audit.mutations import mutants, site_mutants
from tests.audit.random_sites import KINDS, random_site

CLAY = Layer(bottom=30, unit_weight=18, cohesion=30, friction_angle=0)
THIN = [replace(CLAY, bottom=2), replace(CLAY, bottom=2.001, cohesion=1), CLAY]
SLOPE, PIT = Slope(height=5, angle=30), Excavation(depth=4, width=8, embedment=2)
PANEL, CRANE = Trench(depth=5, width=1, length=3), Patch(pressure=9, x=(1, 2), y=(-1, 1))
DAM = Slope(surface=[(0, 0), (10, 5), (12, 5), (22, 0)], pond_depth=1, base_depth=8)
SHAKEN = replace(DAM, seismic=0.1, face="left")
SEAM = Seam(top=[(1, -1), (1.1, -1)], thickness=0.01, cohesion=1, friction_angle=0)


def site(**parts):
    return Site(**{"layers": [CLAY], **parts})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_a_random_site_passes_and_its_mutants_do_not(kind, seed):
    case, random = Case(site=random_site(kind, seed, solid=seed == 0)), np.random.default_rng(seed)
    model = build_model(case.site, scale=1.0 + seed)
    assert check_model(case, model) == []
    spoilt = [*mutants(model, random), *site_mutants(model, random)]
    assert [name for name, mutant in spoilt[seed::3] if not check_model(case, mutant)] == []


@pytest.mark.parametrize(
    ("meshed", "claimed", "fault"),
    [
        ({"slope": SLOPE}, {"layers": THIN}, "cohesion"),
        ({"slope": SLOPE}, {"slope": replace(SLOPE, seam=SEAM)}, "cohesion"),
        ({"slope": SLOPE}, {"slope": replace(SLOPE, angle=30.01)}, "outline"),
        ({"slope": SLOPE}, {"slope": replace(SLOPE, width=9)}, "dimensions"),
        ({"slope": SLOPE}, {"slope": replace(SLOPE, base_depth=6)}, "under the case's firm base"),
        ({"excavation": PIT}, {"water": Water(depth=500)}, "pore pressure"),
        ({"slope": DAM}, {"slope": replace(DAM, phreatic=[(8, 4), (22, 0)])}, "pressure"),
        ({"slope": SHAKEN}, {"slope": replace(SHAKEN, face="right")}, "body force"),
        ({"excavation": PIT}, {"excavation": replace(PIT, embedment=3)}, "wall does not reach"),
        ({"excavation": PIT}, {"excavation": replace(PIT, embedment=1)}, "outline"),
        ({"footing": Footing(width=2)}, {"footing": Footing(width=2.01)}, "makes it rigid"),
        (
            {"footing": Footing(width=2, length=2)},
            {"footing": Footing(width=2, length=3)},
            "not symmetric",
        ),
        (
            {"trench": PANEL, "surcharge": Surcharge(patches=[CRANE, replace(CRANE, x=(-2, -1))])},
            {"surcharge": Surcharge(patches=[CRANE])},
            "not symmetric",
        ),
        (
            {"trench": Trench(depth=5, width=1)},
            {"surcharge": Surcharge(patches=[Patch(pressure=9, x=(500, 501))])},
            "beyond the block",
        ),
    ],
)
def test_the_model_of_a_neighbouring_case_fails(meshed, claimed, fault):
    model = build_model(site(**meshed))
    assert check_model(Case(site=site(**meshed)), model) == []
    assert fault in " ".join(check_model(Case(site=site(**meshed | claimed)), model))


def test_a_base_that_the_case_does_not_give_is_declared_and_hides_no_weak_layer():
    model, endless = (
        build_model(site(slope=replace(SLOPE, base_depth=12))),
        Case(site=site(slope=SLOPE)),
    )
    assert model.truncation is None
    assert truncation_of(endless, model) == Truncation(base_depth=pytest.approx(12))
    assert "does not declare its firm base" in check_model(endless, model)[0]
    assert check_model(endless, replace(model, truncation=Truncation(13.0)))
    model = replace(model, truncation=Truncation(12.0))
    assert check_model(endless, model) == []
    layers = [replace(CLAY, bottom=12), replace(CLAY, cohesion=5)]
    assert "weaker layer 2" in check_model(Case(site=site(slope=SLOPE, layers=layers)), model)[0]


def test_the_endless_ground_beside_an_assumed_base_passes_too():
    case = Case(site=site(slope=SLOPE))
    model = half_space_model(case)
    assert model.strata and check_model(case, model) == []


def test_saturated_soil_weighs_more_under_the_water_table():
    moist = site(trench=Trench(depth=5, width=1), water=Water(depth=2))
    wet = replace(moist, layers=[replace(CLAY, saturated_unit_weight=20)])
    split = replace(moist, layers=[replace(CLAY, bottom=2), replace(CLAY, unit_weight=20)])
    model = build_model(split)
    soils = [replace(soil, entry="layers.1") for soil in model.soils]
    strata = [replace(each, soil=replace(each.soil, entry="layers.1")) for each in model.strata]
    assert check_model(Case(site=wet), replace(model, soils=soils, strata=strata)) == []
    assert "body force" in check_model(Case(site=wet), build_model(moist))[0]


def test_the_audit_shares_no_code_with_the_meshing():
    sources = "".join(
        p.read_text("utf-8") for p in Path(sys.modules["fela.audit"].__file__).parent.glob("*.py")
    )
    for module in "fela.geometry", "fela.usermesh.", "gmsh", "analytic.site.slope_water":
        assert f"from {module}" not in sources and f"import {module}" not in sources
