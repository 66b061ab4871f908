"""Names are only labels. Code goes by roles and origins, which the audit checks."""

from dataclasses import replace
from functools import partial

import pytest

import fela
from fela.audit import check_model
from fela.case.examples import example_text
from fela.geometry import build_model
from fela.output.figures.framing import framing_of
from fela.output.figures.geology import labels_from_the_top
from fela.output.reports.assumptions import assumptions
from fela.storage.models import model_from_dict, model_to_dict
from fela.storage.old_roles import with_roles
from fela.usermesh import reading
from tests.audit.mutations import relabelled
from tests.bounds.saved_files import forge
from tests.bounds.saved_files import read as read_index

QUICK = {"steps": 0, "stress_degree": 1, "velocity_degree": 1}
PLAIN = [f"name {letter}" for letter in "ABCDEFGH"]
OURS = ["tension crack", "seam", "footing", "a + b", "a", "floor", "fixed side", "wall"]
MORE = ["slurry", "plate of b", "b", "contact of b", "free", "far", "symmetry", "water"]

# A block on two soils. The groups are: upper soil, lower soil, block, its back, ground on the left,
# ground on the right, base, right side.
SCRIPT = """SetFactory("OpenCASCADE");
Rectangle(1) = {{-2, -1, 0, 4, 1}}; Rectangle(2) = {{-2, -2, 0, 4, 1}};
Rectangle(3) = {{0, 0, 0, 1, 2}}; Coherence; MeshSize{{:}} = 1;
Physical Surface("{}") = {{1}}; Physical Surface("{}") = {{2}}; Physical Surface("{}") = {{3}};
Physical Curve("{}") = Curve In BoundingBox{{-0.1, -0.1, -1, 0.1, 2.1, 1}};
Physical Curve("{}") = Curve In BoundingBox{{-2.1, -0.1, -1, 0.1, 0.1, 1}};
Physical Curve("{}") = Curve In BoundingBox{{0.9, -0.1, -1, 2.1, 0.1, 1}};
Physical Curve("{}") = Curve In BoundingBox{{-3, -2.1, -1, 3, -1.9, 1}};
Physical Curve("{}") = Curve In BoundingBox{{1.9, -2.1, -1, 2.1, 0.1, 1}};
"""


@pytest.fixture(autouse=True)
def one_process(monkeypatch):
    monkeypatch.setattr(reading, "in_subprocess", lambda job, seconds=None: job())


def soil(cohesion, **more):
    return {"unit_weight": 18, "cohesion": cohesion, "friction_angle": 25, **more}


def slope(names, folder):
    zone = soil(6, name=names[2], outline=[[1, 1], [3, 1], [3, -2], [1, -2]])
    top = soil(10, name=names[0], bottom=2, dilation_angle=5)
    given = {"height": 5, "angle": 35, "ru": 0.2, "base_depth": 8, "zones": [zone]}
    given |= {"crack": {"depth": 1, "x": 9}, "loads": [{"x": [10, 12], "pressure": [5, 20]}]}
    return fela.case_from_dict({"layers": [top, soil(12, name=names[1], bottom=9)], "slope": given})


def trench(names, folder):
    layers = [soil(10, name=names[0], bottom=2), soil(20, name=names[3], bottom=30)]
    patches = [{"pressure": 0, "x": [1, 2]}, {"pressure": 30, "x": [1, 2], "depth": 1}]
    given = {"trench": {"depth": 5, "width": 1, "guide_wall_depth": 1}, "layers": layers}
    given |= {"slurry": {"unit_weight": 11}, "surcharge": {"pressure": 5, "patches": patches}}
    return fela.case_from_dict(given)


def own_mesh(names, folder, seeps=False):
    upper, lower, block, back, left, right, base, side = names
    (folder / "block.geo").write_text(SCRIPT.format(*names))
    flow = {"permeability": 1e-5} if seeps else {}
    mesh = {
        "file": "block.geo",
        "soils": [soil(30, group=upper, **flow), soil(40, group=lower, **flow)],
        "blocks": [{"group": block, "unit_weight": 25}],
        "supports": [{"group": base, "kind": "fixed"}, {"group": side, "kind": "roller"}],
        "loads": [{"group": back, "pressure": 2}, {"group": left, "traction": [1, -2]}],
        "fluids": [{"group": right, "unit_weight": 11, "level": 0.5}],
    }
    if seeps:
        mesh["heads"] = [{"group": left, "level": 1}, {"group": right, "level": 0.8}]
        mesh["seepage"] = {"elements": 100}
    return fela.case_from_dict({"mesh": mesh}, folder)


def all_but_labels(result):
    features = framing_of(result).features
    groups = features.supports, features.bases, features.plates, features.loads
    return {
        "bracket": result.bracket,
        "notices": [warning.code for warning in result.warnings],
        "sensitivities": dict(result.sensitivities),
        "assumptions": list(assumptions(result)),
        "faces": [[part.faces.tolist() for part in parts] for parts in groups],
        "members": [(member.name, member.segments.tolist()) for member in features.members],
        "fluids": [(fluid.name, fluid.level) for fluid in features.fluids],
        "soils": [label.role for label in labels_from_the_top(result.model)],
    }


@pytest.mark.parametrize("make", [slope, trench, own_mesh])
def test_the_names_of_our_roles_change_nothing_but_labels(make, tmp_path):
    plain = all_but_labels(fela.bounds(make(PLAIN, tmp_path), **QUICK))
    assert plain["sensitivities"]
    for number, names in enumerate([OURS, MORE][: 1 + (make is own_mesh)]):
        result = fela.bounds(make(names, tmp_path), **QUICK)
        assert all_but_labels(result) == plain
        result.save(tmp_path / str(number))
        assert fela.verify(tmp_path / str(number)).problems == ()


def test_nor_do_they_change_the_flow(tmp_path):
    def pit(name):
        layers = [soil(10, name=name, bottom=30, permeability=1e-5)]
        given = {"excavation": {"depth": 3, "width": 6, "embedment": 2}, "water": {"depth": 1}}
        return fela.case_from_dict({"layers": layers, "seepage": {"elements": 100}, **given})

    assert (
        fela.solve_seepage(pit("floor")).discharge == fela.solve_seepage(pit("clay")).discharge > 0
    )
    flows = [fela.solve_seepage(own_mesh(names, tmp_path, seeps=True)) for names in (PLAIN, OURS)]
    assert flows[0].discharge == flows[1].discharge > 0


@pytest.mark.parametrize("name", ["slope", "trench", "mesh", "anchored-wall", "inclined-footing"])
def test_the_audit_finds_any_wrong_role_or_origin(name, tmp_path):
    makers = {"slope": slope, "trench": trench, "mesh": partial(own_mesh, seeps=True)}
    if name in makers:
        case = makers[name](OURS, tmp_path)
    else:
        (tmp_path / "case.toml").write_text(example_text(name), "utf-8")
        case = fela.load_case(tmp_path / "case.toml")
    model = build_model(case)
    assert check_model(case, model) == []
    mutants = list(relabelled(model))[:: 7 if name == "slope" else 1]  # it has many regions
    assert [change for change, wrong in mutants if not check_model(case, wrong)] == []


def test_a_soil_cannot_claim_a_layer_that_differs(tmp_path):
    case = trench(PLAIN, tmp_path)
    model = build_model(case)
    soils = tuple(replace(soil, entry="layers.1") for soil in model.soils)
    assert "entry of the soil" in check_model(case, replace(model, soils=soils))[0]


def without_roles(value):
    if isinstance(value, list):
        return list(map(without_roles, value))
    if not isinstance(value, dict):
        return value
    new = "role", "entry", "entries", "origins", "body", "outline_entries"
    return {key: without_roles(item) for key, item in value.items() if key not in new}


@pytest.mark.parametrize("make", [slope, trench, partial(own_mesh, seeps=True)])
def test_a_model_saved_with_names_alone_gets_its_roles_back(make, tmp_path):
    case = make(OURS, tmp_path)
    model = build_model(case)
    old = without_roles(model_to_dict(model, case))
    names = {side.entries: side.name for side in model.boundaries} | {("mesh.loads.1",): OURS[3]}
    for data, body in zip(old["structure"]["bodies"], model.structure.bodies, strict=True):
        data["boundaries"] = [names[(body.entry,)]]
        data["outline_names"] = [names[entries] for entries in body.outline_entries]
    again = model_from_dict(with_roles(old, model.mesh, case), model.mesh, model.given_fields)
    for part in "soils", "boundaries", "strata", "structure":
        assert getattr(again, part) == getattr(model, part)
    assert [soil.entry for soil in again.soils] == [soil.entry for soil in model.soils]


def test_a_doctored_role_or_origin_fails_verify(tmp_path):
    fela.bounds(trench(PLAIN, tmp_path), **QUICK).save(tmp_path)
    for fault in "role", "origin":
        data = read_index(tmp_path)
        face = next(x for x in data["model"]["boundaries"] if x["name"] == "slurry face")
        face["role"] = "floor" if fault == "role" else "surface"
        if fault == "origin":
            face["pressures"][0]["origins"] = ["surcharge.pressure"]
        forge(tmp_path, data)
        assert fault in fela.verify(tmp_path).problems[0]
