"""Tables, functions and seepage through the bounds, their saved results and the slices."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import analytic
import fela
from analytic.notices import codes_of
from fela.audit import check_model
from fela.geometry import build_model
from fela.model.problem import Problem
from fela.result.assembly import cannot_stand
from fela.storage import arrays
from fela.storage.index import checksum

QUICK = {"steps": 0, "elements": 70, "stress_degree": 2, "velocity_degree": 2}
SOIL = {"bottom": 9, "unit_weight": 20, "cohesion": 0, "friction_angle": 35, "permeability": 1e-5}
POND = {"slope": {"height": 5, "angle": 22, "base_depth": 8, "pond_depth": 3}, "layers": [SOIL]}
FOOTING = {"footing": {"width": 2}, "layers": [{"bottom": 9, "unit_weight": 18, "su": 20}]}
CIRCLE = {"circle": {"centre": [4, 11], "radius": 12}}


def write_grid(path, header="x,z,u", value=lambda x, z: 9.81 * (2 - z), left=-20):
    places = [(x, z) for x in np.linspace(left, 30, 6) for z in (-4, -1, 1.5, 3, 6)]
    path.write_text("\n".join([header, *(f"{x},{z},{value(x, z)}" for x, z in places)]))
    return path


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Sand with a pond, whose hydrostatic pressure comes from a table that is then deleted."""
    folder = tmp_path_factory.mktemp("grid")
    grid = write_grid(folder / "u.csv")
    case = fela.case_from_dict({**POND, "fields": {"pore_pressure": "u.csv"}}, folder)
    fela.bounds(case, out=folder / "run", **QUICK)
    grid.unlink()
    return folder / "run"


def test_a_hydrostatic_grid_gives_the_plain_problem(saved):
    plain, given = fela.bounds(fela.case_from_dict(POND), **QUICK), fela.load_result(saved)
    assert 0.85 * plain.upper < given.lower <= plain.upper and plain.lower <= given.upper
    assert fela.verify(saved).ok and str(saved.parent) not in (saved / "result.json").read_text()


def test_a_result_goes_on_without_its_table(saved):
    before, after = fela.load_result(saved), fela.bounds(saved, steps=0)
    assert after.model.pore_field == before.model.pore_field and after.lower >= before.lower
    assert not {"bound-dropped", "solved-anew"} & set(codes_of(after.warnings))


@pytest.mark.parametrize("covered_up", [False, True])
def test_a_corrupted_field_fails(saved, tmp_path, covered_up):
    folder = shutil.copytree(saved, tmp_path / "copy")
    data = json.loads((folder / "result.json").read_text("utf-8"))
    field = arrays.read(folder, old := data["model"]["pore_field"])
    name = arrays.write(folder, replace(field, values=1.02 * field.values))
    if covered_up:
        data = json.loads(json.dumps(data).replace(old, name))
        (folder / "result.json").write_text(json.dumps({**data, "checksum": checksum(data)}))
    else:
        (folder / name).replace(folder / old)
    found = fela.verify(folder)
    assert any("does not allow for the given pore pressure" in text for text in found.problems)
    assert found.lower == 0


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("x,z,u", lambda x, z: 9.81 * (2 - z)),
        ("X (m),Elevation (m),Total head (m)", lambda x, z: 2),
        ("x,y,Pore-water pressure [MPa]", lambda x, z: f"{9.81e-3 * (2 - z):.6e}"),
    ],
)
def test_the_slices_take_a_table_as_the_water_that_it_describes(tmp_path, header, value):
    plain = fela.case_from_dict({**POND, "slope": POND["slope"] | CIRCLE})
    case = fela.with_fields(plain, pore_pressure=write_grid(tmp_path / "u.csv", header, value))
    assert "solved_site" in analytic.evaluate(case.site, "bishop")["bishop"].reason
    wanted = analytic.spencer(plain.site).safety_factor
    assert analytic.spencer(fela.solved_site(case)).safety_factor == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ({"left": -5}, r"u.csv does not cover the model near .* spans x = -12 to"),
        ({"value": lambda x, z: "(5)"}, "may be an estimate or a negative"),
        ({"value": lambda x, z: ""}, "column 'u' is empty"),
        ({"header": "x,z,k"}, "has no column headed pore_pressure"),
        ({"value": lambda x, z: "wet"}, "column 'u': row 2: 'wet' is not a number"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, grid, words):
    with pytest.raises(fela.InputError, match=words):
        fela.with_fields(
            fela.case_from_dict(POND), pore_pressure=write_grid(tmp_path / "u.csv", **grid)
        )


def test_a_function_of_depth_is_a_cohesion_gradient():
    layer = FOOTING["layers"][0] | {"cohesion_gradient": 5}
    plain = fela.bounds(
        fela.case_from_dict(FOOTING | {"layers": [layer]}), quantity="load", **QUICK
    )
    case = fela.with_fields(
        fela.case_from_dict(FOOTING), cohesion=lambda x, z: 20 - 5 * z, elements=1
    )
    given = fela.bounds(case, quantity="load", **QUICK)
    assert given.upper == pytest.approx(plain.upper, rel=0.01) and given.lower <= plain.upper
    assert "layers.1.cohesion" not in given.to_dict()["sensitivities"]


def test_a_field_with_no_symmetry_gets_the_whole_footing():
    plain, scalar = fela.case_from_dict(FOOTING), lambda x, z: 20 if x < 0 else 30
    case = fela.with_fields(plain, cohesion=scalar, elements=500)
    model = build_model(case)
    assert model.mirrors == () and check_model(case, model) == []
    assert model.cohesion_field.at(np.array([[-3.0, -1.0], [3.0, -1.0]])) == pytest.approx([20, 30])
    assert case == fela.with_fields(plain, cohesion=scalar, elements=500)
    assert check_model(plain, model)


def test_seepage_reaches_the_bounds_and_says_that_it_is_approximate(tmp_path):
    pit = {"depth": 4, "width": 6, "embedment": 3, "base_depth": 12}
    data = {"excavation": pit, "water": {"depth": 0}, "layers": [SOIL]}
    still = fela.bounds(fela.case_from_dict(data), **QUICK)
    case = fela.case_from_dict(data | {"seepage": {"elements": 500}})
    flowing = fela.bounds(case, out=tmp_path, **QUICK)
    assert flowing.model.pore_field == fela.solve_seepage(case).pore_pressure
    assert 1 < flowing.lower < still.upper and fela.verify(tmp_path).ok
    assert "seepage-approximate" in codes_of(flowing.warnings)
    verdicts = {each.method: each for each in fela.verdicts(flowing)}
    assert (
        verdicts["floor-seepage"].verdict == "unsafe" and "boils" in verdicts["floor-seepage"].text
    )
    assert "[seepage]" in verdicts["heave-circle"].reason
    assert "add [seepage]" in fela.verdicts(still, methods="floor-uplift")[0].reason


@pytest.mark.parametrize("share", [0.99, 1.01])
def test_sand_boils_once_the_gradient_outweighs_it(share):
    sand = fela.case_from_dict({"footing": {"width": 2, "pressure": 10}, "layers": [SOIL]})
    case = fela.with_fields(sand, pore_pressure=lambda x, z: -20 * share * z, elements=1)
    assert ("boils" in (cannot_stand(Problem(build_model(case))) or "")) == (share > 1)


def test_a_soil_table_gives_heads_and_permeabilities(tmp_path):
    header = "bottom,unit weight,c,phi,head depth (m),permeability (cm/s),vertical permeability m/s"
    (tmp_path / "soil.csv").write_text(f"{header}\n4,19,5,25,,2e-5,\n9,20,0,33,-1,3E-03,1e-5\n")
    site = fela.case_from_dict(
        {"footing": {"width": 2}, "ground": {"table": "soil.csv"}}, tmp_path
    ).site
    assert [(x.head_depth, x.permeability) for x in site.layers] == [
        (None, 2e-7),
        (-1, (3e-5, 1e-5)),
    ]
