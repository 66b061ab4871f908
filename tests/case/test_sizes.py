"""Inputs near the stated limits get advice that works."""

import pytest

import fela
from analytic.notices import codes_of
from fela.analysis import memory
from fela.case import size_notices
from fela.studies.sweeps.case_table import read_case_table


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
