import numpy as np
import openpyxl
import pandas as pd
import pytest

from fela import InputError, load_case
from fela.studies import vary
from fela.studies.sweeps.keys import case_key
from validation.projects import DATA


def test_grid_is_every_combination(case_file):
    points = vary(case_file, {"trench.length": [4, None], "layers.1.cohesion": np.arange(10, 13)})
    found = [(p.case.site.trench.length, p.case.site.layers[0].cohesion) for p in points]
    assert found == [(length, c) for length in (4, None) for c in (10, 11, 12)]
    assert points[3].name == "clay trench.length=none layers.1.cohesion=10"


def test_shorthands_and_absent_sections_can_be_varied(case_file):
    (point,) = vary(case_file, {"slurry.specific_gravity": [1.2], "water.depth": [2]})
    assert point.case.site.slurry.unit_weight == pytest.approx(1.2 * 9.81)
    assert point.case.site.water.depth == 2


def test_layers_of_a_soil_table_can_be_varied(tmp_path):
    path = tmp_path / "site.toml"
    table = (DATA / "project_01.csv").as_posix()
    path.write_text(f'[trench]\ndepth=9\nwidth=1\n[ground]\ntable="{table}"\nstrength="cq"\n')
    (point,) = vary(path, {"layers.*.k0": [0.7], "ground.water": ["combined"]})
    assert {(layer.k0, layer.water) for layer in point.case.site.layers} == {(0.7, "combined")}
    assert len(point.case.site.layers) == 7


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,trench.length,slurry.depth\n槽 A,4.5,\nB,6,1.5\n", "utf-8"),
        (
            "Panels\r\n\r\nName;Trench.Length;slurry.depth\r\n槽 A;4,5;\r\nB;6;1,5\r\n;;\r\n",
            "utf-16",
        ),
    ],
)
def test_table_of_cases(case_file, text, encoding):
    table = case_file.with_suffix(".csv")
    table.write_bytes(text.encode(encoding))
    found = [
        (p.name, p.case.site.trench.length, p.case.site.slurry.depth)
        for p in vary(case_file, table=table)
    ]
    assert found == [("槽 A", 4.5, 0), ("B", 6, 1.5)]


def test_totals_units_and_remarks_are_not_cases(case_file):
    table = case_file.with_suffix(".csv")
    table.write_text(
        "No.,Case,trench.length,layers.1.su (MPa),remarks\n,,mm,,\n1,A,4500,0.03,north\n"
        "No.,Case,trench.length,layers.1.su (MPa),remarks\n2,B,none,,\n3,as built,,,\n"
        ",Total,4500,,\nSource: drawing 12\n"
    )
    points = vary(case_file, table=table)
    found = [(p.name, p.case.site.trench.length, p.case.site.layers[0].cohesion) for p in points]
    assert found == [("A", 4.5, 30), ("B", None, 20), ("as built", 5, 20)]
    total, source, unused = points[0].case.warnings
    assert total.code == source.code == "row-skipped" and total.values["entry"] == "case"
    assert (total.values["row"], source.values["row"]) == (7, 8)
    assert unused.code == "columns-unused" and unused.values["columns"] == ["No.", "remarks"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["trench.depth", "length"], [9, 4]], "'length' is not a field"),
        ([["trench.depth", "trench_length"], [9, 4]], "is not a field"),
        ([["trench.depth", "trenc.length"], [9, 4]], "is not a field"),
        ([["trench.depth (kPa)"], [9]], "is not a unit"),
        ([["trench.depth"], ["=3*3"]], "has no value"),
        ([["trench.depth"], ["#DIV/0!"]], "is not a number"),
        ([["trench.depth"]], "no cases"),
    ],
)
def test_doubtful_tables_of_cases_are_refused(case_file, rows, message):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(case_file.with_suffix(".xlsx"))
    with pytest.raises(InputError, match=message):
        vary(case_file, table=case_file.with_suffix(".xlsx"))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("cell", ["NaN", "n/a", "NA", "#N/A", "-", "—", "NULL", "<NA>", "(n.a.)"])
def test_a_placeholder_is_not_the_value_of_the_case_file(case_file, suffix, cell):
    table = case_file.with_suffix(suffix)
    for others in {}, {"name": ["A", "B"]}, {"trench.depth": [8, 9]}:
        frame = pd.DataFrame({"trench.length": [4, cell], **others})
        (frame.to_csv if suffix == ".csv" else frame.to_excel)(table, index=False)
        with pytest.raises(InputError, match="row 3, trench.length: .* is not a value"):
            vary(case_file, table=table)


def test_a_data_frame_is_a_table(case_file):
    columns = {"name": ["A", None], "trench.length": [4, "none"], "slurry.depth": [0.5, ""]}
    points = vary(case_file, table=pd.DataFrame(columns))
    found = [(p.name, p.case.site.trench.length, p.case.site.slurry.depth) for p in points]
    assert found == [("A", 4, 0.5), ("clay trench.length=none", None, 0)]


@pytest.mark.parametrize("gap", [np.nan, None, pd.NA, pd.NaT, "n/a", "-"])
def test_a_missing_value_in_python_is_refused(case_file, gap):
    frame = pd.DataFrame({"trench.length": [4, gap]}, dtype=object)
    with pytest.raises(InputError, match="row 1, trench.length: .* is not a value"):
        vary(case_file, table=frame)
    if gap is not None:  # in a mapping, None leaves the key out
        for field in "trench.length", "layers.1.su", "water.depth", "slurry.specific_gravity":
            _, point = vary(case_file, table=[{}, {field: gap}])
            assert point.case is None
            assert field.rpartition(".")[2] in point.error


@pytest.mark.parametrize(
    "soil",
    [
        '[ground]\ntable="soil.csv"',
        "[[layers]]\nbottom=3\nunit_weight=18\ncohesion=0\nfriction_angle=32\n"
        "[[layers]]\nbottom=20\nunit_weight=18\ncu=40",
    ],
)
def test_su_can_be_varied(tmp_path, soil):
    (tmp_path / "soil.csv").write_text("bottom,gamma,phi',su\n3,18,32,\n20,18,,40")
    path = tmp_path / "site.toml"
    path.write_text(f"[trench]\ndepth=9\nwidth=1\n{soil}")

    def strengths(field):
        (point,) = vary(path, {field: [25]})
        assert point.case.warnings == load_case(path).warnings
        return [(layer.cohesion, layer.friction_angle) for layer in point.case.site.layers]

    for field in "layers.2.su", "layers.*.su", "layers.2.cohesion":
        assert strengths(field) == [(0, 32), (25, 0)]
    assert strengths("layers.1.su") == [(25, 0), (40, 0)]
    with pytest.raises(InputError, match="not both"):
        vary(path, {"layers.2.su": [25], "layers.2.cohesion": [30]})


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"trench.lenght": [4, 5]}, "did you mean 'length'"),
        ({"layers.0.cohesion": [4]}, "from 1 to 1"),
        ({"trench.length.x": [4]}, "single value"),
        ({"trench.length": []}, "at least one"),
        ({"trench.length": 4}, "a list"),
        ({"trench.length": range(1, 102), "trench.depth": range(1, 101)}, "limit of 10,000"),
        ({"trench.length": range(1, 10**15)}, "limit of 10,000"),
    ],
)
def test_bad_grids_are_refused(case_file, grid, message):
    with pytest.raises(InputError, match=message):
        vary(case_file, grid)


def test_key_follows_the_content_of_a_mesh_and_not_its_place(tmp_path):
    def key(folder, content):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a.geo").write_text(content)
        soil = 'group="clay"\nunit_weight=18\ncohesion=20\nfriction_angle=0'
        (tmp_path / folder / "a.toml").write_text(f'[mesh]\nfile="a.geo"\n[[mesh.soils]]\n{soil}')
        return case_key(load_case(tmp_path / folder / "a.toml"))

    assert key("first", "h = 1;") == key("moved", "h = 1;") != key("edited", "h = 2;")
