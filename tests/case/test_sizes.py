"""Inputs near the stated limits get advice that works."""

import openpyxl
import pytest

import fela
from analytic.notices import codes_of
from fela.analysis import memory
from fela.case import size_notices
from fela.studies.sweeps.case_table import read_case_table
from fela.tables import workbook
from fela.usermesh import reading


def layered(count, step):
    layers = [
        {"bottom": 0.1 * (n + 1), "unit_weight": 18, "su": 20 + step * n} for n in range(count)
    ]
    return fela.case_from_dict({"layers": layers, "trench": {"depth": 4, "width": 1}})


def test_only_layers_that_differ_count_as_many():
    assert codes_of(size_notices(layered(1000, 1))) == ["detailed-geometry"]
    assert size_notices(layered(1000, 0)) == size_notices(layered(50, 1)) == ()


def test_a_geometry_too_detailed_for_memory_is_not_told_to_use_fewer_elements(monkeypatch, caplog):
    monkeypatch.setattr(memory, "free_memory", lambda: 1e7)
    with pytest.raises(fela.InputError, match="coarsest mesh .* Merge similar layers"):
        fela.bounds(layered(51, 1))
    assert "all 51 layers" in caplog.text


def test_a_space_in_a_key_of_a_header_is_not_taken_for_a_unit(tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text(
        "slurry.unit weight,layers.1.Cohesion gradient (kPa/m),trench.depth m\n11,2,9\n"
    )
    (row,), _ = read_case_table(table)
    assert row == {"slurry.unit_weight": 11, "layers.1.cohesion_gradient": 2, "trench.depth": 9}


def test_a_large_workbook_draws_advice_and_is_read(tmp_path, monkeypatch, caplog):
    book = openpyxl.Workbook()
    for row in ["bottom", "unit weight", "su"], [10, 18, 30]:
        book.active.append(row)
    book.save(tmp_path / "soil.xlsx")
    case = {"ground": {"table": str(tmp_path / "soil.xlsx")}, "trench": {"depth": 4, "width": 1}}
    usual = fela.case_from_dict(case)
    assert not caplog.text
    monkeypatch.setattr(workbook, "SLOW_UNPACKED_BYTES", 1000)
    assert fela.case_from_dict(case) == usual
    assert "as CSV" in caplog.text


def test_a_large_mesh_file_draws_advice_before_it_is_parsed(tmp_path, monkeypatch, caplog):
    (tmp_path / "mesh.vtk").write_text(" " * 2000)
    monkeypatch.setattr(reading, "SLOW_BYTES", 1000)
    soils = [{"group": "all", "unit_weight": 18, "su": 30}]
    mesh = {"file": str(tmp_path / "mesh.vtk"), "soils": soils}
    mesh["supports"] = [{"group": "ymin", "kind": "fixed"}]
    with pytest.raises(fela.InputError, match="it is empty"):
        fela.bounds(fela.case_from_dict({"mesh": mesh}))
    assert "a few thousand cells" in caplog.text
