"""The bracket on the probability of failure, against a closed form and the certificates."""

import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linprog

import fela
from analytic.notices import codes_of
from fela.case import RandomVariables
from fela.certificate import certify
from fela.cli import main
from fela.geometry import build_model
from fela.model import Problem
from fela.result import model_mismatches, problem_data
from fela.studies.probability.blends import best_blends
from fela.studies.probability.choice import Effort, most_useful
from fela.studies.probability.first_order import Estimator
from fela.studies.probability.mechanisms import Mechanism
from fela.studies.probability.own_samples import own_columns
from fela.studies.probability.samples import Samples
from fela.studies.probability.solving import SampleJob
from fela.studies.probability.stress_fields import StressDemand, stands
from fela.studies.probability.variation import Variation
from fela.studies.sweeps.keys import case_key

COARSE = {"elements": 40, "steps": 0}
CLAY = {"bottom": 20, "unit_weight": 20, "su": 40}
CUT = {"layers": [CLAY], "trench": {"depth": 5, "width": 10}}
LAYERED = {
    "trench": {"depth": 6, "width": 4},
    "slurry": {"unit_weight": 10.5, "depth": 2},
    "surcharge": {"pressure": 10},
    "crust": {"thickness": 1, "cohesion": 4},
    "layers": [
        {
            "bottom": 3,
            "unit_weight": 18,
            "cohesion": 14,
            "friction_angle": 22,
            "tensile_strength": 5,
        },
        {
            "bottom": 20,
            "unit_weight": 19,
            "cohesion": 15,
            "friction_angle": 18,
            "dilation_angle": 5,
        },
    ],
}
FOOTING = {
    "footing": {"width": 2, "pressure": 150, "inclination": 10},
    "layers": [CLAY | {"su": 30, "cohesion_gradient": 2}],
}


def lognormal(cov=0.3, **keys):
    return {"distribution": "lognormal", "cov": cov, **keys}


SU = {"layers.1.su": lognormal()}


def drawn(data, random, count=200):
    return Samples.drawn(fela.case_from_dict(data), RandomVariables.from_table(random), count, 1)


@pytest.fixture(scope="module")
def cut(tmp_path_factory):
    out = tmp_path_factory.mktemp("cut")
    case = fela.case_from_dict(CUT | {"random": SU, "factors": {"set": "EC7-DA3"}})
    return fela.reliability(case, 20_000, max_solves=2, out=out, **COARSE), out


def test_a_cut_in_lognormal_clay_brackets_its_closed_form(cut):
    answer, folder = cut
    critical, variance = 20 * 5 / 3.7765, np.log(1.09)
    beta = (np.log(40 / critical) - variance / 2) / np.sqrt(variance)
    su, verdicts = answer.values[:, 0], answer.verdicts
    assert su[verdicts == "collapses"].max() < critical < su[verdicts == "stands"].min()
    assert answer.confidence_interval[0] < stats.norm.sf(beta) < answer.confidence_interval[1]
    assert answer.beta_lower < beta < answer.beta_upper < answer.beta_lower + 0.4
    assert answer.first_order.beta == pytest.approx(beta, abs=0.15)
    assert "factors-not-applied" in codes_of(answer.warnings)
    check = fela.verify(folder)
    assert check.ok and check.upper == answer.probability_upper
    assert len(answer.plot().axes) == 3


@pytest.mark.parametrize("part", ["verdicts", "samples", "probability", "point"])
def test_tampering_fails_verify(cut, tmp_path, part):
    folder = shutil.copytree(cut[1], tmp_path / "copy")
    index = json.loads((folder / "reliability.json").read_text())
    if part == "verdicts":  # with counts to match
        codes = np.where(cut[0].codes == 0, 1, cut[0].codes)
        np.save(folder / "verdicts-2.npy", codes)
        forged = replace(cut[0], codes=codes)
        index |= {"counts": forged.counts, "probability_upper": forged.probability_upper}
    elif part == "samples":
        np.save(folder / "samples.npy", np.maximum(cut[0].values, 15))
    elif part == "probability":
        index["probability_upper"] *= 0.9
    else:
        index["solves"][0]["point"] = [39.0]
    (folder / "reliability.json").write_text(json.dumps(index))
    assert main(["verify", str(folder)]) == 1


@pytest.mark.parametrize(
    ("data", "fields"),
    [
        (LAYERED, "layers.1.cohesion layers.2.cohesion layers.1.friction_angle crust.cohesion"),
        (LAYERED, "layers.2.friction_angle layers.1.tensile_strength layers.1.cohesion"),
        (FOOTING, "layers.1.su layers.1.cohesion_gradient"),
    ],
)
def test_reuse_agrees_with_the_certificates(data, fields):
    samples = drawn(data, dict.fromkeys(fields.split(), lognormal(0.3)), 1000)
    # Only a failing sample's mechanism is admissible at the given friction angles.
    for side, origin in (0, samples.means), (-1, 0.55 * samples.means):
        proof = fela.bounds(samples.case_at(origin), **COARSE).main_proofs[side]
        variation = Variation(samples, proof.problem, origin)
        assert variation.is_free.all()
        points = samples.values[samples.is_possible]
        if proof.is_static:
            decided = stands([StressDemand(proof, variation)], points)
        else:
            decided = Mechanism(proof, variation).collapses(points)
        assert 0 < decided.sum() < len(points)
        # The strongest collapses and the weakest survivors are those most likely to be wrong.
        strength = (points[decided] / samples.means).sum(axis=1)
        for point in points[decided][np.argsort(strength * (1 if proof.is_static else -1))[:3]]:
            model = variation.model_at(point)
            assert not model_mismatches(samples.case_at(point), model)
            assert (certify(Problem(model), proof.field).bound >= 1) == proof.is_static


def test_reuse_contradicts_no_direct_solve_and_repeats_when_resumed(tmp_path):
    fields = (
        "layers.1.cohesion",
        "layers.2.cohesion",
        "layers.2.friction_angle",
        "surcharge.pressure",
    )
    options = {"random": dict.fromkeys(fields, lognormal(0.25)), **COARSE}
    case = fela.case_from_dict(LAYERED)
    answer = fela.reliability(case, 100, max_solves=3, **options)
    fela.reliability(case, 100, max_solves=2, out=tmp_path, **options)
    resumed = fela.reliability(case, 100, max_solves=3, out=tmp_path, **options)
    assert (resumed.history, resumed.first_order) == (answer.history, answer.first_order)
    samples = drawn(LAYERED, options["random"])
    for verdict, pick, wrong in ("stands", np.argmin, "below"), ("collapses", np.argmax, "above"):
        points = answer.values[answer.verdicts == verdict]
        point = points[pick((points / samples.means) @ [1, 1, 1, -0.3])]
        assert fela.bounds(samples.case_at(point), **COARSE).bracket.side_of(1) != wrong
    with pytest.raises(fela.InputError, match="other samples"):
        fela.reliability(case, 100, seed=3, out=tmp_path, **options)


def test_a_study_goes_on_after_ctrl_c_and_on_a_cluster(cluster, tmp_path, monkeypatch, capsys):
    """No proof serves another depth, so the last solve goes to the cluster."""
    case, table, out = tmp_path / "cut.toml", tmp_path / "depths.csv", tmp_path / "study"
    case.write_text(
        "trench = {depth = 5, width = 10}\nlayers = [{bottom = 20, unit_weight = 20, su = 40}]"
    )
    table.write_text("trench.depth\n3\n4\n12")  # the cut stands to 7.55 m
    command = ["reliability", str(case), "--table", str(table), "--out", str(out), "--json"]
    command += ["--elements", "30", "--steps", "0"]
    run, solved_here = SampleJob.run, []

    def interrupted_in_the_third_sample(job):
        solved_here.append(job.case.site.trench.depth)
        if solved_here[-1] == 12:
            raise KeyboardInterrupt
        return run(job)

    monkeypatch.setattr(SampleJob, "run", interrupted_in_the_third_sample)
    with cluster:
        assert main([*command, "--workers", "1"]) == 130
        assert "the same command goes on" in capsys.readouterr().err
        check, before = fela.verify(out), list(solved_here)
        assert check.ok and (check.lower, check.upper) == (0, 1 / 3)
        assert main([*command, "--scheduler", cluster.scheduler_address]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert solved_here == before and answer["solves"] == len(before)
    assert answer["probability_lower"] == answer["probability_upper"] == 1 / 3
    assert fela.verify(out).lower == 1 / 3


def test_one_solve_serves_many_and_the_cheapest_samples_come_next():
    """F is su/40 here, and a solve at su = 50 has proved only that F ≥ 1."""
    strengths = np.array([39.99, 40.01, *np.linspace(41, 49, 30)])
    samples = Samples.given(fela.case_from_dict(CUT), {"layers.1.su": strengths})
    estimator, slopes = Estimator(samples), {"layers.1.su": 1 / 40}
    solved = SimpleNamespace(estimate=1.25, lower=1, gap_percent=20, sensitivities=slopes)
    estimator.add(np.array([50.0]), solved)
    rows = np.arange(len(strengths))
    first, *rest = most_useful(samples, rows, estimator, len(rows), Effort(3, 2.0, 0.0), 1.0)
    assert first.gap
    assert sorted(each.row for each in (first, *rest)) == rows.tolist()
    alone = [strengths[each.row] for each in rest if each.gap is None]
    assert len(alone) > 20 and alone[:20] == sorted(alone, reverse=True)[:20]


def test_weights_and_loads_are_followed_and_geometry_is_held():
    loads = (
        "layers.1.unit_weight",
        "layers.2.unit_weight",
        "surcharge.pressure",
        "slurry.unit_weight",
    )
    samples = drawn(LAYERED, dict.fromkeys(loads, lognormal(0.1)))
    problem = Problem(build_model(samples.case, 40))
    assert Variation(samples, problem, samples.means).is_load.all()
    samples = drawn(LAYERED, {"slurry.depth": lognormal(0.1), "crust.cohesion": lognormal()}, 20)
    assert not len(Variation(samples, problem, samples.means).rows())


def test_a_slope_s_weight_is_followed():
    slope = {"slope": {"height": 5, "angle": 45, "base_depth": 8}, "layers": [CLAY]}
    samples = drawn(slope, {"layers.1.unit_weight": lognormal(0.1)}, 5)
    assert Variation(samples, Problem(build_model(samples.case, 40)), samples.means).is_load.all()


@pytest.mark.parametrize("row", ["30,", "(30),19", "about 30,19"])
def test_a_table_of_samples_needs_a_number_in_every_cell(tmp_path, row):
    (tmp_path / "samples.csv").write_text(f"layers.1.su,layers.1.unit_weight\n{row}\n40,20")
    with pytest.raises(fela.InputError, match="row 2, layers.1"):
        fela.reliability(fela.case_from_dict(CUT), tmp_path / "samples.csv")


def test_own_samples_come_from_arrays_and_numpy_files(tmp_path):
    random = RandomVariables.from_table(SU | {"trench.depth": lognormal()})
    wanted = {"layers.1.su": [30, 40, 50], "trench.depth": [4, 5, 6]}
    array = np.column_stack(list(wanted.values()))
    np.save(tmp_path / "plain.npy", array)
    np.savez(tmp_path / "named.npz", **wanted)
    records = np.rec.fromarrays(array.T, names=list(wanted))
    for samples in array, records, tmp_path / "plain.npy", tmp_path / "named.npz":
        columns, _ = own_columns(samples, random)
        assert {field: list(column) for field, column in columns.items()} == wanted
    (tmp_path / "cut.npy").write_bytes((tmp_path / "plain.npy").read_bytes()[:-9])
    faults = (array.T, "a column for each"), (tmp_path / "cut.npy", "cannot be read")
    for samples, words in (*faults, (array + 1j, "real numbers")):
        with pytest.raises(fela.InputError, match=words):
            own_columns(samples, random)


@pytest.mark.parametrize(
    "layers", [[CLAY | {"bottom": 3}, CLAY], [CLAY | {"criterion": "drucker-prager"}]]
)
def test_merged_layers_and_other_criteria_are_held(layers):
    samples = drawn(CUT | {"layers": layers}, SU)
    problem = Problem(build_model(samples.case, 40))
    assert not len(Variation(samples, problem, samples.means).rows())


def test_blends_are_as_good_as_those_of_highs():
    games = np.random.default_rng(0).normal(size=(20, 4, 7))
    games /= np.abs(games).max(axis=2, keepdims=True)
    for game, weights in zip(games, best_blends(games, games[:, :0]), strict=True):
        rows, free = np.column_stack([game, -np.ones(4)]), [(0, None)] * 7 + [(None, None)]
        best = linprog(np.eye(8)[-1], rows, np.zeros(4), [[1] * 7 + [0]], [1], free).fun
        assert (game @ weights).max() == pytest.approx(best, abs=1e-5)


def test_samples_have_their_moments_and_correlation():
    random = {"layers.1.su": lognormal(0.5), "trench.depth": {"distribution": "uniform", "sd": 1}}
    random["correlations"] = [["layers.1.su", "trench.depth", -0.6]]
    values = drawn(CUT, random, 100_000).values
    assert [*values.mean(axis=0), *values.std(axis=0)] == pytest.approx([40, 5, 20, 1], rel=0.015)
    assert np.corrcoef(values.T)[0, 1] == pytest.approx(-0.6, abs=0.01)


def test_impossible_samples_are_counted_and_widen_the_bracket():
    own = {"layers.1.su": [-5, 10, 60, 70, -1, 80]}
    answer = fela.reliability(fela.case_from_dict(CUT), own, **COARSE)
    assert (answer.probability_lower, answer.probability_upper, answer.solves) == (1 / 6, 0.5, 2)
    assert [x.values["count"] for x in answer.notices if x.code == "impossible-samples"] == [2]


THREE = {name: lognormal(0.1) for name in ("layers.1.su", "trench.depth", "trench.width")}
PAIRS = [[a, b, -0.9] for a in THREE for b in THREE if a < b]


@pytest.mark.parametrize(
    ("random", "words"),
    [
        ({"layers.1.su": lognormal(-0.3)}, "layers.1.su: cov must be greater than 0"),
        ({"layers.1.sv": lognormal()}, "layers.1.sv"),
        (SU | {"layers.*.su": lognormal()}, "layers.1.su: it changes nothing"),
        ({"layers.1.friction_angle": lognormal()}, "needs a mean over 0"),
        (THREE | {"correlations": PAIRS}, "positive semidefinite"),
        (THREE | {"layers.1.su": lognormal(2), "correlations": PAIRS[:1]}, "is impossible"),
    ],
)
def test_bad_variables_are_refused(random, words):
    with pytest.raises(fela.InputError, match=words):
        fela.reliability(fela.case_from_dict(CUT | {"random": random}))


def test_other_commands_take_the_means_and_say_so():
    plain, random = (fela.case_from_dict(CUT | more) for more in ({}, {"random": SU}))
    assert (case_key(plain), problem_data(plain)) == (case_key(random), problem_data(random))
    assert "random-means" in codes_of(random.warnings)
    assert fela.case_from_dict(fela.case_to_dict(random)).random == random.random
