"""Each geometry's first mesh must bracket a value that comes from elsewhere."""

import json
from dataclasses import replace

import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from fela.geometry import build_model
from validation.classics.__main__ import main
from validation.classics.horn import horn_bound
from validation.classics.problems import PROBLEMS, exact


@pytest.mark.parametrize(
    ("name", "elements", "widest_gap"),
    [
        ("vertical-cut", 80, 8),
        ("nq-30", 80, 12),
        ("acads-1a", 80, 12),
        ("sand-trench", 60, 5),
        ("heave-wide", 60, 8),
        ("circle-rough", 80, 12),
    ],
)
def test_the_bracket_holds_the_reference(name, elements, widest_gap):
    problem = PROBLEMS[name]
    result = fela.bounds(problem.case, quantity=problem.quantity, elements=elements, steps=0)
    assert result.certified
    assert problem.reference.admits(result.lower, result.upper)
    assert result.gap_percent < widest_gap


def test_the_suite_resumes_and_fails_on_a_wrong_reference(tmp_path, monkeypatch):
    cut, options = PROBLEMS["vertical-cut"], ["--steps", "0", "--out", str(tmp_path)]
    for name in set(PROBLEMS) - {"vertical-cut"}:
        monkeypatch.delitem(PROBLEMS, name)
    monkeypatch.setitem(PROBLEMS, "wrong", replace(cut, reference=exact(6.0)))
    assert main(["vertical-cut", *options]) == 0
    before = json.loads((tmp_path / "classics.json").read_text())["runs"]
    assert main(options) == 1
    after = json.loads((tmp_path / "classics.json").read_text())["runs"]
    assert list(after) == ["vertical-cut", "wrong"]
    assert after["vertical-cut"] == before["vertical-cut"]  # to its very seconds
    assert (tmp_path / "classics.md").read_text("utf-8").count("excludes its reference") == 1


@pytest.mark.parametrize(("angle", "friction", "spiral"), [(90, 30, 6.687), (45, 20, 16.161)])
def test_a_wide_horn_is_the_log_spiral(angle, friction, spiral):
    assert horn_bound(angle, friction, 1e6) == pytest.approx(spiral, abs=1e-3)


def test_the_tunnel_face_has_the_area_of_half_the_circle():
    model = build_model(PROBLEMS["tunnel-face"].case)
    (tag,) = (n for n, side in enumerate(model.boundaries) if side.pressures)
    a, b, c = model.mesh.points[model.mesh.facets[model.mesh.tags == tag]].swapaxes(0, 1)
    assert np.abs(np.cross(b - a, c - a)).sum(axis=0) / 2 == pytest.approx(
        [0, 12.5 * np.pi, 0], abs=1e-6
    )


def test_refinement_keeps_the_tip_of_a_wall_in_place():
    pit = PROBLEMS["heave-wide"].case
    site = replace(pit, excavation=replace(pit.excavation, embedment=0.5))
    result = fela.bounds(site, quantity="gravity", elements=50, steps=1)
    assert "step-failed" not in codes_of(result.warnings)
    assert result.gap_percent < result.history[0]["gap_percent"]
