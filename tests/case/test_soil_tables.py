import math
import re
from dataclasses import replace

import openpyxl
import pytest

import fela
from validation.projects import PAIRS, project_case

CLEAN = """\
name,top_m,bottom_m,unit_weight_kN_m3,c_cq_kPa,phi_cq_deg,c_eff_kPa,phi_eff_deg,c_cu_kPa,phi_cu_deg,K0
clay,0,1.75,18.1,23,17.5,6,26.5,22,21.3,0.5
silt,1.75,14.07,18.2,7,30.5,0,31.5,,,0.4
mud,14.07,19.7,17.1,12,14,2,29.6,10,18,0.55
"""
HEADER, *LINES = CLEAN.splitlines()
ROWS = [line.split(",") for line in CLEAN.splitlines()]
ON_CU = [(1.75, 18.1, 22, 21.3, 0.5), (14.07, 18.2, 0, 31.5, 0.4), (19.7, 17.1, 10, 18, 0.55)]
CHINESE = """\
表 9 土层参数
土层\t埋深 /m\t重度 /(kN·m⁻³)\t$c_{\\text{cq}}$ /kPa\tφcq /(°)\t\
c′ /kPa\tφ′ /(°)\tccu /kPa\tφcu /(°)\tK₀
②-1 粉质黏土\t0~1.75\t18.1\t23\t17.5\t6\t26.5\t22\t21.3\t(0.50)
②-3 黏质粉土\t1.75～14.07\t18.2\t7\t30.5\t（0）\t(31.5)\t—\t—\t0.40
③ 淤泥\t14.07-19.70\t17.1\t12\t14.0\t2\t29.6\t10\t18.0\t0.55
注: 括号内为估计值
"""
OTHER_UNITS = """\
Soil;Thickness;Unit weight;c';phi';c_cu;phi_cu;K0
-;[cm];kN/m³;MPa;°;kPa;deg;-
clay;175;18,1;0,006;26,5;22;21,3;0,5
;;;;;;;
silt;1232;18,2;0;31,5°;n/a;n/a;0,4
mud;563;17,1;0,002;29,6;10;18;0,55
"""


@pytest.fixture
def load(tmp_path):
    def load(content, **ground):
        path = tmp_path / "soil.dat"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        ground = {"table": path.name, "strength": "cu", **ground}
        return fela.case_from_dict({"trench": {"depth": 9, "width": 1}, "ground": ground}, tmp_path)

    return load


def figures(case):
    return [(x.bottom, x.unit_weight, x.cohesion, x.friction_angle, x.k0) for x in case.site.layers]


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row])
    return book


FORMS = {
    "clean": CLEAN,
    "tabs in UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "BOM and capitals": CLEAN.upper().encode("utf-8-sig"),
    "semicolons": "Borehole 3, east\n\n" + CLEAN.replace(",", ";").replace(".", ","),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "old Mac": CLEAN.replace("\n", "\r"),
    "bottom up": "\n".join([HEADER, *LINES[::-1]]),
    "header again": "\n".join([HEADER, LINES[0], HEADER, *LINES[1:]]),
    "Chinese": CHINESE,
    "GB18030": CHINESE.encode("gb18030"),
    "Windows-1252": OTHER_UNITS.encode("cp1252"),
    "xlsx": workbook([["Title"], [], *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_layers(load, form):
    assert figures(load(FORMS[form])) == ON_CU


def test_strength_sets_and_water(load):
    def read(**ground):
        return [(layer.cohesion, layer.water[0]) for layer in load(CLEAN, **ground).site.layers]

    assert read(strength="cq", water="combined") == [(23, "c"), (7, "c"), (12, "c")]
    assert read(strength="effective", water="combined") == [(6, "s"), (0, "s"), (2, "s")]
    assert read(strength="cu", water="combined") == [(22, "c"), (0, "s"), (10, "c")]
    assert load(CLEAN, strength=None).warnings[0].values["strength"] == "cq"


def test_k0_comes_from_the_cq_strengths_whatever_set_is_analysed(load):
    table = "name,kind,bottom,gamma,c_cq,phi_cq,c_cu,phi_cu\n"
    table += "a,clay,9,18,20,20,5,5\nb,sand,12,18,0,30,5,5"
    expected = [0.95 - math.sin(math.radians(28)), 1 - math.sin(math.radians(21))]
    assert [layer.k0 for layer in load(table).site.layers] == pytest.approx(expected)


def test_plain_strengths_are_the_set_that_is_asked_for(load):
    def read(strength):
        table = "kind,bottom,gamma,c,phi\nsand,9,18,10,30"
        (layer,) = load(table, strength=strength, water="combined").site.layers
        return layer.water, layer.k0

    assert read("cu") == ("combined", None)
    assert read("cq") == ("combined", pytest.approx(1 - math.sin(math.radians(28))))
    assert read("effective") == ("separate", pytest.approx(0.5))


def test_kind_is_told_from_the_name(load):
    for table in CLEAN, CHINESE:
        assert [layer.kind for layer in load(table).site.layers] == ["clay", "sand", "clay"]


def test_stated_density_becomes_a_unit_weight(load):
    case = load("bottom (ft),unit weight (t/m3),c,phi\n100,2,5,30", strength=None)
    assert figures(case) == [(30.48, 19.62, 5, 30, None)]


def test_what_is_left_out_is_named(load):
    warnings = load(CLEAN.replace("K0", "K00") + "Source: borehole 3").warnings
    assert (warnings[0].code, warnings[0].values["row"]) == ("row-skipped", 5)
    assert (warnings[1].code, warnings[1].values["columns"]) == ("columns-unused", ["K00"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("silt,1.75", "silt,2", "layer 2 ('silt'): top (2 m) leaves a gap below layer 1 ('clay')"),
        ("silt,1.75", "silt,1.5", "layer 2 ('silt'): top (1.5 m) overlaps layer 1"),
        ("0,31.5", ",", "row 3 ('silt'): the cu or effective strengths lack cohesion"),
        ("22,21.3", "22,", "row 2 ('clay'): the cu strengths lack friction_angle"),
        ("21.3", "95", "layer 1 ('clay'): friction_angle must be less than 90"),
        ("18.2", "18.2?", "row 3 ('silt'), column 'unit_weight_kN_m3': '18.2?' is not a number"),
        ("18.2", "18~19", "is not a number"),
        ("18.2", "18 2", "is not a number"),
        ("18.2", "18.2 kPa", "is not a number"),
        ("18.2", "", "layer 2 ('silt'): unit_weight is missing"),
        ("18.2", "18,2", "row 3 has 12 cells but the header has 11"),
        (",22,", ',"1,250",', "'1,250' is ambiguous"),
        ("silt", '"silt', "row 3: a quotation mark is never closed"),
        ("bottom_m", "elevation", "no column gives bottom; not recognised: 'elevation'"),
        ("c_eff_kPa", "c_cq (kPa)", "both give cohesion"),
        (LINES[1], "silt,?,?,?,?", "row 3 lies among the layers but has no numbers"),
        (LINES[0], ",yd,yd\n" + LINES[0], "'yd' is not a unit"),
        (LINES[0], ",m,ft\n" + LINES[0], "the row of units says 'ft' instead"),
        (HEADER, "", "has no header row"),
        (LINES[0], "\n".join([LINES[0]] * 1000), "the limit is 1000"),
    ],
    ids=lambda value: value[:20],
)
def test_doubtful_tables_are_refused(load, old, new, message):
    with pytest.raises(fela.InputError, match=re.escape(message)):
        load(CLEAN.replace(old, new, 1))


def test_a_point_among_decimal_commas_may_be_thousands(load):
    table = "bottom;gamma;c;phi\n9,5;18,5;1.250;0"
    with pytest.raises(fela.InputError, match="ambiguous"):
        load(table)
    assert load(table.replace("1.250", "1,250")).site.layers[0].cohesion == 1.25


def test_a_missing_set_of_strengths_is_named():
    with pytest.raises(fela.InputError, match="no layer has those strengths.*table has 'cq'"):
        project_case(1, 3)


def test_workbook_with_two_soil_sheets(load):
    book = workbook(ROWS)
    book.copy_worksheet(book.active).title = "BH2"
    book["BH2"]["D2"] = 20
    with pytest.raises(fela.InputError, match="set sheet"):
        load(book)
    assert load(book, sheet="BH2").site.layers[0].unit_weight == 20


def test_workbook_with_merged_cells(load):
    book = workbook(
        [
            ["土层", "层底深度", "重度", "固结快剪", "", "有效", ""],
            ["", "", "", "c", "φ", "c", "φ"],
            ["填土", "2", "18", "10", "8", "3", "25"],
            ["", "9", "", "11", "9", "4", "26"],
        ]
    )
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:G1", "A3:A4", "C3:C4"):
        book.active.merge_cells(cells)
    found = figures(load(book, strength="effective"))
    assert [row[:4] for row in found] == [(2, 18, 3, 25), (9, 18, 4, 26)]


def test_an_uncalculated_formula_is_not_a_blank(load):
    book = workbook(ROWS)
    book.active["K2"] = "=1-0.5"
    with pytest.raises(fela.InputError, match="save the workbook"):
        load(book)


def test_a_failed_lookup_in_an_optional_column_is_noted(load):
    case = load("bottom,gamma,c,phi,head_depth\n4,18,5,30,2\n30,19,8,34,#N/A\n")
    (values,) = (w.values for w in case.warnings if w.code == "cells-not-available")
    assert (values["row"], values["keys"]) == (3, ["head_depth"])


def test_windows_path_to_the_table(tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "table.csv").write_text(CLEAN)
    case = tmp_path / "case.toml"
    case.write_text(
        '[trench]\ndepth=9\nwidth=1\n[ground]\nstrength="CU"\ntable=".\\new\\table.csv"'
    )
    assert figures(fela.load_case(case)) == ON_CU


def test_the_published_projects_load():
    assert len(PAIRS) == 24
    for pair in PAIRS:
        case = project_case(*pair)
        assert case.site.layers[-1].bottom == case.site.trench.depth
        assert case.warnings == ()
    plane = project_case(8, 5, plane_strain=True).site
    assert plane.trench == replace(project_case(8, 5).site.trench, length=None)
