"""Going on from a result, and what a run says as it goes."""

import shutil
from dataclasses import replace
from itertools import count
from pathlib import Path

import cvxpy as cp
import pytest

import fela
from analytic.notices import codes_of
from fela.cli import main
from fela.cli.compiling import COMPILING
from fela.solver.kernel_cache.store import KernelCache
from tests.reuse.conftest import LOW, changed

RELEASED = Path(__file__).parents[1] / "promises" / "0.1.0" / "saved"


def test_a_step_is_a_refinement(refined):
    assert [entry["step"] for entry in refined.history] == [0, 1, 2]


def test_a_result_goes_on_with_its_own_elements(refined, tmp_path):
    refined.save(tmp_path)
    seen = []
    further = fela.bounds(fela.load_result(tmp_path), steps=1, out=tmp_path, progress=seen.append)
    assert further.history == (*refined.history, *seen) and [e["step"] for e in seen] == [3]
    assert refined.lower < further.lower <= further.upper < refined.upper
    assert further.elements["lower"] > refined.elements["lower"]
    assert (further.stress.degree, further.velocity.degree) == (1, 2)
    assert fela.verify(tmp_path).ok and fela.load_result(tmp_path).history == further.history


def test_a_gap_that_is_met_costs_no_solve(refined, monkeypatch):
    monkeypatch.setattr("fela.analysis.adaptive_loop.Worker", None)
    same = fela.bounds(refined, gap=refined.gap_percent)
    assert (same.bracket, same.history, same.warnings) == (
        refined.bracket,
        refined.history,
        refined.warnings,
    )


def test_the_first_releases_own_mesh_goes_on_without_its_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(RELEASED / "own-mesh.fela", "saved")
    before = fela.load_result("saved")
    monkeypatch.setattr("fela.refine.Refinement.improve", lambda *_, **__: None)
    monkeypatch.setattr(KernelCache, "is_empty", lambda self: True)
    assert main(["bounds", "saved", "--steps", "1"]) == 0
    assert capsys.readouterr().err.splitlines()[1] == COMPILING
    after = fela.load_result("saved")
    assert after.quantity == "load" and after.history[:-1] == before.history
    assert before.lower <= after.lower <= after.upper <= before.upper
    assert fela.verify("saved").ok


def test_bounds_that_are_not_the_cases_are_dropped(refined, site):
    weaker = fela.Case(site=changed(site, 2, cohesion=10))
    anew = fela.bounds(replace(refined, case=weaker), steps=0)
    assert anew.upper < refined.lower and anew.warnings[0].code == "solved-anew"


def test_an_inflated_bound_is_not_carried_on(refined):
    stress, mechanism = refined.main_proofs
    forged = replace(refined, main_proofs=(replace(stress, value=mechanism.value), mechanism))
    assert fela.bounds(forged, gap=50).lower == refined.lower


@pytest.mark.parametrize(
    "options", [{"quantity": "gravity"}, {"start": "elsewhere"}, {"required_factor": 2}]
)
def test_another_question_is_refused(refined, options):
    with pytest.raises(fela.InputError, match=next(iter(options))):
        fela.bounds(refined, **options)


def tresca(share):
    def criterion(stress, soil, factor):
        spread = cp.lambda_max(stress) - cp.lambda_min(stress)
        return [spread <= 2 * share * soil.cohesion / factor]

    return {"crust": criterion}


def test_criteria_are_given_again(site, tmp_path):
    options = {"quantity": "gravity", "elements": 20, "steps": 0, "jumps": False, **LOW}
    first = fela.bounds(site, criteria=tresca(1), out=tmp_path, **options)
    saved = fela.load_result(tmp_path)
    for criteria, words in ((None, "give it again"), (tresca(0.5), "not those of the result")):
        with pytest.raises(fela.InputError, match=words):
            fela.bounds(saved, criteria=criteria)
    with pytest.raises(fela.InputError, match="is for gravity"):
        fela.bounds(saved, criteria=tresca(1), quantity="safety-factor")
    further = fela.bounds(saved, criteria=tresca(1), steps=1)
    assert further.quantity == "gravity" and further.gap_percent < first.gap_percent
    assert not fela.analysis.continuing._has_jumps(further.velocity)
    # All strengths together scale the multiplier, whatever their criteria.
    rates = further.sensitivities
    assert 12 * rates["layers.1.cohesion"] + 25 * rates["layers.2.cohesion"] == pytest.approx(
        further.estimate, rel=2e-3
    )
    assert "layers.1.friction_angle" not in rates


def test_an_interrupted_run_verifies_and_goes_on(site, tmp_path):
    def interrupt(entry):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fela.bounds(site, elements=20, gap=50, out=tmp_path, progress=interrupt, **LOW)
    saved = fela.load_result(tmp_path)
    assert (
        fela.verify(tmp_path).ok
        and "unfinished" in codes_of(saved.warnings)
        and not saved.sensitivities
    )
    fela.bounds(saved, gap=50, out=tmp_path)
    assert fela.verify(tmp_path).ok and fela.load_result(tmp_path).sensitivities


def test_a_time_limit_ends_the_first_solve(site, monkeypatch):
    monkeypatch.setattr("fela.analysis.budget.FIRST_BRACKET_SECONDS", 0.0)
    monkeypatch.setattr("fela.analysis.budget.seconds_compiling", lambda: 0.0)
    with pytest.raises(fela.AnalysisError, match="in time"):
        fela.bounds(site, elements=20, max_time=1e-6, **LOW)
    monkeypatch.setattr("fela.analysis.budget.seconds_compiling", count(0, 1000).__next__)
    assert fela.bounds(site, elements=20, max_time=1e-6, **LOW).certified
