"""`fela design` on small cases in plane strain, and by the simplified methods."""

import json
import shutil
from dataclasses import replace
from functools import partial
from math import atan, inf, pi, radians, tan

import pytest

import fela
from analytic.notices import codes_of
from fela.cli import main
from fela.studies import load_design
from fela.studies.designs.trials import Plan

SAND = {
    "trench": {"depth": 10, "width": 1},
    "slurry": {"unit_weight": 11},
    "layers": [{"bottom": 20, "unit_weight": 18, "cohesion": 0, "friction_angle": 30}],
}
CUT = """
title = "Cut"
[trench]
depth = 4
width = 10
[[layers]]
bottom = 20
unit_weight = 20
su = 30
"""
CRITICAL_DEPTH = 3.7765 * 30 / 20  # Martin (2011)
COARSE = {"factor_tolerance": 15, "elements": 40}


def clay(su=30, **sections):
    layers = [{"bottom": 20, "unit_weight": 20, "su": su}]
    return fela.case_from_dict({"trench": {"depth": 4, "width": 10}, "layers": layers} | sections)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("design") / "cut.design"
    return fela.design(clay(), "trench.depth", out=folder, **COARSE), folder


@pytest.fixture
def copy(saved, tmp_path):
    return shutil.copytree(saved[1], tmp_path / "cut.design")


def edit(folder, change):
    data = json.loads((folder / "design.json").read_text("utf-8"))
    change(data)
    (folder / "design.json").write_text(json.dumps(data), "utf-8")


def test_factored_sand_needs_the_slurry_weight_of_the_closed_form():
    """The slurry must give the active pressure, so its weight is Ka·γ at the design angle."""
    exact = 18 * tan(pi / 4 - atan(tan(radians(30)) / 1.25) / 2) ** 2
    case = fela.case_from_dict(SAND | {"factors": {"set": "EC7-DA3"}})
    design = fela.design(case, "slurry.unit_weight", elements=60)
    assert 0.99 * exact < design.refuted < exact < design.proved < 1.01 * exact
    assert design.proved_result.case.site.layers[0].friction_angle == 30
    assert {"design-light-slurry", *codes_of(design.proved_result.warnings)} <= {
        *codes_of(design.warnings)
    }


def test_a_cuts_critical_depth_lies_between_the_ends(saved):
    design, folder = saved
    assert CRITICAL_DEPTH / 1.15 < design.proved < CRITICAL_DEPTH < design.refuted
    assert design.proved_result.lower >= 1 > design.refuted_result.upper and design.converged
    loaded, check = load_design(folder), fela.verify(folder)
    assert loaded.to_dict() == design.to_dict()
    assert check.ok and check.lower == design.proved_result.lower
    assert len(list(folder.iterdir())) == 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data.update(required_factor=1.2), "is not proved by its bounds"),
        (lambda data: data.update(required_factor=0.8), "is not refuted by its bounds"),
        (lambda data: data["case"]["layers"][0].update(cohesion=20.0), "not the design's case"),
        (lambda data: data.update(field="trench.width"), "not the design's case"),
        (lambda data: data["proved"].update(value=5.65), "not a saved result"),
        (lambda data: data["proved"].update(folder="other"), "other"),
        (lambda data: data.update(outcome="stands-throughout"), "does not follow"),
        (lambda data: data.update(trend=1), "takes to be safe"),
        (lambda data: [trial.update(lower=9.0) for trial in data["trials"]], "list of trials"),
    ],
)
def test_verify_finds_an_edited_design(copy, change, cause):
    edit(copy, change)
    check = fela.verify(copy)
    assert not check.ok and cause in str(check) and check.lower == -inf


def test_another_question_or_case_leaves_the_folder_as_it_is(saved, copy):
    before = (copy / "design.json").read_bytes()
    for case, field, options in [
        (clay(su=31), "trench.depth", {}),
        (clay(), "layers.1.su", {}),
        (clay(), "trench.depth", {"required_factor": 1.5}),
        (clay(), "trench.depth", {"range": (1, 3)}),
    ]:
        with pytest.raises(fela.InputError, match="holds .* --overwrite"):
            fela.design(case, field, out=copy, **options)
    assert (copy / "design.json").read_bytes() == before
    (copy / "design.json").unlink()
    with pytest.raises(fela.InputError, match="but no design.json"):
        fela.design(clay(), "trench.depth", out=copy, overwrite=True)


def test_an_interrupted_search_keeps_its_proof_and_goes_on_to_the_same_answer(saved, tmp_path):
    def interrupt(design):
        if design.proved:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fela.design(clay(), "trench.depth", out=tmp_path, progress=interrupt, **COARSE)
    kept, seen = load_design(tmp_path), []
    assert kept.proved and not kept.converged and fela.verify(tmp_path).ok
    design = fela.design(clay(), "trench.depth", out=tmp_path, progress=seen.append, **COARSE)
    assert design.trials == saved[0].trials and len(seen) == len(design.trials) - len(kept.trials)


def test_a_trial_that_is_interrupted_after_its_proof_counts(tmp_path, monkeypatch):
    def interrupt(step):
        raise KeyboardInterrupt

    stopped = partial(fela.bounds, progress=interrupt)
    monkeypatch.setattr("fela.studies.designs.by_bounds.bounds", stopped)
    with pytest.raises(KeyboardInterrupt):
        fela.design(clay(), "trench.depth", range=(1, 4), out=tmp_path, **COARSE)
    assert load_design(tmp_path).proved == 4 and fela.verify(tmp_path).ok


def test_a_trial_that_gains_nothing_is_not_tried_again(monkeypatch):
    """Every trial gives one bracket round the required factor, and counts no work."""
    stuck, calls = replace(fela.bounds(clay(su=21), steps=0, elements=20), work=0.0), []
    assert stuck.lower < 1 < stuck.upper
    same = Plan(4.0, None, 1.0, 10.0)
    monkeypatch.setattr("fela.studies.designs.search.Search.next_trial", lambda *_: same)
    monkeypatch.setattr(
        "fela.studies.designs.by_bounds.bounds", lambda *_, **o: calls.append(o) or stuck
    )
    assert not fela.design(clay(su=21), "trench.depth").converged and len(calls) == 2


def test_a_lost_proof_is_not_claimed_but_found_again(saved, copy):
    next((copy / f"trial-{saved[0].proved:g}").glob("stress-*.npz")).write_bytes(b"")
    design = fela.design(clay(), "trench.depth", out=copy, **COARSE)
    assert design.proved < CRITICAL_DEPTH and fela.verify(copy).ok


def test_ground_that_stands_in_plane_strain_has_no_greatest_length(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cut.toml").write_text(CUT, "utf-8")
    assert (
        main(["design", "cut.toml", "--find", "trench.length", "--elements", "40", "--json"]) == 0
    )
    printed = capsys.readouterr()
    data = json.loads(printed.out)
    assert (data["outcome"], data["proved"], data["refuted"]) == ("unlimited", None, None)
    assert "plane strain" in printed.err and main(["verify", data["folder"]]) == 0
    assert load_design(data["folder"]).proved_result.problem.dim == 2


def test_no_level_is_proved_that_snapping_would_move():
    """Bare sand fails at any depth of slurry over 0, but 4 mm would be analysed as 0."""
    case = fela.case_from_dict(SAND)
    design = fela.design(case, "slurry.depth", range=(0, 0.016), tolerance=1e-4, elements=40)
    assert design.proved == 0 and design.refuted < 0.015 and design.converged
    assert "open-face-fails" in codes_of(design.warnings)


def test_a_method_gives_its_closed_form_and_no_proved_value():
    design = fela.design(clay(), "layers.1.su", required_factor=1.5, method="wedge-2d")
    assert 29.95 < design.failing_value < 30 <= design.value < 30.05  # F = 4·su / (γ·H)
    assert design.proved is design.refuted is None and "no bound" in design.statement


@pytest.mark.parametrize(
    ("field", "options", "outcome", "codes"),
    [
        ("trench.depth", {"range": (1, 2)}, "stands-throughout", []),
        ("trench.depth", {"range": (7, 9)}, "fails-throughout", []),
        ("layers.1.youngs_modulus", {}, "stands-throughout", ["design-no-effect"]),
    ],
)
def test_a_range_with_no_answer_gets_a_statement(field, options, outcome, codes):
    design = fela.design(clay(), field, method="wedge-2d", **options)
    assert design.outcome == outcome and design.statement.code == f"design-{outcome}"
    assert [code for code in codes_of(design.warnings) if code.startswith("design")] == codes


@pytest.mark.parametrize(
    ("field", "options", "message"),
    [
        ("trench.dept", {}, "near names: trench.depth"),
        ("title", {}, "no number"),
        ("layers.1.kind", {}, "no numeric field"),
        ("layers.1", {}, "such as layers.1."),
        ("layers.2.su", {}, "from 1 to 1"),
        ("surcharge.distance", {}, "no surcharge.patches"),
        ("trench.depth", {"range": (-1, 3)}, "range: trench.depth cannot be -1"),
        ("trench.depth", {"range": (3, 1)}, "from less to more"),
        ("trench.depth", {"range": 3}, "least and the greatest"),
        ("trench.depth", {"tolerance": 0}, "tolerance"),
        ("trench.depth", {"method": "bishop"}, "does not apply"),
        ("trench.depth", {"method": "wedge-2d", "out": "x"}, "out: it is for the bounds"),
    ],
)
def test_a_bad_question_is_refused(field, options, message):
    with pytest.raises(fela.InputError, match=message):
        fela.design(clay(), field, **options)


def moved(trench, patches, field, distance):
    tables = [{"pressure": 50, "x": x, "y": y, **dict(more)} for x, y, *more in patches]
    case = clay(trench={"depth": 10, "width": 1} | trench, surcharge={"patches": tables})
    (point,) = fela.vary(case, {field: [distance]})
    return [(list(patch.x), list(patch.y)) for patch in point.case.site.surcharge.patches]


def test_a_distance_moves_both_tracks_of_each_crane_and_no_foundation():
    along, panel = [-3, 3], {"length": 6}
    patches = [([2, 3], along), ([6, 7], along), ([-5, -4], along), ([9, 12], along, ("depth", 1))]
    assert [x for x, _ in moved(panel, patches, "surcharge.distance", 1)] == [
        [1.5, 2.5],
        [5.5, 6.5],
        [-2.5, -1.5],
        [9, 12],
    ]
    chosen = moved(panel, patches, "surcharge.patches.1+2.distance", 0)
    assert [x for x, _ in chosen] == [[0.5, 1.5], [4.5, 5.5], [-5, -4], [9, 12]]


def test_a_distance_runs_from_an_end_or_from_the_leg_that_the_crane_faces():
    at_end = [([-2, -1], [5, 10]), ([1, 2], [5, 10])]
    assert moved({"length": 6}, at_end, "surcharge.distance", 1) == [
        ([-2, -1], [4, 9]),
        ([1, 2], [4, 9]),
    ]
    corner = {"shape": "L", "legs": [6, 6]}
    assert moved(corner, [([3, 4], [2, 5])], "surcharge.distance", 0.5) == [([1.5, 2.5], [2, 5])]
    with pytest.raises(fela.InputError, match="choose those of one crane"):
        moved({"length": 6}, [([2, 3], [0, 1]), ([-1, 1], [5, 6])], "surcharge.distance", 1)


def test_one_number_sets_both_legs():
    case = clay(trench={"depth": 10, "width": 1, "shape": "L", "legs": [3, 4]})
    points = [fela.vary(case, {field: [5]})[0] for field in ("trench.legs", "trench.legs.1")]
    assert [point.case.site.trench.legs for point in points] == [(5, 5), (5, 4)]


def test_a_partial_factor_has_no_unit_and_weakens_the_ground():
    case = clay(factors={"set": "EC7-DA3"})
    design = fela.design(case, "factors.su", method="wedge-2d")
    assert (design.unit, design.trend, design.range) == ("", -1, (1, 10))
    assert design.value == pytest.approx(4 * 30 / (20 * 4), rel=2e-3)
