"""F is zero at the edge of a flexible load on bare sand, and only there."""

import pytest

import fela
from analytic.notices import codes_of
from fela.geometry import build_model
from fela.model import Problem
from fela.result import cannot_stand
from tests.bounds.saved_files import forge, read, write_wall

SAND = {"bottom": 40, "unit_weight": 19, "cohesion": 0, "friction_angle": 34}
MUD = {"bottom": 40, "unit_weight": 16, "su": 0, "cohesion_gradient": 3}
PATCH = {"x": [3, 4], "y": [-2, 2], "pressure": 60}
TRENCH = {"depth": 6, "width": 0.8, "guide_wall_depth": 1.5}
TRACK = {
    "layers": [SAND],
    "trench": TRENCH,
    "slurry": {"unit_weight": 11.5},
    "surcharge": {"patches": [PATCH]},
}
SURCHARGE = {"surcharge": {"pressure": 20}}
BOTH = {"surcharge": {"pressure": 2, "patches": [PATCH]}}
CRUST = {"crust": {"cohesion": 0.001, "thickness": 0.3}}
TAPERED = [{"x": [12, 14], "pressure": [0, 20]}, {"x": [14, 16], "pressure": [20, 0]}]


def slope(*loads, **keys):
    return {"layers": [SAND], "slope": {"surface": [[0, 0], [10, 4]], "loads": loads, **keys}}


def strip(start, end):
    return {"x": [start, end], "pressure": 12}


def zone(start, end, **keys):
    outline = [[start, 3], [end, 3], [end, 5], [start, 5]]
    return {"outline": outline, "unit_weight": 19, "cohesion": 5, "friction_angle": 30, **keys}


def statement(data):
    case = fela.case_from_dict(data)
    return cannot_stand(Problem(build_model(case)), case)


FAILING = {
    "track": (TRACK, [3, 0], "rigid"),
    "panel": (TRACK | {"trench": TRENCH | {"length": 3}}, [3, 0, 0], "rigid"),
    "flooded sand": (TRACK | {"water": {"depth": 0}}, [3, 0], "rigid"),
    "rising cohesion": (TRACK | {"layers": [SAND | {"cohesion_gradient": 50}]}, [3, 0], "rigid"),
    "mud under a surcharge": (TRACK | BOTH | {"layers": [MUD]}, [3, 0], "rigid"),
    "cone": (TRACK | {"layers": [SAND | {"criterion": "drucker-prager"}]}, [3, 0], "rigid"),
    "top of a face": (
        TRACK | SURCHARGE | {"trench": {"depth": 6, "width": 1}},
        [0.5, 0],
        "guide wall",
    ),
    "traffic": (slope(strip(13, 22)), [13, 4], "rigid"),
    "hollow corner": (slope(strip(0, 12), zones=[zone(11, 13)]), [0, 0], "rigid"),
    "crest": (slope() | SURCHARGE, [10, 4], "rigid strip"),
    "under a pond": (slope(strip(-5, -2), pond_depth=1), [-2, 0], "rigid"),
    "high end of a ramp": (slope({"x": [2, 5], "pressure": [0, 20]}), [5, 2], "rigid"),
    "seepage": (
        slope(strip(13, 22), phreatic=[[0, 0], [10, 2]], base_depth=6)
        | {"layers": [SAND | {"permeability": 1e-5}], "seepage": {"elements": 100}},
        [13, 4],
        "rigid",
    ),
}
STANDING = {
    "crust": TRACK | CRUST,
    "surcharge beside": TRACK | BOTH,
    "buried": TRACK | {"surcharge": {"patches": [PATCH | {"depth": 0.2}]}},
    "guide wall beside": TRACK | SURCHARGE,
    "footing": {"layers": [SAND], "footing": {"width": 2, "pressure": 50}} | SURCHARGE,
    "pit": {"layers": [SAND], "excavation": {"depth": 3, "width": 6, "embedment": 3}} | SURCHARGE,
    "tapered": slope(*TAPERED),
    "cohesion under the load": slope(strip(13, 22), zones=[zone(13, 22)]),
    "cohesion beside it": slope(strip(13, 22), zones=[zone(11, 13), zone(22, 24)]),
    "pond on total stress": slope(strip(-5, -2), pond_depth=1)
    | {"layers": [SAND | {"water": "combined"}]},
}


@pytest.mark.parametrize("name", FAILING)
def test_an_edge_on_bare_sand_fails(name):
    data, point, remedy = FAILING[name]
    found = statement(data)
    assert found.code == "load-edge-fails"
    assert (found.values["point"], found.values["remedy"]) == (point, remedy)


@pytest.mark.parametrize("name", STANDING)
def test_other_edges_do_not_make_the_factor_zero(name):
    assert statement(STANDING[name]) is None


def test_the_steps_of_a_ramp_are_not_blamed_on_the_ground():
    ramps = {"x": [2, 4], "pressure": [0, 20]}, {"x": [4, 6], "pressure": [20, 0]}
    with pytest.raises(fela.InputError, match="tapers to zero"):
        statement(slope(*ramps))


def test_the_run_ends_at_once_and_verify_proves_it_again(tmp_path):
    case = fela.case_from_dict(TRACK)
    result = fela.bounds(case, elements=60, out=tmp_path / "zero")
    assert result.bracket == (0, 0) and not result.proofs
    assert result.statement.values["loads"] == ["surcharge.patches.1.pressure"]
    assert not fela.verify(tmp_path / "zero").problems
    data = read(tmp_path / "zero")
    data["case"]["layers"][0]["cohesion"] = 1.0
    for soil in data["model"]["soils"] + [stratum["soil"] for stratum in data["model"]["strata"]]:
        soil["cohesion"]["value"] = 1.0
    forge(tmp_path / "zero", data)
    assert any("statement" in fault for fault in fela.verify(tmp_path / "zero").problems)


def test_a_pressure_on_a_mesh_of_sand_fails_at_its_corner_unless_a_plate_bears_it(tmp_path):
    path = write_wall(tmp_path)
    assert cannot_stand(Problem(build_model(fela.load_case(path)))) is None
    path.write_text(path.read_text().replace("rigid-smooth", "free"))
    case = fela.load_case(path)
    found = cannot_stand(Problem(build_model(case)), case)
    assert (found.code, found.values["remedy"]) == ("load-edge-fails", "mesh")


def test_the_collapse_load_is_zero():
    with pytest.raises(fela.AnalysisError, match="collapse load is 0"):
        fela.bounds(fela.case_from_dict(slope(strip(13, 22))), quantity="load", elements=60)


@pytest.mark.parametrize(("clay", "warned"), [(24, 0), (0.024, 2)])
def test_a_small_cohesion_looks_like_mpa_only_if_all_do(clay, warned):
    layers = [SAND | {"bottom": 2, "cohesion": 0.005}, MUD | {"su": clay, "cohesion_gradient": 0}]
    codes = codes_of(fela.case_from_dict(slope() | {"layers": layers}).warnings)
    assert list(codes).count("cohesion-in-mpa") == warned
