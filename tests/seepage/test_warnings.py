"""Doubts about the water reach every analysis that uses its pore pressures."""

import json

import pytest

import analytic
import fela
from analytic.notices import codes_of
from fela.cli import main
from fela.elastoplastic import strength_reduction
from fela.geometry import build_model
from fela.storage.index import LAYOUTS, checksum
from fela.studies.sweeps.corrections import has_correction
from validation.seepage.problems import dam

SILT = {"unit_weight": 20, "cohesion": 10, "friction_angle": 25, "permeability": 1e-6}
SLOPE = {"height": 5, "angle": 30, "base_depth": 7, "circle": {"centre": [5, 9], "radius": 10}}
QUICK = {"elements": 40, "steps": 0, "stress_degree": 1, "velocity_degree": 1}
LENS = {**SILT, "name": "lens", "outline": [[2, -2], [2, -1], [6, -1], [6, -2]]}


def bank(soil=SILT, seepage=True, **slope):
    data = {"slope": {**SLOPE, **slope}, "layers": [{**soil, "bottom": 7}]}
    flow = {"water": {"depth": 1}, "seepage": {"elements": 200, "reach": 5}}
    return fela.case_from_dict(data | flow if seepage else data)


def test_an_unconverged_flow_warns_everywhere(tmp_path, capsys):
    case, out = bank(), tmp_path / "bank.fela"
    (warning,) = fela.solve_seepage(case).pore_pressure_warnings
    assert warning.code == "seepage-unrefined"
    assert warning in fela.bounds(case, out=out, **QUICK).warnings
    assert warning in fela.load_result(out).warnings
    assert warning in fela.bounds(out, out=out, **QUICK).warnings
    assert fela.verify(out).ok
    for source in case, out:
        assert warning in analytic.bishop(fela.solved_site(source)).warnings
    assert warning in fela.verdicts(out, methods=["bishop"])[0].warnings
    assert main(["analytic", str(out), "--method", "bishop", "--json"]) == 0
    assert any(warning in text for text in json.loads(capsys.readouterr().out)["warnings"])
    assert warning in strength_reduction(case, elements=40, steps=0).warnings
    (row,) = fela.sweep([case], workers=0, elements=40, steps=0)
    assert warning in row.warnings


def test_the_flow_in_a_users_mesh_warns_too():
    data = fela.case_to_dict(dam(10, 10, 2))
    data["mesh"] |= {"seepage": {"elements": 1}, "supports": [{"group": "xmin", "kind": "fixed"}]}
    assert build_model(fela.case_from_dict(data)).flow_warnings[0].code == "seepage-unrefined"


def test_a_released_flow_in_zoned_ground_is_not_trusted(tmp_path):
    folder = tmp_path / "bank.fela"
    fela.bounds(bank(zones=[{**LENS, "permeability": 1e-3}]), out=folder, **QUICK)
    data = json.loads((folder / "result.json").read_bytes()) | {"format": 2}
    data = {key: data[key] for key in LAYOUTS[2].model_fields}
    del data["model"]["flow_warnings"]
    data["model"]["notes"] = [note["text"] for note in data["model"]["notes"]]
    (folder / "result.json").write_text(json.dumps(data | {"checksum": checksum(data)}), "utf-8")
    assert fela.verify(folder).ok
    result = fela.load_result(folder)
    (warning,) = (text for text in result.warnings if text.code == "seepage-unchecked")
    assert warning in fela.solved_site(folder).fields.pore_pressure.warnings
    assert has_correction(result.case, 2)  # so a sweep solves its row again


def test_a_head_that_does_not_reach_the_sides_is_named():
    plain, raised = bank(zones=[LENS]), bank(zones=[{**LENS, "head_depth": 0}])
    discharge = fela.solve_seepage(plain).discharge
    assert fela.solve_seepage(raised).discharge == pytest.approx(discharge, rel=1e-9)
    assert any(
        w.code == "head-depth-unused" and w.values["name"] == "lens"
        for w in build_model(raised).flow_warnings
    )
    in_layer = fela.solve_seepage(bank({**SILT, "head_depth": 0}, zones=[LENS]))
    assert in_layer.discharge > 1.1 * discharge
    assert "head-depth-unused" not in codes_of(in_layer.warnings)


def test_a_drawdown_says_that_it_overrates_clay():
    case = bank(seepage=False, pond_depth=1, drawdown=3)
    for result in fela.bounds(case, **QUICK), analytic.bishop(case.site):
        assert "drawdown-effective-stress" in codes_of(result.warnings)
    undrained = bank({"unit_weight": 20, "su": 30}, seepage=False, pond_depth=1, drawdown=3)
    assert "drawdown-effective-stress" not in codes_of(analytic.bishop(undrained.site).warnings)
