import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest

import fela
from analytic.site import Layer, Patch
from fela.case.examples import example_names, example_text

CRANE = example_text("crane")


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "case.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fela.load_case(path)

    return load


def test_every_field_arrives(load):
    site = load(CRANE).site
    assert (site.trench.depth, site.trench.length, site.trench.width) == (15, 6, 0.8)
    assert site.slurry.unit_weight == pytest.approx(10.791)
    assert site.surcharge.patches[1] == Patch(pressure=60, x=(6, 7), y=(-3, 3))
    assert site.layers[0] == Layer(
        name="fill", kind="clay", bottom=2.5, unit_weight=18, cohesion=12, friction_angle=22
    )


def test_specific_gravity_uses_the_weight_of_the_water(load):
    case = load(CRANE.replace("[water]", "[water]\nunit_weight = 10"))
    assert case.site.slurry.unit_weight == pytest.approx(11)


@pytest.mark.parametrize("name", example_names())
def test_examples_load_without_warning_and_survive_json(load, name):
    case = load(example_text(name))
    assert case.warnings == ()
    assert fela.case_from_dict(json.loads(json.dumps(fela.case_to_dict(case)))) == case


def test_mesh_section_names_a_file_beside_the_case(load, tmp_path):
    case = load(
        "[mesh]\nfile = 'sub\\a.msh'\n[[mesh.soils]]\n"
        "group = 3\nunit_weight = 1.8\ncohesion = 5\nfriction_angle = 0"
    )
    assert case.mesh.file == tmp_path / "sub" / "a.msh"
    assert case.warnings[0].code == "weight-in-tonnes"
    assert fela.case_from_dict(json.loads(json.dumps(fela.case_to_dict(case)))) == case


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("width = 0.8", "", "trench: width is missing"),
        ("depth = 15.0", "depth = -15", "trench: depth must be greater than 0, not -15"),
        ("depth = 15.0", "depth = nan", "trench: depth must be finite"),
        ("depth = 15.0", "depth = 1" + "0" * 400, "depth is beyond the limit"),
        ("depth = 15.0", "depth = true", "depth must be a number"),
        ("depth = 15.0", 'depth = "15 m"', "no quotes or unit"),
        ("depth = 15.0", "depth = 15,5", "decimals with a point"),
        ("depth = 15.0", "depth = 15 m", "with no unit"),
        ("depth = 15.0", "depth = 15\ndepth = 16", "given twice"),
        ("length = 6.0", "lenght = 6.0", "unknown key 'lenght'; did you mean 'length'?"),
        ("[water]", "[Water]", "did you mean 'water'?"),
        ("[water]", "[[water]]", "water: must be one table"),
        ("[water]", "[footing]\nwidth = 1\n[water]", "found trench and footing"),
        ("[water]", "[ground]\ntable = 'a.csv'\n[water]", "not both"),
        ("specific_gravity = 1.1", "specific_gravity = 1.1\nunit_weight = 11", "not both"),
        ("specific_gravity", "specific_gravty", "did you mean 'specific_gravity'?"),
        ("depth = 0.5", "depth = 16", "slurry: depth (16 m) is below the floor"),
        ("= 31.0", "= 90", "layer 2 ('silty sand'): friction_angle must be less than 90"),
        ("= 31.0", "= 31\ndilation_angle = 32", "must not exceed friction_angle"),
        ("= 31.0", "= 31\ncohesion_gradient = -0.01", "in the last layer"),
        ("= 22.0", "= 22\ncohesion_gradient = -5", "takes the cohesion below 0"),
        ("cohesion = 3.0", "cohesion = inf", "layer 2 ('silty sand'): cohesion must be finite"),
        ("3.0\nfriction_angle = 31.0", "0\nfriction_angle = 0", "no strength"),
        ("bottom = 30.0", "bottom = 2.0", "not a thickness"),
        ("bottom = 30.0", "bottom = 30\ntop = 3", "leaves a gap below layer 1 ('fill')"),
        ("bottom = 30.0", "bottom = 30\ntop = 2", "overlaps layer 1 ('fill')"),
        ('kind = "sand"', "kind = sand", "put text in quotes"),
        ("x = [2.0, 3.0]", "x = [0.0, 3.0]", "patch 1: x = [0, 3] lies over the open trench"),
        ("x = [2.0, 3.0]", "x = [3.0, 2.0]", "from less to more"),
        ("x = [2.0, 3.0]", "x = [2.0]", "x must have 2 values"),
        ("y = [-3.0, 3.0]", "", "patch 1: y is missing"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_input_names_the_field_and_the_cause(load, old, new, message):
    with pytest.raises(fela.InputError, match=re.escape(message)):
        load(CRANE.replace(old, new, 1))


@pytest.mark.parametrize(
    ("old", "new", "code", "values"),
    [
        ("weight = 19.0", "weight = 1.9", "weight-in-tonnes", {"layer": 2, "value": 1.9}),
        ("weight = 19.0", "weight = 1900", "weight-in-kilograms", {"key": "unit_weight"}),
        ("specific_gravity", "unit_weight", "weight-in-tonnes", {"table": "slurry", "value": 1.1}),
        ("= 31.0", "= 0.54", "friction-in-radians", {"value": 0.54}),
        ("bottom = 30.0", "bottom = 10", "layers-end-above-floor", {"bottom": 10}),
        ("length = 6.0", "", "patch-y-ignored", {}),
    ],
)
def test_unusual_input_warns(load, old, new, code, values):
    warning = load(CRANE.replace(old, new, 1)).warnings[0]
    assert warning.code == code and values.items() <= warning.values.items()


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        *(
            (name, "Löß 黏土")
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("gb18030", "上海地下连续墙"),
        ("cp1252", "Tranchée à Genève"),
        ("cp1252", "Lößlehm, escavação"),  # also valid as GB18030
    ],
)
def test_saved_on_windows(load, encoding, title):
    text = CRANE.replace("Crane beside a panel", title).replace("\n", "\r\n")
    case = load(text.encode(encoding))
    assert (case.title, case.site) == (title, load(CRANE).site)
    assert bool(case.warnings) != encoding.startswith("utf")


def test_pasted_from_a_word_processor(load):
    text = (
        CRANE.replace('"fill"', "“fill”").replace("depth = ", "depth\u00a0= ").replace("[-", "[−")
    )
    assert load(text) == load(CRANE)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "is empty"), (b"PK\x03\x04", "workbook"), (b"#" * 5_000_001, "limit of 5 MB")],
    ids=["empty", "zip", "huge"],
)
def test_files_that_are_no_case(load, content, message):
    with pytest.raises(fela.InputError, match=message):
        load(content)


def test_sites_built_in_python_are_checked_too(load):
    site = load(CRANE).site
    with pytest.raises(fela.InputError, match="width must be greater than 0"):
        replace(site.trench, width=0)
    with pytest.raises(fela.InputError, match="between 1 and 1000"):
        replace(site, layers=[replace(site.layers[0], bottom=n + 1) for n in range(1001)])


def test_reading_a_case_imports_no_solver():
    heavy = "{'cvxpy', 'gmsh', 'numba', 'pyvista', 'meshio'}"
    code = f"import sys, fela; fela.load_case; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
