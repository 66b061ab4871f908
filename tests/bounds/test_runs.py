"""How a run ends, and what it leaves."""

import json
from dataclasses import replace
from math import inf

import pytest

import fela
from analytic.notices import codes_of
from analytic.site import Footing, Layer, Site, Slope, Surcharge, Water
from fela.analysis import prepare
from fela.geometry import build_model
from fela.refine import refinement
from fela.solver.errors import SolverError


def test_slurry_as_heavy_as_the_clay_cannot_collapse(trench, tmp_path):
    result = fela.bounds(trench(slurry=18.5), out=tmp_path)
    assert result.statement.code == "no-collapse" and result.lower > 1e4 and result.upper == inf
    assert json.loads((tmp_path / "result.json").read_text())["upper"] is None
    assert fela.verify(tmp_path).ok


def test_a_mechanism_beside_a_huge_lower_bound_is_kept(tmp_path):
    rock = Layer(bottom=10, unit_weight=20, su=1e5)
    site = Site(layers=(rock,), slope=Slope(height=1, angle=90))
    for side in "lower", "upper":
        formulation = fela.formulate(site, side, elements=40, stress_degree=1, velocity_degree=1)
        formulation.solve()
        held = fela.certify(formulation).save(tmp_path)
        assert bool(held.statement) == (side == "lower")
    # A vertical cut collapses at γH/su = 3.776.
    assert 1e4 < held.lower < 3.776 * 1e5 / 20 < held.upper < inf
    assert fela.verify(tmp_path).ok


def test_sand_above_the_slurry_cannot_stand(sand, tmp_path):
    crust = Layer(bottom=2.0, unit_weight=18, cohesion=30, friction_angle=0)
    site = sand(level=3.5)
    site = replace(site, layers=(crust, *site.layers))
    result = fela.bounds(site, out=tmp_path)
    assert (result.lower, result.upper) == (0, 0) and fela.verify(tmp_path).ok
    assert result.statement.code == "open-face-fails" and result.statement.values == pytest.approx(
        {"top": 2, "bottom": 3.5}
    )
    with pytest.raises(fela.AnalysisError, match="cannot stand"):
        fela.bounds(site, quantity="slurry-weight")


def test_water_above_light_slurry_tears_the_sand(sand):
    result = fela.bounds(sand(slurry=9.0, site={"water": Water(depth=0.0)}))
    assert result.upper == 0 and result.statement.code == "open-face-fails"


def test_an_interrupt_leaves_the_last_step_saved(trench, tmp_path):
    steps = []

    def interrupt(entry):
        steps.append(entry)
        if len(steps) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fela.bounds(trench(), gap=1e-3, out=tmp_path, progress=interrupt)
    check = fela.verify(tmp_path)
    assert check.ok and (check.lower, check.upper) == (steps[-1]["lower"], steps[-1]["upper"])


def test_failed_solves_keep_the_bounds_so_far(trench, monkeypatch):
    solve, solved = refinement.solve, set()

    def fail_after_the_first(program, solver, tolerance, seconds_left, *_):
        if program.side in solved:
            raise SolverError("out of order")
        solved.add(program.side)
        return solve(program, solver, tolerance, seconds_left)

    monkeypatch.setattr(refinement, "solve", fail_after_the_first)
    result = fela.bounds(trench(), steps=2)
    assert result.certified and result.lower == result.history[0]["lower"] > 0
    assert {w.values["error"] for w in result.warnings if w.code == "step-failed"} == {
        "out of order"
    }


def test_no_time_at_all_still_gives_bounds(trench):
    result = fela.bounds(trench(), gap=1e-3, max_time=1e-3)
    assert result.certified and "gap-not-reached" in codes_of(result.warnings)


def test_a_block_that_the_mechanism_fills_is_enlarged(trench, monkeypatch):
    def shrunk(case, elements=None, scale=1.0):
        return build_model(case, elements, 0.2 * scale)

    monkeypatch.setattr(prepare, "build_model", shrunk)
    result = fela.bounds(trench(), steps=2)
    assert result.model.mesh.points[:, 0].max() > 1.5 * shrunk(trench()).mesh.points[:, 0].max()
    assert result.gap_percent < result.history[0]["gap_percent"] / 2


def test_a_shallow_mechanism_is_found_in_a_deep_trench(trench):
    layers = (
        Layer(bottom=2.0, unit_weight=18, cohesion=3, friction_angle=0),
        Layer(bottom=50.0, unit_weight=18, cohesion=120, friction_angle=0),
    )
    result = fela.bounds(trench(depth=25.0, slurry=11.0, site={"layers": layers}), gap=1.0)
    assert result.lower <= 3.7776 * 3 / (7 * 2) and result.upper >= 3.7752 * 3 / (7 * 2)
    assert result.mechanism["depth"] == pytest.approx(2.0, abs=0.1)
    assert 1.2 < result.mechanism["extent"] < 3


def test_another_case_is_not_overwritten_unasked(trench, tmp_path):
    first = fela.bounds(trench(), steps=0, out=tmp_path)
    with pytest.raises(fela.InputError, match="different case"):
        fela.bounds(trench(cohesion=30.0), steps=0, out=tmp_path)
    assert fela.load_result(tmp_path).lower == first.lower
    fela.bounds(trench(), steps=1, out=tmp_path)
    fela.bounds(trench(cohesion=30.0), steps=0, out=tmp_path, overwrite=True)
    assert fela.load_result(tmp_path).lower > 1.4 * first.lower
    assert len(list(tmp_path.glob("*.npz"))) == 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"elements": 900_000, "stress_degree": 6}, r"elements: .* GB.* or fewer"),
        ({"solver": "gurobo"}, "solver: 'gurobo' is not installed"),
        ({"solver": "highs"}, "--yield linear"),
        ({"facets": 24}, "--yield linear"),
        ({"yield_": "linear", "facets": 6}, "facets: 3D needs"),
        ({"quantity": "load"}, "no load to scale"),
        ({"steps": 1.5}, "steps: must be a whole number"),
        ({"gap": -1}, "gap"),
    ],
)
def test_bad_options_are_named(trench, options, words):
    with pytest.raises(fela.InputError, match=words):
        fela.bounds(trench(length=5.0), **options)


def test_weight_is_not_said_to_hold_what_fails_without_it():
    sand = Layer(bottom=20, unit_weight=18, cohesion=2, friction_angle=30)
    site = Site(layers=(sand,), footing=Footing(width=2, pressure=1000))
    result = fela.bounds(site, quantity="gravity", steps=0)
    assert result.statement.code == "no-collapse"
    # With Nc = 30.14 and Nγ = 14.75, it carries at least 60 kPa, and 266 for each multiple.
    assert 1 < result.other_end.lower < (1000 - 60) / 266
    assert "other-end" in codes_of(result.warnings)


def test_a_step_is_saved_with_its_caveats(trench, tmp_path):
    saved = []
    site = trench(friction_angle=20.0, dilation_angle=0.0)
    fela.bounds(
        site, steps=0, out=tmp_path, progress=lambda _: saved.append(fela.load_result(tmp_path))
    )
    assert "davis-approximation" in codes_of(saved[0].warnings)


def test_loads_with_no_one_direction_on_a_slope_are_refused():
    clay = (Layer(bottom=20, unit_weight=19, cohesion=30, friction_angle=0),)
    cutting = Slope(surface=((0, 5), (4, 0), (14, 0), (18, 5)))
    with pytest.raises(fela.InputError, match="surcharge: .* one bank"):
        Site(layers=clay, slope=cutting, surcharge=Surcharge(pressure=50))


def test_a_multiplier_with_nothing_to_set_its_size_is_refused(sand):
    with pytest.raises(fela.InputError, match="no cohesion and no fixed load"):
        fela.bounds(sand(), quantity="gravity")
