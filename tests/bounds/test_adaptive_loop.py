"""The adaptive loop repeats, proves bounds on its way, and decides."""

import json
import logging
import threading
import time
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from fela.analysis import budget, options
from fela.analysis.planner import BoundState, Planner
from fela.cli import main
from fela.geometry import build_model
from fela.refine import CertifiedSolve, Refinement
from fela.solver import count_work, threads
from fela.studies import load_sweep

SMALL = {"elements": 60, "stress_degree": 1, "velocity_degree": 1}


def digits(result):
    return [(entry["lower"], entry["upper"], entry["elements"]) for entry in result.history]


def slow_down(monkeypatch, side, wait):
    """Calls `wait` before each round of one bound."""
    improve = Refinement.improve

    def slowly(self, *arguments):
        if self.element.side == side:
            wait()
        return improve(self, *arguments)

    monkeypatch.setattr(Refinement, "improve", slowly)


def test_the_default_run_of_a_panel_repeats_on_one_core_with_a_slow_side(trench, monkeypatch):
    """With no limit given, only the defaults are changed, so that few elements reach them."""
    monkeypatch.setattr(options, "DEFAULT_GAP", 25.0)
    monkeypatch.setattr(options, "DEFAULT_TIME", 1e4)
    first = fela.bounds(trench(length=5.0), elements=60)
    # Quadratic elements on 20,000 tetrahedra prove 0.9178 to 0.9249.
    assert first.lower < 0.9249 and first.upper > 0.9178 and first.gap_percent <= 25
    assert len(first.history) > 1 and first.options["max_work"] is None
    monkeypatch.setattr(threads, "usable_cores", lambda: 1)
    slow_down(monkeypatch, "kinematic", lambda: time.sleep(0.2))
    assert digits(fela.bounds(trench(length=5.0), **first.options)) == digits(first)


@pytest.mark.parametrize("is_cut_off", [False, True])
def test_a_run_that_the_clock_ended_repeats_from_its_options(trench, monkeypatch, is_cut_off):
    """Each round of the lower bound takes a second, or the third takes an hour."""
    clock = SimpleNamespace(now=time.perf_counter(), rounds=0)

    def tick():
        clock.rounds += 1
        clock.now += 3600 if is_cut_off and clock.rounds == 3 else 1

    with monkeypatch.context() as patch:
        fake = SimpleNamespace(perf_counter=lambda: clock.now)
        for module in "budget", "worker":
            patch.setattr(f"fela.analysis.{module}.time", fake)
        slow_down(patch, "static", tick)
        timed = fela.bounds(trench(), max_time=100 if is_cut_off else 4, **SMALL)
    assert timed.options["max_time"] is None and "--max-" in str(timed)
    assert timed.options["max_tasks" if is_cut_off else "max_work"] and len(timed.history) > 2
    assert digits(fela.bounds(trench(), **timed.options)) == digits(timed)


def test_a_fixed_budget_gives_all_the_answers_that_the_clock_gave(monkeypatch):
    rng, clock = np.random.default_rng(0), SimpleNamespace(now=0.0)
    monkeypatch.setattr(budget, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    plain = {"max_work": None, "max_tasks": None, "overrun": 0, "target_gap": 0, "steps": None}
    for _ in range(50):
        clock.now, answers = 0.0, []
        timed = budget.Budget(SimpleNamespace(time_limit=30, **plain), 0.0)
        while clock.now < 30:
            work, seconds = rng.uniform(0.1, 3, 2)
            clock.now += seconds
            timed.charge("static", timed.now + work, work, seconds)
            answers += [(end, timed.allows(end)) for end in timed.now + rng.uniform(0, 10, 3)]
        limit = {"max_work": timed.repeating_options(is_over=True)["max_work"]}
        fixed = budget.Budget(SimpleNamespace(time_limit=np.inf, **plain | limit), 0.0)
        assert [(end, fixed.allows(end)) for end, _ in answers] == answers
        assert {answer for _, answer in answers} == {True, False}


def test_a_long_run_proves_brackets_on_its_way_and_uses_its_budget(trench, monkeypatch, caplog):
    """The refinement is a stand-in that only counts its work, and always has the same proofs."""
    model, solve, proofs = build_model(trench(length=5.0), 60), Refinement.solve, {}

    def split(self, growth):
        self.mesh = SimpleNamespace(cells=range(round(growth * len(self.mesh.cells))))
        self._centred = None

    def improve(self, growth, *_):
        split(self, growth)
        count_work(200 * len(self.mesh.cells) ** 1.3)
        self.zone = SimpleNamespace(distance=lambda other: 0.0)

    def solve_once(self, *_):
        if self.element.side not in proofs:
            proofs[self.element.side] = solve(self)
        count_work(200 * len(self.mesh.cells) ** 1.3)
        return proofs[self.element.side]

    stand_ins = {"split": split, "improve": improve, "solve": solve_once}
    stand_ins["last_centred"] = lambda self: None
    for name, method in stand_ins.items():
        monkeypatch.setattr(Refinement, name, method)
    monkeypatch.setattr("fela.analysis.adaptive_loop.available_bytes", lambda: 1e13)
    monkeypatch.setattr("fela.analysis.worker.COLLECT_AFTER_WORK", np.inf)
    caplog.set_level(logging.DEBUG, "fela.analysis")
    for max_work in 20, 75, 600:
        caplog.clear()
        fela.bounds(model, max_work=max_work, **SMALL)
        ended = [record.args for record in caplog.records if "ended after" in record.msg]
        proved = [now for now, _, kind, *_ in ended if kind == "solve"]
        # The second bracket cannot come sooner than a round and a solve after the first.
        assert max(later / earlier for earlier, later in pairwise(proved[2:])) < 2.1
        assert 2 / 3 * max_work < proved[-1] < 1.1 * max_work
    assert len(proved) < 0.45 * len(ended)


@pytest.mark.parametrize("is_moved", [False, True])
def test_a_near_miss_is_mended_by_a_split_and_a_wide_one_by_a_round(is_moved):
    problem = SimpleNamespace(dim=3, model=SimpleNamespace(cohesion_field=None))
    limits = {"steps": None, "step_limit": np.inf, "decide": None, "target_gap": 1.0}
    given = SimpleNamespace(refinement_settings=fela.RefinementSettings(), **limits)

    def task_at(upper, others_task=None):
        done = {"rounds": 5, "solves": 3, "is_solved": True, "work": 30.0, "round_work": 8.0}
        own = BoundState("kinematic", 2000, np.inf, estimate=upper, is_moved=is_moved, **done)
        other = BoundState("static", 3000, np.inf, estimate=1.0, task=others_task, **done)
        return Planner(problem, given, lambda end: True).next_task(own, other, 30.0)

    near, wide = task_at(1.0205), task_at(1.03)
    assert near.kind == "solve" and 1 < near.growth < 1.4 and wide.kind == "round"
    # A bound waits for the other's last split, unless that follows a miss.
    assert task_at(1.0205, replace(near, is_retry=False)) is None and task_at(1.0205, near) == near


def test_a_bound_is_shown_and_saved_while_the_other_has_none(trench, tmp_path, monkeypatch, capsys):
    solve, case, out = Refinement.solve, tmp_path / "case.toml", tmp_path / "out"

    def never_ends(self, *arguments):
        while self.element.side == "static":
            count_work(1e3)
            time.sleep(0.01)
            if (out / "result.json").exists():
                monkeypatch.setattr(budget, "FIRST_BRACKET_SECONDS", 0.0)
            self._seconds_left()
        return solve(self, *arguments)

    monkeypatch.setattr(Refinement, "solve", never_ends)
    case.write_text(
        "trench = { depth = 5, width = 1 }\nlayers = [{ bottom = 10, unit_weight = 18, su = 20 }]"
    )
    words = ["bounds", case, "--out", out, "--elements", 40, "--max-time", 0.01, "--json", "--log"]
    assert main(list(map(str, words))) == 1
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    # A vertical cut collapses at γH/su = 3.776.
    assert result["lower"] == 0 and 3.776 * 20 / 90 < result["upper"] < 1
    assert "first-solve-too-slow" in [notice["code"] for notice in result["notices"]]
    assert printed.err.index("so far") < printed.err.index("the time is up")


@pytest.mark.parametrize(
    ("quantity", "value", "decision"),
    [
        ("gravity", 3.55, "above"),
        ("safety-factor", 3.9, "below"),
        ("safety-factor", 3.776, "undecided"),
    ],
)
def test_deciding_ends_with_the_first_bracket_on_one_side(cut, tmp_path, quantity, value, decision):
    result = fela.bounds(cut, quantity=quantity, decide=value, gap=4, out=tmp_path, **SMALL)
    assert result.decision == fela.load_result(tmp_path).decision == decision
    assert all(entry["lower"] < value < entry["upper"] for entry in result.history[:-1])
    assert (result.gap_percent <= 4) == (decision == "undecided") and fela.verify(tmp_path).ok
    assert "gap-not-reached" not in codes_of(result.warnings) and len(result.history) > 1


def test_slow_meshing_ends_at_the_time_limit(trench, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr("fela.analysis.prepare.build_model", lambda *_: released.wait(60))
    monkeypatch.setattr(budget, "FIRST_BRACKET_SECONDS", 0.0)
    with pytest.raises(fela.AnalysisError, match="max_time: the first mesh"):
        fela.bounds(trench(), max_time=0.01)
    released.set()


def test_a_multiplier_with_no_bound_gives_the_factor_of_ground_that_fails(trench, monkeypatch):
    solve = Refinement.solve

    def only_for_the_factor(self, *arguments):
        is_factor = self.problem.quantity == "safety-factor"
        return solve(self, *arguments) if is_factor else CertifiedSolve()

    monkeypatch.setattr(Refinement, "solve", only_for_the_factor)
    # A vertical cut has F = 3.776·su/γH, which is 0.204 here.
    with pytest.raises(fela.AnalysisError, match=r"fails already.* 0\.1\d to 0\.2\d"):
        fela.bounds(trench(slurry=None), quantity="gravity", **SMALL)


def test_a_sweep_decides_resumes_and_says_what_repeats_a_row(trench, tmp_path):
    points = fela.vary(trench(depth=5.0, slurry=None), {"layers.1.cohesion": [18, 34]})
    keywords = {"decide": 1, "max_work": 9, "workers": 1, "out": tmp_path / "rows.csv", **SMALL}
    weak, strong = rows = fela.sweep(points, **keywords)
    assert (weak.decision, strong.decision) == ("below", "above")
    assert (weak.repeat, strong.repeat) == ("max_work=9", f"max_work=9 start={weak.name}")
    assert fela.sweep(points, **keywords) == rows == load_sweep(keywords["out"])
