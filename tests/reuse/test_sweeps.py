"""What a sweep takes from its neighbours, from its kept results and from earlier rows."""

import tempfile
from dataclasses import replace
from types import SimpleNamespace

import pytest

import fela
from analytic.site import Slope
from fela.studies import load_sweep
from fela.studies.sweeps import processes, runner, warm
from fela.studies.sweeps.corrections import has_correction
from fela.studies.sweeps.job import Job
from fela.studies.sweeps.keys import first_key
from fela.studies.sweeps.warm_starts import nearest_before
from fela.text.released import read_sentence
from fela.usermesh import MeshSoil, MeshSpec
from tests.reuse.conftest import LOW, changed
from tests.reuse.test_continuing import tresca

OPTIONS = {"elements": 20, "workers": 0, **LOW}


@pytest.fixture
def calls(monkeypatch):
    """What each analysis of a sweep was given, and what it was to start on."""
    seen = []

    def spy(case, **options):
        seen.append((case, options.get("start")))
        return fela.analysis.bounds(case, **options)

    monkeypatch.setattr(warm, "bounds", spy)
    return seen


def test_a_case_starts_on_its_neighbour_and_leaves_no_files(site, calls, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    first, second = fela.sweep(fela.vary(site, {"trench.depth": [8, 8.5]}), gap=30, **OPTIONS)
    assert calls[0][1] is None and calls[1][1].lower == first.lower
    assert second.ok and second.upper < first.upper and not second.warnings
    assert not list(tmp_path.iterdir())


def test_a_smaller_gap_goes_on_from_the_kept_result(site, calls, tmp_path):
    options = {"out": tmp_path / "sweep.csv", "keep": tmp_path, **OPTIONS}
    (loose,) = fela.sweep(site, gap=30, **options)
    (tight,) = fela.sweep(site, gap=0.8 * loose.gap_percent, **options)
    assert calls[1][0].bracket == (loose.lower, loose.upper)
    assert tight.gap_percent <= 0.8 * loose.gap_percent and not tight.warnings
    assert fela.verify(tmp_path / tight.folder).ok and fela.verify(tmp_path / loose.folder).ok


def test_the_nearest_case_with_the_same_fields_comes_first(site):
    sites = [changed(site, 1, cohesion=cohesion) for cohesion in (10, 30, 12)]
    sites.insert(2, replace(site, slurry=None))
    assert nearest_before([fela.Case(site=each) for each in sites]) == [[], [0], [], [0, 1]]


def stand_in(warnings=()):
    def bounds(case, criteria=None):
        bounds.count += 1
        ends = {"lower": bounds.count, "upper": bounds.count, "gap_percent": 0, "certified": True}
        rest = dict.fromkeys(("elements", "mechanism", "statement"))
        return SimpleNamespace(quantity="load", domain="", warnings=warnings, **ends, **rest)

    bounds.count = 0
    return bounds


def test_criteria_resume_and_are_told_apart(site, tmp_path):
    options = {"out": tmp_path / "sweep.csv", "workers": 0, "evaluate": stand_in()}
    rows = [fela.sweep(site, criteria=tresca(share), **options)[0] for share in (1, 1, 0.5)]
    assert [row.lower for row in rows] == [1, 1, 2]
    assert rows[0].options.startswith("criteria=1:criterion:") and "0x" not in rows[0].options


def slope_site(site, **slope):
    return replace(site, trench=None, slurry=None, slope=Slope(**slope))


DAM = {"surface": ((0, 0), (20, 10), (25, 10), (45, 0)), "pond_depth": 2}
FALLING = (16, 8), (45, 0)
ON_A_BASE = (read_sentence("It is too weak, so the bounds are for a firm base 4 m below it."),)


@pytest.mark.parametrize(
    ("change", "warnings", "is_wrong"),
    [
        (lambda site: site, (), False),
        (lambda site: changed(site, 2, cohesion=5000), (), False),
        (lambda site: changed(site, 2, cohesion=1e9), (), True),
        (lambda site: changed(site, 1, tensile_strength=0), (), True),
        (lambda site: slope_site(site, **DAM), (), False),
        (lambda site: slope_site(site, **DAM, phreatic=FALLING), (), True),
        (lambda site: slope_site(site, height=0.8, angle=45), (), False),
        (lambda site: slope_site(site, height=0.8, angle=45), ON_A_BASE, True),
    ],
)
def test_rows_that_the_first_release_got_wrong_are_solved_again_and_kept(
    site, change, warnings, is_wrong, tmp_path, monkeypatch
):
    options = {"out": tmp_path / "sweep.csv", "workers": 0, "evaluate": stand_in(warnings)}
    with monkeypatch.context() as first_release:
        first_release.setattr(runner, "case_key", first_key)
        (old,) = fela.sweep(change(site), **options)
    told = []
    for _ in range(2):
        (new,) = fela.sweep(change(site), progress=told.append, **options)
        assert new.lower == 1 + is_wrong
    assert sum(note.code == "row-corrected" for news in told for note in news.notes) == is_wrong
    if is_wrong:
        assert load_sweep(tmp_path / "sweep.superseded.csv") == [old]


def test_an_abaqus_file_is_among_them():
    soils = [MeshSoil(group="all", unit_weight=18, cohesion=20, friction_angle=0)]
    cases = (fela.Case(mesh=MeshSpec(file=name, soils=soils)) for name in ("a.INP", "a.msh"))
    assert [has_correction(case, 1) for case in cases] == [True, False]


def test_a_process_serves_case_after_case_until_one_fails(site, monkeypatch):
    started, start = [], processes.WorkerProcess
    monkeypatch.setattr(
        processes, "WorkerProcess", lambda *args: started.append(start(*args)) or started[-1]
    )
    case = fela.Case(site=site, warnings=(fela.Notice("Mind 3 rows.", "mind", {"rows": 3}),))
    good = Job(fela.bounds, case, {"elements": 20, "steps": 0, **LOW})
    bad = replace(good, options={"elements": -1})
    outcomes = dict(processes.run_locally([good, good, bad, good], workers=1))
    assert [outcomes[n]["status"] for n in range(4)] == ["ok", "ok", "invalid", "ok"]
    assert outcomes[0]["lower"] == outcomes[1]["lower"] == outcomes[3]["lower"]
    assert outcomes[0]["notices"][0].to_dict() == case.warnings[0].to_dict()
    assert all(outcome["peak_memory_mb"] > 10 for outcome in outcomes.values())
    assert [each._process.returncode for each in started] == [0, 0]
