"""Readings at points: profiles of su, cone tests, and grids that spaces part."""

import re
from pathlib import Path

import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from analytic.site import Grid
from fela.tables import read_points
from tests.docs.test_examples import blocks

TRENCH = {"trench": {"depth": 9, "width": 1}}


@pytest.fixture
def load(tmp_path):
    def load(content, name="profile.csv", **ground):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return fela.case_from_dict({**TRENCH, "ground": {"table": name, **ground}}, tmp_path)

    return load


def table(*columns, header="depth,su"):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def su_at(case, depths):
    layers = case.site.layers
    tops = np.array([0, *(layer.bottom for layer in layers[:-1])])
    at = np.searchsorted(tops, depths, "right") - 1
    su, gradient = np.array([(layer.su, layer.cohesion_gradient) for layer in layers])[at].T
    return su + gradient * (depths - tops[at])


@pytest.mark.parametrize(
    ("content", "ground"),
    [
        ("depth,su\n1,30\n3,20\n5,20\n5,40\n7,44\n9,48", {}),
        ("Tiefe [m];cu [kN/m²]\n9,0;48\n5,0;40\n5,0;20\n3,0;20\n1,0;30", {}),
        ("# depth su\n1 30\n3 20\n5 20\n5 40\n9 48", {}),
        ("depth,qc,su\ncm,MPa,MPa\n100,1,.03\n300,1,.02\n500,1,.02\n500,1,.04\n900,1,.048", {}),
        ("level,su\n1,30\n-1,20\n-3,20\n-3,40\n-7,48", {"surface_elevation": 2}),
        ("soil,depth,su\na,1,30\na,3,20\na,5,20\nb,5,40\nb,9,48", {}),
    ],
)
def test_a_short_profile_is_exact(load, content, ground):
    case = load(content, unit_weight=17, **ground)
    assert su_at(case, np.array([0, 2, 4, 6, 9, 99])) == pytest.approx([30, 25, 20, 42, 48, 48])
    assert [layer.bottom for layer in case.site.layers] == [1, 3, 5, 9, 19]
    assert {layer.unit_weight for layer in case.site.layers} == {17}
    assert "profile-of-points" in codes_of(case.warnings)
    assert "profile-simplified" not in codes_of(case.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_a_noisy_profile_keeps_its_weak_seam_and_states_its_error(load, seed):
    random = np.random.default_rng(seed)
    depths, seam = np.arange(2001) / 50, random.uniform(5, 30)
    trend = np.where(abs(depths - seam) < 0.3, 8, 20 + 1.5 * depths)
    su = (trend * random.lognormal(0, 0.1, len(depths))).round(2)
    weights = random.uniform(16, 18, len(depths)).round(2)
    case = load(table(depths, su, weights, header="depth,su,gamma"))
    thicknesses = np.diff([0, *(layer.bottom for layer in case.site.layers[:-1])])
    assert len(thicknesses) <= 12 and thicknesses.min() >= 40 / 120
    assert su_at(case, seam) == pytest.approx(8, rel=0.1)
    middles = depths[1:] - 0.01
    assert su_at(case, middles).sum() / 50 == pytest.approx(np.trapezoid(su, depths))
    overburden = thicknesses @ [layer.unit_weight for layer in case.site.layers[:-1]]
    assert overburden == pytest.approx(np.trapezoid(weights, depths))
    (stated,) = (each.values for each in case.warnings if each.code == "profile-simplified")
    excess = np.r_[su_at(case, depths[:-1]) - su[:-1], su_at(case, depths[1:] - 1e-9) - su[1:]]
    assert (stated["above"], stated["below"]) == pytest.approx((excess.max(), -excess.min()))
    assert stated["rms"] == pytest.approx(np.sqrt(np.mean(excess**2)))


def test_the_error_of_a_mean_unit_weight_is_stated(load):
    case = load("depth,su,gamma\n0,10,15\n4,18,15\n4,18,19\n8,26,19", max_layers=1)
    (stated,) = (each.values for each in case.warnings if each.code == "profile-of-points")
    assert (case.site.layers[0].unit_weight, stated["overburden_error"]) == (17, 4 * 2)


def test_more_layers_fit_more_closely(load):
    depths = np.arange(201) / 10
    su = 10 * np.sqrt(depths)
    cases = (load(table(depths, su), unit_weight=17, max_layers=n) for n in (1, 4, 16))
    errors = [np.std(su_at(case, depths) - su) for case in cases]
    assert errors[0] > 3 * errors[1] > 9 * errors[2]


@pytest.mark.parametrize(
    ("content", "ground", "message"),
    [
        ("depth,su\n0,9\n5,20", {"unit_weight": None}, "set unit_weight in [ground]"),
        ("depth,su,gamma\n0,9,18\n5,20,18", {}, "remove unit_weight"),
        ("bottom,su,gamma\n5,20,18", {}, "this table has layers"),
        ("depth,su\n0,9\n5,20", {"strength": "drained"}, "a profile of su"),
        ("depth,su\n0,9\n5,20", {"max_layers": 0}, "max_layers must be from 1 to 100"),
        ("depth,su\n0,9\n5,-9999\n6,20", {}, "row 3: -9999 is negative"),
        ("depth,su\n0,9\n5,20\n1,9\n6,20", {}, "rows 3 and 4 are out of order"),
        ("depth,su\n0,9\n2,9\n3,\n6,20", {}, "su is blank between 2 and 6 m"),
        ("depth,su\n1,\n2,\n3,9\n6,20", {}, "su is blank between 0 and 3 m"),
        ("depth,su\n0,9\n-5,20", {}, "head them elevation"),
        ("elevation,su\n0,9\n-5,20", {}, "set surface_elevation"),
        ("depth,qc (MPa),fs\n0,1,0\n5,2,0", {}, "no design strength"),
    ],
)
def test_doubtful_profiles_are_refused(load, content, ground, message):
    with pytest.raises(fela.InputError, match=re.escape(message)):
        load(content, **{"unit_weight": 17} | ground)


GEF = """\
#GEFID= 1, 1, 0
#FILEOWNER= nobody
#FILEDATE= 2020, 1, 1
#PROJECTID= 1
#TESTID= 1
#REPORTCODE= GEF-CPT-Report, 1, 1, 2
#COLUMN= 2
#COLUMNINFO= 1, m, penetration length, 1
#COLUMNINFO= 2, MPa, cone resistance, 2
#COLUMNVOID= 2, -9999
#XYID= 31000, 100000, 400000
#ZID= 31000, 1.5
#EOH=
"""
FORMATS = {
    "GEF": GEF,
    "BRO XML": '<?xml version="1.0"?>\n<a xmlns="http://www.broservices.nl/xsd/dscpt/1.1"/>',
    "AGS4": '"GROUP","PROJ"\r\n"HEADING","PROJ_ID"\r\n"DATA","1"',
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", FORMATS)
def test_exchange_formats_are_recognised_by_content(load, name, encoding):
    with pytest.raises(fela.InputError, match=f"is an? {name} file.*no design strengths.*save a"):
        load(FORMATS[name].encode(encoding))


@pytest.mark.parametrize(("name", "file"), [("GEF", "a.GEF"), ("BRO", "a.xml"), ("AGS4", "a.ags")])
def test_exchange_formats_are_recognised_by_suffix(load, name, file):
    with pytest.raises(fela.InputError, match=f"{name}.*no design strengths"):
        load("1,2", file)


def test_the_manuals_recipe_turns_a_cone_test_into_layers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    depths = np.arange(1, 101) / 10
    resistance = (15 * (20 + 2 * depths) + 17 * depths) / 1000
    resistance[50] = -9999
    lines = (f"{z:.2f} {qc:.4f}\n" for z, qc in zip(depths, resistance, strict=True))
    Path("cone.gef").write_text(GEF + "".join(lines))
    exec(dict(blocks("soil-tables.md"))["python"], {})
    case = fela.case_from_dict({**TRENCH, "ground": {"table": "profile.csv", "unit_weight": 17}})
    assert su_at(case, depths) == pytest.approx(20 + 2 * depths, abs=1e-3)


@pytest.mark.parametrize(
    "content",
    [
        "x z su\n0 -1.5 20\n4 0 30.5\n",
        "# x z su\n0.0e+00 -1.5e+00 2.0e+01\n4.0e+00 0.0e+00 3.05e+01\n",
        "% Model: a 2 3\n% x    z    su (kPa)\n0    -1.5    20\n4    0    30.5\n",
        "Site A\nx [m] z [m] su [MPa]\n 0 -1,5 0,02\n\n 4 0 0,0305 \n",
        "x  z  undrained strength\n0 -1.5\t20\n4 0\t30.5\n",
    ],
)
def test_spaces_part_a_grid(tmp_path, content):
    (tmp_path / "grid").write_text(content)
    columns = read_points(Grid(file=tmp_path / "grid"), "cohesion").columns
    assert {name: list(values) for name, values in columns.items()} == {
        "x": [0, 4],
        "z": [-1.5, 0],
        "cohesion": [20, 30.5],
    }


@pytest.mark.parametrize(
    ("content", "row"),
    [("x z void ratio su\n0 0 1 20\n1 1 1 30", 1), ("x z su\n0 0 2\n1 1 3\n2 3", 4)],
)
def test_spaces_never_shift_a_column(tmp_path, content, row):
    (tmp_path / "grid").write_text(content)
    with pytest.raises(fela.InputError, match=f"row {row} does not have"):
        read_points(Grid(file=tmp_path / "grid"), "cohesion")
