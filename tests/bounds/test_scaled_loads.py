"""The quantity `load` scales a trench's patches, and a pit's patches and surcharge."""

import json
from dataclasses import replace
from math import pi

import pytest

import fela
from analytic.notices import codes_of
from fela.storage.index import checksum

SU = 40
CLAY = [{"bottom": 20, "unit_weight": 18, "su": SU}]
TRENCH = {"layers": CLAY, "trench": {"depth": 3, "width": 0.8}, "slurry": {"unit_weight": 12}}
PIT = {"layers": CLAY, "excavation": {"depth": 4, "width": 6, "base_depth": 10}}
TINY = {"quantity": "load", "elements": 120, "steps": 0}


def both_sides(start, end, **keys):
    return [{"x": [start, end], **keys}, {"x": [-end, -start], **keys}]


def test_a_far_patch_has_prandtls_capacity_whatever_the_fixed_surcharge(tmp_path):
    surcharge = {"pressure": 30, "patches": both_sides(12, 13, pressure=50)}
    result = fela.bounds(fela.Site(**TRENCH, surcharge=surcharge), **TINY, out=tmp_path)
    assert 0.8 * (2 + pi) * SU < result.lower <= (2 + pi) * SU <= result.upper < 1.1 * (2 + pi) * SU
    (line,) = (line for line in str(result).splitlines() if "multiplier" in line)
    assert float(line.split()[1]) == pytest.approx(result.lower / 50, abs=1e-3)
    assert "loads-scaled-together" not in codes_of(result.warnings)
    assert result.sensitivities["layers.1.su"] == pytest.approx(2 + pi, rel=0.1)
    assert result.sensitivities["surcharge.pressure"] == pytest.approx(0, abs=1e-3)
    assert fela.verify(tmp_path).ok


def test_the_collapse_load_is_that_of_the_first_patch():
    patches = both_sides(1, 2, pressure=10) + both_sides(12, 13, pressure=100, depth=0.5)
    result = fela.bounds(fela.Site(**TRENCH, surcharge={"patches": patches}), **TINY)
    # The buried patch is ten times as heavy, and carries more than a footing on the surface.
    assert 0.4 * SU < result.lower < result.upper < SU
    assert "loads-scaled-together" in codes_of(result.warnings)


def test_a_pits_surcharge_adds_to_the_weight_of_its_sides(tmp_path):
    """In undrained clay, base heave depends on γH + q alone."""
    site = fela.Site(**PIT, surcharge={"pressure": 10})
    result = fela.bounds(site, **TINY, out=tmp_path)
    weightless = replace(site, layers=[{**CLAY[0], "unit_weight": 0}])
    whole = fela.bounds(weightless, **TINY)
    assert result.lower + 18 * 4 == pytest.approx(whole.lower, rel=1e-3)
    assert result.upper + 18 * 4 == pytest.approx(whole.upper, rel=1e-3)
    assert result.sensitivities["surcharge.pressure"] == pytest.approx(0, abs=1e-6)
    assert fela.verify(tmp_path).ok


def test_a_scaled_surcharge_goes_on_beyond_the_block():
    site = fela.Site(layers=CLAY, excavation={"depth": 4, "width": 6}, surcharge={"pressure": 10})
    result = fela.bounds(site, **TINY)
    assert result.domain == "half-space"
    at_lower = replace(site, surcharge={"pressure": result.lower})
    assert fela.bounds(at_lower, elements=120, steps=0).lower == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("keys", [PIT, TRENCH, {**TRENCH, "surcharge": {"pressure": 10}}])
def test_a_case_with_nothing_to_scale_is_refused(keys):
    with pytest.raises(fela.InputError, match=r"no load to scale.*surcharge\.patches"):
        fela.bounds(fela.Site(**keys), **TINY)


OPEN_CUT = {**TRENCH, "slurry": None}


def test_ground_that_fails_without_the_load_says_so_with_its_factor(tmp_path):
    """An open cut in clay has F = 3.78·su/(γH), which is 2.8 here."""
    site = fela.Site(**OPEN_CUT, surcharge={"patches": both_sides(1, 2, pressure=50)})
    result = fela.bounds(site, **TINY, required_factor=3.5, out=tmp_path)
    assert result.statement.code == "fixed-loads-fail"
    assert 2.5 < result.statement.values["lower"] < 2.79 < result.statement.values["upper"] < 3.1
    assert (result.stress, result.velocity) == (None, None)
    assert fela.verify(tmp_path).ok
    assert fela.bounds(tmp_path, steps=0).statement == result.statement

    saved = json.loads((tmp_path / "result.json").read_text("utf-8"))
    saved["statement_notice"]["values"]["upper"] = 2.0
    saved["proofs"][-1]["bound"] = 2.0
    (tmp_path / "result.json").write_text(json.dumps(saved | {"checksum": checksum(saved)}))
    assert any("the fields prove" in problem for problem in fela.verify(tmp_path).problems)
