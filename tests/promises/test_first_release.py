"""What the first release saved opens whole. The files are as it wrote them, less VTU and PNG."""

import csv
import json
import shutil

import numpy as np
import pytest

import analytic
import fela
from fela.cli import main
from fela.studies import load_sweep
from tests.promises.interface import FIRST, leaves

RESULTS = "trench slope footing pit own-mesh no-tension sand cannot-stand".split()  # noqa: SIM905


@pytest.fixture
def saved(tmp_path):
    return shutil.copytree(FIRST / "saved", tmp_path / "saved")


def contents(folder):
    return {path: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_opens_whole(saved, name):
    folder = saved / f"{name}.fela"
    written, result = json.loads((folder / "result.json").read_bytes()), fela.load_result(folder)
    read = dict(leaves(result.to_dict()))
    for key, value in leaves(written):
        if key.startswith("warnings"):
            assert not value or value in result.warnings
        elif key == "case.mesh.file":
            assert read[key].endswith("strip_footing.geo")
        elif key.startswith("mechanism."):  # it is measured anew
            assert read[key] == pytest.approx(value)
        elif key.partition(".")[0] not in ("format", "model", "files", "inputs_digest"):
            assert read[key] == value, key

    parts = {"mesh": result.model, "stress": result.stress, "velocity": result.velocity}
    for kind, file in written["files"].items():
        with np.load(folder / file) as arrays:
            for key, array in arrays.items():
                owner = parts[kind] if hasattr(parts[kind], key) else parts[kind].mesh
                assert np.array_equal(getattr(owner, key), array), f"{kind} {key}"


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_verifies_as_it_stands_and_saved_anew(saved, name):
    folder = saved / f"{name}.fela"
    before, result = contents(folder), fela.load_result(folder)
    check = fela.verify(folder)
    assert check.ok, check.problems
    kept = 1 - check.residuals.get("tension_allowance", 0.0)  # the release only warned of it
    assert (check.lower, check.upper) == pytest.approx(
        (kept * result.lower, result.upper), rel=1e-5
    )
    assert contents(folder) == before

    result.save(saved / "again.fela")
    assert not fela.verify(saved / "again.fela").problems


def test_a_result_still_belongs_to_its_case_file(saved):
    for name in set(RESULTS) - {"own-mesh"}:
        case = fela.load_result(saved / f"{name}.fela").case
        assert case.site == fela.load_case(saved / f"{name}.toml").site, name


def test_a_sweep_opens_whole(saved):
    with (saved / "sweep.csv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 2
    for row, record in zip(rows, load_sweep(saved / "sweep.csv"), strict=True):
        read = {key: "" if cell is None else str(cell) for key, cell in record.to_dict().items()}
        for key in row.keys() - {"format"}:
            assert read[key].lower() == row[key].lower(), key


def test_a_sweep_resumes(saved):
    earlier, steps = load_sweep(saved / "sweep.csv"), []
    cases = fela.vary(saved / "footing.toml", {"layers.1.cohesion": [20, 30, 40]})
    options = {"elements": 40, "steps": 0, "workers": 0}
    records = fela.sweep(cases, out=saved / "sweep.csv", progress=steps.append, **options)
    assert [step.done for step in steps] == [2, 3]
    assert records[:2] == earlier
    assert records[2].lower < (2 + np.pi) * 40 / 50 < records[2].upper
    assert [row.lower for row in load_sweep(saved / "sweep.csv")] == [r.lower for r in records]


@pytest.mark.parametrize("relation", ["relation.json", "relation-safe.json", ""])
def test_a_fit_gives_the_length_that_it_gave(saved, relation, capsys):
    path = saved / "calibration" / relation
    fit = json.loads((saved / "calibration" / (relation or "relation.json")).read_bytes())
    words = ["analytic", str(saved / "trench.toml"), "--method", "equivalent-wedge", "--json"]
    assert main([*words, "--relation", str(path)]) == 0
    found = json.loads(capsys.readouterr().out)["methods"]["equivalent-wedge"]

    def by_hand(length, depth):
        in_x = [row[0] for row in reversed(fit["coefficients"])]
        return length * np.exp(np.polyval(in_x, np.log(length / depth)))

    expected = analytic.equivalent_wedge(fela.load_case(words[1]).site, relation=by_hand)
    assert found["safety_factor"] == pytest.approx(expected.safety_factor, rel=1e-6)
