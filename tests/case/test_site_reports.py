"""Soil tables as site reports print them: su, blanks, elevations, saturated weights, workbooks."""

import random
import re

import openpyxl
import pytest
from openpyxl.styles import Font, PatternFill

import fela
from analytic.notices import codes_of

TRENCH = {"trench": {"depth": 9, "width": 1}}
SAND, CLAY = (3, 18, 0, 32, "separate"), (20, 19, 40, 0, "combined")
BOTH = "name,bottom,gamma,c',phi',su\nsand,3,18,0,32,\nclay,20,19,5,24,40"
THICKNESSES = [
    ["name", "thickness", "gamma", "c", "phi"],
    ["a", 2, 18, 20, 10],
    ["b", 4, 18, 40, 15],
    ["c", 30, 18, 25, 12],
]


@pytest.fixture
def load(tmp_path):
    def load(content, structure=TRENCH, **ground):
        if isinstance(content, str):
            (tmp_path / "soil").write_text(content, "utf-8")
        else:
            content.save(tmp_path / "soil")
        return fela.case_from_dict({**structure, "ground": {"table": "soil", **ground}}, tmp_path)

    return load


def figures(case):
    return [
        (x.bottom, x.unit_weight, x.cohesion, x.friction_angle, x.water) for x in case.site.layers
    ]


def bottoms(case):
    return [layer.bottom for layer in case.site.layers]


def workbook(rows=THICKNESSES, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    return book


SAND_OVER_CLAY = {
    "blanks": "name,top,bottom,gamma,c,phi\nsand,0,3,18,,32\nclay,3,20,19,40,",
    "su": "name,bottom,gamma,phi',su\nsand,3,18,32,-\nclay,20,19,-,40",
    "zeros": "name,bottom,gamma,c,phi,su\nsand,3,18,0,32,0\nclay,20,19,0,0,40",
    "c beside φ′": "name,bottom,γ,c,φ′\nsand,3,18,,32\nclay,20,19,40,",
    "British": "Stratum,Top of stratum (m OD),Base of stratum (m OD),Bulk unit weight γb (kN/m³),"
    "c'k (kPa),Angle of shearing resistance φ' (°),\"cu,k (kPa)\"\n"
    "Terrace Gravel,+1.5,-1.5,18,0,32,n/a\nLondon Clay,-1.5,-18.5,19,n/a,n/a,40",
    "units row": "Unit,Top,Base,Unit wt.,Friction angle,Cohesion,Undrained shear strength\n"
    ",m AHD,m AHD,kN/m3,deg,kPa,MPa\nclay,9,-8,19,,,0.04\nsand,12,9,18,32,,",
    "two rows": "Material,Elevation (m),,Unit weight,Drained,,Undrained\n"
    ",Top,Bottom,,c,φ,c\nsand,52,49,18,0,32,\nclay,49,32,19,,,40",
    "ranges": "soil,elevation (m),gamma,phi',su\nsand,1 to -2,18,32,\nclay,-2 – -19,19,,40",
    "falling": "soil,top,bottom,gamma,phi',su\nsand,52,49,18,32,\nclay,49,32,19,,40",
    "thickness": "soil,base level,thickness,gamma,phi',su\nsand,49,3,18,32,\nclay,32,17,19,,40",
    "drainage": "soil,drainage,bottom,gamma,c',phi',su\nsand,Drained,3,18,0,32,5\n"
    "clay,Undrained (B),20,19,5,24,40",
    "pasted": "```csv\nbottom;gamma;phi';su (Pa)\n3;18;32;\n20;19;;40\u00a0000,0\n```\n",
    "total stress": "water,bottom,gamma,c,phi\neffective,3,18,0,32\nTotal,20,19,40,0",
}


@pytest.mark.parametrize("form", SAND_OVER_CLAY)
def test_sand_over_clay_in_every_form(load, form):
    assert figures(load(SAND_OVER_CLAY[form])) == [SAND, CLAY]


def test_notes_say_how_each_layer_was_read(load):
    sand, clay = load(SAND_OVER_CLAY["blanks"]).warnings
    assert "layer 1 ('sand'): " in sand and "layer 2 ('clay'): " in clay
    assert sand.code == clay.code == "read-as-c-phi"
    assert sand.values["drained"] and sand.values["blank"] == "cohesion"
    assert not clay.values["drained"] and clay.values["blank"] == "friction_angle"


@pytest.mark.parametrize("header", ["su", "cu", "Su (kPa)", "Undrained shear strength, cu", "c_uu"])
@pytest.mark.parametrize("ground", [{}, {"strength": "cu"}, {"strength": "undrained"}])
def test_undrained_clay(load, header, ground):
    assert figures(load(f'name,top,bottom,gamma,"{header}"\nclay,0,20,19,40', **ground)) == [CLAY]


def test_a_layer_with_both_strengths_follows_the_case(load):
    assert figures(load(BOTH, strength="undrained")) == [SAND, CLAY]
    assert figures(load(BOTH, strength="drained")) == figures(load(BOTH))
    assert figures(load(BOTH))[1] == (20, 19, 5, 24, "separate")
    assert load(BOTH).warnings[1].values["su_unused"]


@pytest.mark.parametrize("columns", ["c_cu,phi_cu,cu", "c,phi,Cu,D10"])
def test_cu_that_is_something_else_is_not_su(load, columns):
    table = f"bottom,gamma,{columns}\n20,18,5,30,4" + ",0.1" * ("D10" in columns)
    warning = load(table).warnings[0]
    assert warning.code == "columns-unused" and warning.values["columns"][0].lower() == "cu"
    with pytest.raises(fela.InputError, match="no layer has those"):
        load(table, strength="undrained")


@pytest.mark.parametrize("qualified", ["characteristic {}", "{}_k", "{} ref", "design {}"])
def test_a_qualifier_leaves_the_unit_alone(load, qualified):
    gamma, su = qualified.format("γ"), qualified.format("su")
    case = load(f"bottom,{gamma} (kN/m³),{su} (kPa),UC (kPa),qu,cv,Cc\n20,19,40,80,80,2,0.3")
    assert figures(case) == [CLAY]
    assert case.warnings[0].values["columns"] == ["UC (kPa)", "qu", "cv", "Cc"]


def test_us_units_under_group_headings(load):
    case = load(
        "Soil type,Depth (ft),,Unit weight (pcf),,Su (ksf)\n"
        ",From,To,Moist,Saturated,\nFat clay,0,50,110,120,1.5"
    )
    (layer,) = case.site.layers
    found = layer.bottom, layer.unit_weight, layer.saturated_unit_weight, layer.cohesion
    assert found == pytest.approx((15.24, 17.280, 18.850, 71.82), rel=1e-4)
    assert load("bottom,gamma (pcf),su (psf)\n50,110,900").warnings[0].code == "columns-in-si-units"
    assert bottoms(load("depth,gamma,su\n0-10 ft,18,9\n10-50 ft,18,9")) == [3.048, 15.24]


def test_columns_that_the_analysis_does_not_need_change_nothing(load):
    table = "bottom,gamma,c',phi',phi_cv,drainage,su\n3,18,0,32,28,good,20-30"
    assert figures(load(table)) == [SAND]
    with pytest.raises(fela.InputError, match="column 'su': '20-30' is not a number"):
        load(table, strength="undrained")


def test_su_that_rises_with_depth(load):
    for columns, values in ("su top,su base", "20,50"), ("su,su gradient (kPa/m)", "20,1.5"):
        (layer,) = load(f"bottom,gamma,{columns}\n20,18,{values}").site.layers
        assert (layer.cohesion, layer.cohesion_gradient) == (20, 1.5)


def test_elevations_give_the_same_layers_as_depths(load):
    generator = random.Random(1)
    for _ in range(20):
        depths = sorted(depth / 100 for depth in generator.sample(range(1, 5000), 4))
        level = generator.randrange(-3000, 6000) / 100
        ends = zip([0, *depths], depths, strict=False)
        rows = [f"{level - top:.2f},{level - bottom:.2f},18,30" for top, bottom in ends]
        generator.shuffle(rows)
        assert (
            bottoms(load("\n".join(["top_elevation,bottom_elevation,gamma,su", *rows]))) == depths
        )


def test_tops_alone_and_bottoms_alone(load):
    case = load("top level,gamma,su\n52,18,20\n49,18,30\n40,18,50")
    assert bottoms(case)[:2] == [3, 12]
    assert case.warnings[1].code == "bottom-assumed"
    assert bottoms(load("base level,gamma,su\n49,18,20\n32,18,30", surface_elevation=52)) == [3, 20]


def test_elevations_meet_those_of_a_slope(load):
    table = "top level,base level,gamma,su,su gradient\n52,45,18,20,2\n45,20,18,40,"

    def slope(crest):
        return {"slope": {"surface": [[0, crest - 8], [16, crest]]}}

    assert bottoms(load(table, slope(52))) == [7, 32]
    with pytest.raises(fela.InputError, match="crest is at 50 m; set surface_elevation"):
        load(table, slope(50))
    cut = load(table, slope(50), surface_elevation=50)
    assert (bottoms(cut), cut.site.layers[0].cohesion) == ([5, 30], 24)


@pytest.mark.parametrize(
    ("columns", "values", "weights"),
    [
        ("γunsat,γsat", "17,20", (17, 20)),
        ("dry unit weight,saturated unit weight", "16,20", (16, 20)),
        ("γdry,γwet", "16,20", (16, 20)),
        ("γd,γ", "16,18", (18, None)),
        ("γ,γsat", ",20", (20, None)),
        ("bulk density (Mg/m³),moisture", "2,25", (19.62, None)),
        ("density (kg/m3),unit_weight", "2000,18", (18, None)),
    ],
)
def test_unit_weights(load, columns, values, weights):
    (layer,) = load(f"bottom,su,{columns}\n20,40,{values}").site.layers
    assert (layer.unit_weight, layer.saturated_unit_weight) == weights


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("bottom,gamma,cu,phi_cu\n20,18,20,15", "head it su or c_cu"),
        ("bottom,gamma,cu,phi\n20,18,20,15", "a pair or alternatives"),
        ("bottom,gamma,c',phi'\n20,18,5,", "lack friction_angle"),
        ("bottom,gamma,c,phi\n20,18,5,#N/A", "lack friction_angle"),
        ("bottom,gamma,c,phi,su\n20,18,,,", "lack cohesion and friction_angle, and it has no su"),
        ("bottom,gamma,c,fi\n20,18,5,30", "no column gives friction_angle"),
        ("bottom,gamma,kohesion,phi\n20,18,5,30", "no column gives cohesion or su"),
        ("bottom,gamma,su,water\n20,18,40,drained", "has only su"),
        ("bottom,γd,su\n20,15,40", "not the dry or the buoyant"),
        ("bottom,γb,su\n20,9.5,40", "may be a buoyant weight"),
        ("bottom,density,su\n20,1.9,40", "add its unit"),
        ("base level,gamma,su\n30,18,40", "set surface_elevation"),
        ("top level,base level,gamma,su\n30,52,18,40", "is not below its top"),
        ("top level,base level,gamma,su\n52,49,18,40\n48,30,18,40", "leaves a gap"),
        ("top,bottom,gamma,su\n3,0,18,40\n20,3,18,40", "top must be 0"),
        ("top level,base level,gamma,su\n5,(3),18,40", "an estimate or a negative"),
        ("depth,gamma,su\n05-Feb,18,40", "is a date"),
        ("borehole,thickness,gamma,su\nBH1,9,18,40\nBH2,8,18,40", "keep the rows of one"),
    ],
)
def test_doubtful_tables_are_refused(load, table, message):
    with pytest.raises(fela.InputError, match=re.escape(message)):
        load(table)


def test_formats_in_far_empty_cells_cost_nothing(load):
    book = workbook()
    book.active["XFD1"].fill = book.active["A100000"].fill = PatternFill("solid", "FFFF00")
    assert bottoms(load(book)) == [2, 6, 36]


@pytest.mark.parametrize(
    ("cells", "message"),
    [("B2:B3", "'thickness' is merged over rows 2 and 3"), ("D3:E3", "merged with the column")],
)
def test_merged_cells_that_leave_doubt_are_refused(load, cells, message):
    with pytest.raises(fela.InputError, match=message):
        load(workbook(THICKNESSES, cells))


def test_a_layer_merged_over_two_rows_counts_once(load):
    rows = [*THICKNESSES[:2], [], *THICKNESSES[2:]]
    assert bottoms(load(workbook(rows, *(f"{x}2:{x}3" for x in "ABCDE")))) == [2, 6, 36]


def test_what_a_workbook_hides_is_refused_or_named(load):
    book = workbook()
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.active.column_dimensions["D"].hidden = True
    book.active["G3"] = 7
    book.active.append(["Average", 12, 18, 28, 12])
    notes = {note.code: note.values for note in load(book).warnings}
    assert "hidden-sheet" in notes and notes["hidden-columns"]["columns"] == ["c"]
    assert notes["columns-without-header"]["cells"] == [["7", 3]]
    assert notes["row-skipped"]["row"] == 5
    book.active.row_dimensions[3].hidden = True
    with pytest.raises(fela.InputError, match="row 3 is hidden"):
        load(book)
    book.active["D2"].font = Font(strike=True)
    with pytest.raises(fela.InputError, match="row 2, column 'c' is struck out"):
        load(book)
    book.active["A2"] = "=Z9"
    with pytest.raises(fela.InputError, match="has no value"):
        load(book)


def layered(structure=TRENCH, **keys):
    return fela.case_from_dict({**structure, "layers": [{"bottom": 20, "unit_weight": 19, **keys}]})


def test_su_in_a_case_file():
    assert figures(layered(su=40)) == figures(layered(cu=40, water="undrained")) == [CLAY]
    mesh = {"file": "a.msh", "soils": [{"group": 1, "unit_weight": 19, "su": 40}]}
    (soil,) = fela.case_from_dict({"mesh": mesh}).mesh.soils
    assert (soil.cohesion, soil.friction_angle, soil.water) == CLAY[2:]
    for clash in {"cohesion": 5}, {"cu": 5}, {"friction_angle": 20}, {"water": "separate"}:
        with pytest.raises(fela.InputError, match=f"layer 1: .*su.*{next(iter(clash))}"):
            layered(su=40, **clash)


@pytest.mark.parametrize(
    "structure",
    [
        {"trench": {"depth": 9000, "width": 1}},
        {"footing": {"width": 2000}},
        {"slope": {"height": 5000, "angle": 30}},
        {"excavation": {"depth": 8, "width": 20000}},
        {**TRENCH, "water": {"depth": 2000}},
    ],
)
def test_millimetres_are_pointed_out(structure):
    assert "length-in-millimetres" in codes_of(layered(structure, su=40).warnings)


def test_megapascals_are_pointed_out():
    warning = layered(su=0.04).warnings[0]
    assert warning.code == "cohesion-in-mpa" and "40 kPa" in warning  # only the words convert it
    assert layered(su=0.5, cohesion_gradient=1.5).warnings == ()
