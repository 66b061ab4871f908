"""A formula in a workbook is read only if it has been calculated."""

import io
import re
from zipfile import ZipFile

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from analytic.site import Grid
from fela import InputError
from fela.studies.sweeps.case_table import read_case_table
from fela.tables import Ground, read_ground
from fela.tables.points import read_points

READERS = {  # a header, and how to get the value of cell C3
    "soils": (
        ["bottom", "gamma", "phi", "c"],
        lambda path: read_ground(Ground(table=path), path.parent)[0][1]["friction_angle"],
    ),
    "points": (
        ["x", "z", "su", "remark"],
        lambda path: read_points(Grid(file=path), "cohesion").columns["cohesion"][1],
    ),
    "cases": (
        ["trench.depth", "trench.length", "water.depth", "remark"],
        lambda path: read_case_table(path)[0][1]["water.depth"],
    ),
}
XLSXWRITER, MANUAL = 'fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"'


def write(path, header, formulas, value, settings):
    """Save `value` as the result of every formula, under the workbook's calculation `settings`."""
    book = openpyxl.Workbook()
    for row in header, [4, 18, 30, 5], [30, 19, 0, 8]:
        book.active.append(row)
    for cell, formula in formulas.items():
        book.active[cell] = formula
    book.save(stream := io.BytesIO())
    with ZipFile(stream) as source, ZipFile(path, "w") as target:
        for name in source.namelist():
            text = re.sub(r"</f><v ?(/>|></v>)", f"</f><v>{value}</v>", source.read(name).decode())
            target.writestr(name, re.sub(r"<calcPr[^>]*>", f"<calcPr {settings}/>", text))
    return path


@pytest.mark.parametrize("table", READERS)
@pytest.mark.parametrize("value, settings", [("", ""), (0, XLSXWRITER), (0, MANUAL)])
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, table, value, settings):
    header, read = READERS[table]
    path = write(tmp_path / "t.xlsx", header, {"C3": "=30+4"}, value, settings)
    with pytest.raises(InputError, match="cell C3 of sheet 'Sheet'.*recalculate and save"):
        read(path)


@pytest.mark.parametrize("table", READERS)
@pytest.mark.parametrize("value, settings", [(0, ""), (34, ""), (34, XLSXWRITER)])
def test_a_calculated_formula_is_read(tmp_path, table, value, settings):
    header, read = READERS[table]
    assert read(write(tmp_path / "t.xlsx", header, {"C3": f"={value}"}, value, settings)) == value


@pytest.mark.parametrize(
    "formulas, cell",
    [({"C1": '="water.depth"'}, "C1"), ({"A3": ArrayFormula("A3:C3", "=F1:H1")}, "C3")],
)
def test_formulas_in_headers_and_arrays(tmp_path, formulas, cell):
    header = ["remark", "source", "water.depth", "trench.depth"]
    with pytest.raises(InputError, match=f"cell {cell} "):
        read_case_table(write(tmp_path / "t.xlsx", header, formulas, 0, XLSXWRITER))


def test_unused_formulas_pass_and_doubtful_values_are_noted(tmp_path):
    header, read = READERS["cases"]
    assert read(write(tmp_path / "t.xlsx", header, {"D3": "=1+1"}, 0, XLSXWRITER)) == 0
    notes = read_case_table(write(tmp_path / "t.xlsx", header, {"C3": "=2"}, 2, XLSXWRITER))[1]
    assert notes[0].code == "stale-formulas" and notes[0].values["cells"] == ["C3"]
