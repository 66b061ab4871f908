"""Whole analyses on small meshes, the command, and what is refused."""

import ast
import json
import math
from dataclasses import dataclass, replace
from pathlib import Path

import meshio
import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from fela.cli import main
from fela.elastoplastic import equilibrium, strength_reduction
from fela.geometry import build_model
from fela.model import Model
from fela.studies.comparison.comparison import reduction_verdict
from fela.studies.sweeps.record import Record

CUT = """
title = "<b>cut</b>"
trench = { depth = 10, width = 1 }
layers = [{ bottom = 30, unit_weight = 20, su = 50, youngs_modulus = 2e4 }]
"""
EXACT_CUT = 3.7765 * 50 / 200


def case(structure, **soil):
    layer = {"bottom": 10, "unit_weight": 20, "cohesion": 10, "friction_angle": 20, **soil}
    return fela.case_from_dict({**structure, "layers": [layer]})


SLOPE = {"slope": {"surface": [[0, 0], [20, 10]], "base_depth": 10}}


def test_the_command_refines_toward_the_vertical_cuts_known_value(tmp_path, capsys):
    (tmp_path / "cut.toml").write_text(CUT)
    words = ["elastoplastic", str(tmp_path / "cut.toml"), "--out", str(tmp_path), "--steps", "4"]
    assert main([*words, "--json"]) == 0
    printed = capsys.readouterr()
    data = json.loads(printed.out)
    assert (
        EXACT_CUT < data["safety_factor"] < 1.015 * EXACT_CUT < data["meshes"][0]["safety_factor"]
    )
    assert data["statement"] and data["statement_notice"]["code"] == "fails-at-full-strength"
    band, limit, jump = data["criteria"].values()
    assert 0.85 * limit < min(band, jump) and max(band, jump) <= limit < data["failed_at"]
    assert data["soils"][0]["youngs_modulus"] == 2e4
    assert data["soils"][0]["defaults"] == ["poisson_ratio", "dilation_angle"]
    assert printed.err.count("equilibrium after") > len(data["curve"]) > 4

    grid = meshio.read(tmp_path / "elastoplastic.vtu")
    nodes = grid.points[grid.cells_dict["triangle6"]]
    assert nodes[:, 3:] == pytest.approx((nodes[:, :3] + nodes[:, [1, 2, 0]]) / 2)
    x, _, z = nodes[grid.cell_data["plastic_strain"][0].argmax()].mean(axis=0)
    assert math.hypot(x - 0.5, z + 10) < 1  # at the toe
    page = (tmp_path / "elastoplastic.html").read_text("utf-8")
    assert "not a bound" in page and page.count("data:image/png") == 2 and "<b>cut" not in page


def test_a_rigid_footing_nears_prandtls_load_whatever_the_stiffness():
    footing = {"footing": {"width": 2, "pressure": 10 * (2 + np.pi)}}
    soft, stiff = (
        strength_reduction(case(footing, friction_angle=0, youngs_modulus=modulus), steps=3)
        for modulus in (1e3, 1e6)
    )
    assert 1 < soft.safety_factor < 1.04
    assert soft.safety_factor == pytest.approx(stiff.safety_factor, rel=2e-3)


def test_no_dilation_lowers_f_but_less_than_davis_has_it():
    associated, without = (
        strength_reduction(case(SLOPE, **flow), elements=200, steps=1)
        for flow in ({}, {"dilation_angle": 0})
    )
    assert 1.374 < associated.safety_factor < 1.42  # the first is a certified lower bound
    assert np.cos(np.radians(20)) < without.safety_factor / associated.safety_factor < 0.99
    assert not without.associated and "collapse-not-unique" in codes_of(without.warnings)


def test_tetrahedra_do_not_lock_in_clay():
    panel = {"trench": {"depth": 20, "length": 5, "width": 1}, "slurry": {"unit_weight": 8.5}}
    clay = case(panel, bottom=40, unit_weight=18.5, cohesion=20, friction_angle=0)
    result = strength_reduction(clay, elements=200, steps=0)
    assert 0.87 < result.safety_factor < 0.99  # the published bracket for Vaterland


def test_ground_that_cannot_stand_or_cannot_fail_says_so():
    running = strength_reduction(case({"trench": {"depth": 5, "width": 1}}, cohesion=0))
    assert running.safety_factor == 0 and running.statement.code == "open-face-fails"
    weightless = strength_reduction(case(SLOPE, unit_weight=0))
    assert weightless.safety_factor == math.inf and weightless.statement.code == "never-fails"
    assert weightless.to_dict()["safety_factor"] is None
    assert repr(running).splitlines()[:2] == [
        "Elastoplastic strength reduction: F = 0",
        running.statement,
    ]


@pytest.mark.parametrize(
    "stalls_at, message",
    [(0, "found no equilibrium"), (0.7, "stopped converging .* before a mech")],
)
def test_an_iteration_that_never_converges_gives_no_number(monkeypatch, stalls_at, message):
    solve = equilibrium.Newton.solve

    def stalling(newton, state, **options):
        outcome = solve(newton, state, **options)
        return replace(outcome, converged=outcome.converged and outcome.state.factor < stalls_at)

    monkeypatch.setattr(equilibrium.Newton, "solve", stalling)
    with pytest.raises(fela.AnalysisError, match=message):
        strength_reduction(case(SLOPE), steps=0)


def test_an_incompressible_soil_is_refused():
    with pytest.raises(fela.InputError, match="poisson_ratio must be less than 0.5"):
        case(SLOPE, poisson_ratio=0.5)


@pytest.mark.parametrize(
    "structure, soil, message",
    [
        (SLOPE, {"criterion": "drucker-prager"}, "criterion 'drucker-prager'"),
        (SLOPE, {"friction_angle": 0, "anisotropy": {"extension": 0.5, "shear": 0.7}}, "anisotrop"),
        ({"footing": {"width": 2}}, {}, "needs pressure"),
        ({"footing": {"width": 2, "pressure": 9, "depth": 1}}, {}, "footing: .* depth"),
        (
            {"excavation": {"depth": 3, "width": 8, "embedment": 3, "wall": {"roughness": 0.5}}},
            {},
            "walls that move",
        ),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(structure, soil, message):
    with pytest.raises(fela.InputError, match=message):
        strength_reduction(case(structure, **soil))


def test_a_part_that_is_added_later_is_refused_until_it_is_known(monkeypatch):
    from fela.elastoplastic.scope import KNOWN, check_scope

    @dataclass(frozen=True, eq=False)
    class Later(Model):
        piles: tuple = ()

    monkeypatch.setitem(KNOWN, Later, KNOWN[Model])
    model = Later(**vars(build_model(case(SLOPE))))
    check_scope(model)
    with pytest.raises(fela.InputError, match="does not model piles"):
        check_scope(replace(model, piles=(1,)))


def test_only_associated_flow_gets_a_verdict(monkeypatch):
    coarse = lambda given: strength_reduction(given, steps=0)  # noqa: E731
    monkeypatch.setattr("fela.elastoplastic.strength_reduction", coarse)
    proved = {"lower": 1.374, "upper": 1.387, "certified": True, "quantity": "safety-factor"}
    bounds = Record(name="", status="ok", **proved)
    assert reduction_verdict(case(SLOPE), bounds).verdict == "unsafe"
    assert reduction_verdict(case(SLOPE, dilation_angle=0), bounds).verdict == "not-compared"
    refused = reduction_verdict(case(SLOPE, criterion="drucker-prager"), bounds)
    assert refused.verdict == "not-applicable"


def test_the_bounds_import_none_of_it():
    root, users = Path(fela.__file__).parent, set()
    for path in root.rglob("*.py"):
        text = path.read_text("utf-8")
        for node in ast.walk(ast.parse(text)) if "elastoplastic" in text else ():
            if isinstance(node, ast.Import | ast.ImportFrom) and "elastoplastic" in ast.unparse(
                node
            ):
                users.add(path.relative_to(root).parts[0])
    assert users == {"elastoplastic", "studies", "output", "cli"}
