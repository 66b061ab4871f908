"""Soil tables as other programs and other countries' reports head them."""

import re

import openpyxl
import pytest

import fela
from analytic.notices import codes_of


@pytest.fixture
def load(tmp_path):
    def load(content, water=None, **ground):
        if isinstance(content, str):
            (tmp_path / "soil").write_text(content, "utf-8")
        else:
            content.save(tmp_path / "soil")
        case = {"trench": {"depth": 9, "width": 1}, "ground": {"table": "soil", **ground}}
        return fela.case_from_dict(case | ({"water": water} if water else {}), tmp_path)

    return load


def figures(case):
    return [
        (x.bottom, x.unit_weight, x.saturated_unit_weight, x.cohesion, x.friction_angle)
        for x in case.site.layers
    ]


def values_of(case, code):
    (values,) = (each.values for each in case.warnings if each.code == code)
    return values


def test_a_chinese_report_with_a_column_for_piles(load):
    case = load(
        "土层名称,土层厚度(m),土层重度(kN/m3),黏聚力c(kPa),内摩擦角φ(°),桩极限侧阻力标准值qsik(kPa)\n"
        "填土,2,18,8,12,20\n粉质黏土,9,19,22,16,45\n粉砂,20,19.5,2,30,55"
    )
    assert figures(case) == [(2, 18, None, 8, 12), (11, 19, None, 22, 16), (31, 19.5, None, 2, 30)]


def test_a_german_report_with_buoyant_weights(load):
    table = (
        "Bezeichnung;Tiefe [m];γ [kN/m³];γ' [kN/m³];φ [°];c [kN/m²]\n"
        "Auffüllung;2,00;18,0;10,0;30,0;0,0\nSchluff;6,50;19,0;9,0;27,5;5,0\n"
        "Sand;30,00;19,0;11,0;35,0;0,0"
    )
    case = load(table)
    assert figures(case) == [
        (2, 18, 19.81, 0, 30),
        (6.5, 19, 18.81, 5, 27.5),
        (30, 19, 20.81, 0, 35),
    ]
    assert case.site.layers[0].name == "Auffüllung"
    assert values_of(case, "depth-as-layer-end")["end"] == "bottom"
    case = load(table, {"depth": 1, "unit_weight": 10})
    assert [layer.saturated_unit_weight for layer in case.site.layers] == [20, 19, 21]
    assert values_of(case, "buoyant-weight-used")["water_weight"] == 10


MATERIAL_SETS = (
    "Identification,Top [m],Bottom [m],Drainage type,γunsat [kN/m³],γsat [kN/m³],c'ref [kN/m²],"
    "φ' (phi) [°],ψ (psi) [°],su ref [kN/m²],su inc [kN/m²/m],y ref [m]\n"
    "Fill,0,-2,Drained,16,20,1,30,0,,,\nSoft clay,-2,-9,Undrained B,16,17,,,,15,1.5,{}\n"
    "Sand,-9,-30,Drained,17,20,0,33,3,,,"
)


def test_material_sets(load):
    case = load(re.sub(r"(?m),[^,\n]*$", "", MATERIAL_SETS))
    assert figures(case) == [(2, 16, 20, 1, 30), (9, 16, 17, 15, 0), (30, 17, 20, 0, 33)]
    assert [(x.name, x.cohesion_gradient, x.dilation_angle, x.water) for x in case.site.layers] == [
        ("Fill", 0, 0, "separate"),
        ("Soft clay", 1.5, None, "combined"),
        ("Sand", 0, 3, "separate"),
    ]
    assert "reference-at-top" in codes_of(case.warnings)


def test_su_rises_from_its_reference_level(load):
    assert load(MATERIAL_SETS.format(0)).site.layers[1].cohesion == 15 + 2 * 1.5
    with pytest.raises(fela.InputError, match="split the layer"):
        load(MATERIAL_SETS.format(-4))


def test_a_material_set_with_zeros_for_what_does_not_apply(load):
    (layer,) = load("bottom,γ,c'ref,c'inc,φ',su ref,su inc\n9,17,0,0,0,15,1.5").site.layers
    assert (layer.su, layer.cohesion_gradient) == (15, 1.5)


def test_su_from_and_su_to(load):
    case = load(
        "Depth from [m],Depth to [m],Soil type,Total unit weight [kN/m3],Su from [kPa],"
        "Su to [kPa],Phi [deg]\n0,3,SAND,19,,,33\n3,12,CLAY,17,20,45,\n12,30,SAND,20,,,36"
    )
    assert figures(case) == [(3, 19, None, 0, 33), (12, 17, None, 20, 0), (30, 20, None, 0, 36)]
    assert case.site.layers[1].cohesion_gradient == pytest.approx(25 / 9)
    assert "su-from-top-to-bottom" in codes_of(case.warnings)


@pytest.mark.parametrize("header", ["Top Level (m)", "Top", "OK [m ü. NHN]", "Bovenkant [m NAP]"])
def test_top_levels_alone(load, header):
    case = load(
        f"Layer,{header},Gamma (kN/m3),Phi (deg),C (kPa)\n"
        "Fill,1.5,18,30,0\nClay,-1.0,16,22.5,5\nSand,-9.0,20,32.5,0"
    )
    assert figures(case) == [
        (2.5, 18, None, 0, 30),
        (10.5, 16, None, 5, 22.5),
        (21, 20, None, 0, 32.5),
    ]


# Each heads: a name, a bottom or the first layer's thickness, γ, γsat, c and φ.
SATURATED = [
    "Material set;Depth [m];γ_unsat [kN/m³];γ_sat [kN/m³];c_ref [kN/m²];φ (phi) [°]",
    "Identification;Base;gammaUnsat;gammaSat;cRef;phi",
    "Material;Bottom;Unsaturated unit weight, γunsat;Saturated unit weight, γsat;"
    "Cohesion, c'ref;Friction angle, φ'",
    "Soil;Thickness;Unit weight above phreatic level;Unit weight below phreatic level;c';φ'",
    "Schicht;Unterkante [m u. GOK];Wichte γ [kN/m³];Wichte γr [kN/m³];Kohäsion c' [kN/m²];"
    "Reibungswinkel φ' [Grad]",
    "Bodenart;Maechtigkeit;Feuchtwichte;Wichte gesättigt;Kohaesion;Innerer Reibungswinkel",
    "Couche;Profondeur de la base (m);γh (kN/m3);γsat (kN/m3);c' (kPa);φ' (°)",
    "Nature du sol;Épaisseur (m);Poids volumique humide;Poids volumique saturé;"
    "Cohésion effective c' (kPa);Angle de frottement φ' (°)",
    "Grondsoort;Onderkant laag [m-mv];γdroog [kN/m³];γnat [kN/m³];c' [kPa];φ' [°]",
    "Laag;Laagdikte;Volumegewicht droog;Volumegewicht nat;Cohesie;Hoek van inwendige wrijving",
    "岩土名称;层底埋深(m);天然重度γ(kN/m³);饱和重度γsat(kN/m³);黏聚力标准值ck(kPa);内摩擦角标准值φk(°)",
    "地层名称;平均厚度h/m;土的重度;饱和重度;固结快剪黏聚力c/kPa;固结快剪内摩擦角φ/(°)",
    "土层;深度;容重;饱和容重;凝聚力C(kPa);内摩擦角ψ(度)",
    "土层;层厚;重度;饱和重度;粘聚力;内摩擦角\n;h;γ;γsat;c;φ\n;m;kN/m³;kN/m³;kPa;°",
    "名称或编号;厚度;重度;;直剪固快;\n土层;;天然;饱和;黏聚力(kPa);内摩擦角(°)",
]
BUOYANT = [  # the same, with γ′ in place of γsat
    "Boden;Tiefe bis [m];γ,k [kN/m³];γ',k [kN/m³];c',k [kN/m²];φ',k [°]",
    "Homogenbereich;UK Schicht;cal γ;cal γ';cal c';cal φ'",
    "Bodenschicht;Schichtdicke d [m];Wichte γk;Wichte unter Auftrieb γ'k;"
    "effektive Kohäsion c'k;wirksamer Reibungswinkel φ'k",
    "Schicht;Tiefe;Wichte;Wichte;Kohäsion;Reibungswinkel\n;z;γ;γ';c';φ'\n;[m];[kN/m³];[kN/m³];[kN/m²];[°]",
    "Schicht;Tiefe;Wichte [kN/m³];;Scherparameter;\n;;feucht;unter Auftrieb;c';φ'",
    "Sol;Prof. (m);Poids volumique γ;Poids volumique déjaugé γ';Cohésion;Frottement",
    "Stratum;Depth;Bulk unit weight;Submerged unit weight;c;phi",
    "Soil;Base;γ (kN/m³);Effective unit weight γ′ (kN/m³);c′;φ′",
    "土层编号及名称;层底深度;重度γ;浮重度γ′;有效黏聚力c′;有效内摩擦角φ′",
]


@pytest.mark.parametrize("header", SATURATED + BUOYANT)
def test_headers(load, header):
    second = "20" if header in SATURATED else "10"
    case = load(f"{header}\nTon;12,5;18,5;{second};5;27,5", {"depth": 2, "unit_weight": 10})
    assert figures(case) == [(12.5, 18.5, 20, 5, 27.5)]
    assert case.site.layers[0].name == "Ton"
    assert not {"columns-unused", "row-skipped"} & {*codes_of(case.warnings)}


@pytest.mark.parametrize(
    "header",
    ["undränierte Kohäsion cu,k [kN/m²]", "Kohäsion cu", "Cohésion non drainée Cu (kPa)",
     "Ongedraineerde schuifsterkte su", "Undrained cohesion cu", "不排水抗剪强度Cu(kPa)",
     "s_u,ref"],
)  # fmt: skip
def test_undrained_strength(load, header):
    case = load(f"Schicht;bis;γ/γ' [kN/m³];{header}\nTon;9;19 / 9;40")
    assert figures(case) == [(9, 19, 18.81, 40, 0)] and case.site.layers[0].su == 40


@pytest.mark.parametrize("groups", ["dräniert;;undräniert", "Drainé;;Non drainé"])
def test_groups_of_drained_and_undrained_strengths(load, groups):
    table = f"Schicht;bis;γ;{groups}\n;;;c;φ;c\nTon;9;19;5;25;40"
    assert figures(load(table, strength="drained")) == [(9, 19, None, 5, 25)]
    assert load(table, strength="undrained").site.layers[0].su == 40


def test_merged_headings_of_four_rows(load):
    book = openpyxl.Workbook()
    for row in (
        ["层号", "土层名称", "层厚", "重度", "直剪快剪", None, "固结快剪标准值", None],
        [None, None, None, None, "黏聚力", "内摩擦角", "黏聚力", "内摩擦角"],
        [None, None, "h", "γ", "c", "φ", "c", "φ"],
        [None, None, "m", "kN/m³", "MPa", "度", "MPa", "度"],
        ["②", "黏土", 12, 18, 0.012, 8, 0.02, 15],
    ):
        book.active.append(row)
    for cells in ("A1:A4", "B1:B4", "C1:C2", "D1:D2", "E1:F1", "G1:H1"):
        book.active.merge_cells(cells)
    assert figures(load(book, strength="cq")) == [(12, 18, None, 20, 15)]


def test_a_column_for_each_material(load):
    case = load(
        "Parameter,Name,Sand,Clay,Unit\nGeneral,,,,\nMaterial model,Model,HS,MC,-\n"
        "Drainage type,Type,Drained,Undrained (B),-\nThickness,,3,17,m\n"
        "Unsaturated unit weight,γunsat,17,16,kN/m³\nSaturated unit weight,γsat,20,18,kN/m³\n"
        "Young's modulus,E',43000,4000,kN/m²\nCohesion,c'ref,1,-,kN/m²\n"
        'Friction angle,φ\',34,-,°\nUndrained shear strength,"su,ref",-,0.025,MPa'
    )
    assert figures(case) == [(3, 17, 20, 1, 34), (20, 16, 18, 25, 0)]
    assert [layer.name for layer in case.site.layers] == ["Sand", "Clay"]


@pytest.mark.parametrize(
    ("table", "end", "bottoms"),
    [
        ("soil,depth,gamma,su\na,3,18,20\nb,9,18,30", "bottom", [3, 9]),
        ("soil,depth,gamma,su\na,0.0,18,20\nb,9,18,30", "top", [9, 19]),
        ("depth,gamma,c,phi\n3,18,0,30\n9,18,0,35", "bottom", [3, 9]),
        ("top,depth,gamma,su\n0,3,18,20\n3,9,18,30", "bottom", [3, 9]),
        ("depth,thickness,gamma,su\n0,3,18,20\n3,6,18,30", "top", [3, 9]),
        ('soil depth gamma su\n"soft clay" 3 18 20\nsilt 9 18 30', "bottom", [3, 9]),
        (
            "soil       depth  unit weight  su\nsoft clay  3  18  20\nclay 2  9  18  30",
            "bottom",
            [3, 9],
        ),
    ],
)
def test_a_bare_depth(load, table, end, bottoms):
    case = load(table)
    assert [layer.bottom for layer in case.site.layers] == bottoms
    assert values_of(case, "depth-as-layer-end")["end"] == end


def test_a_samples_depth_beside_the_bottom_is_not_used(load):
    case = load("bottom,depth,gamma,su\n3,1.5,18,20\n9,6,18,30")
    assert values_of(case, "columns-unused")["columns"] == ["depth"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("bottom,γ',c,phi\n9,9,5,30", "not the dry or the buoyant"),
        ("bottom,γ,γ',c,phi\n9,18,20,5,30", "head it γsat"),
        ("bottom,γ/γ',c,phi\n9,18,5,30", "not a pair"),
        ("soil,level,γ,c,phi\na,5,18,5,30\nb,2,18,5,30", "'bottom level' or 'top level'"),
        ("soil,depth,γ,c,phi\na,-2,18,5,30\nb,-9,18,5,30", "set surface_elevation"),
        ("soil,depth,γ,c,phi\na,0-2,18,5,30\nb,9,18,5,30", "is not a range"),
        ("bottom,γ,Kohäsion φ,phi\n9,18,5,30", "no column gives cohesion"),
        ("bottom gamma c phi su\n3 18 0 30 -\n6 18 0 30 -\n9 18 40", "row 4 does not have 5 cells"),
    ],
)
def test_doubtful_tables_are_refused(load, table, message):
    with pytest.raises(fela.InputError, match=re.escape(message)):
        load(table)
