"""A folder never loses a proved bound, and never keeps one that is not proved."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import fela
from analytic.notices import codes_of
from fela.cli import main
from fela.geometry import build_model
from fela.result import certified_result
from tests.bounds.saved_files import BOX, forge, read, write_wall

LOOSE = {"elements": 20, "steps": 0, "stress_degree": 1, "velocity_degree": 1}


@pytest.fixture(scope="module")
def site(trench):
    return trench(depth=5.0)


@pytest.fixture(scope="module")
def tight(site):
    return fela.bounds(site, elements=60, steps=0)


@pytest.fixture(scope="module")
def loose(site, tight):
    result = fela.bounds(site, **LOOSE)
    assert result.lower < tight.lower < tight.upper < result.upper
    return result


def held(folder):
    check = fela.verify(folder)
    assert check.ok, check.problems
    return fela.load_result(folder)


def test_a_rerun_prints_its_own_bounds_and_the_folder_keeps_the_tighter(tmp_path, capsys):
    case = tmp_path / "p.toml"
    case.write_text(
        "trench = {depth = 5, width = 1}\n"
        "layers = [{bottom = 9, unit_weight = 18, cohesion = 30, friction_angle = 0}]"
    )
    words = ["bounds", str(case), "--out", str(tmp_path / "out"), "--steps", "0", "--elements"]
    assert main([*words, "60"]) == 0
    first, _ = held(tmp_path / "out"), capsys.readouterr()
    coarse = [*words, "20", "--stress-degree", "1", "--velocity-degree", "1"]
    assert main(coarse) == 0
    out, err = capsys.readouterr()
    assert "keeps the tighter bounds" in out and "--overwrite" in err
    kept = held(tmp_path / "out")
    assert kept.bracket == first.bracket and kept.warnings[-1].code == "bound-kept"
    assert main([*coarse, "--overwrite"]) == 0
    assert capsys.readouterr().out.splitlines()[0] == out.splitlines()[0]
    assert held(tmp_path / "out").lower < first.lower


def test_an_interrupted_rerun_loses_nothing(site, tight, tmp_path):
    def interrupt(entry):
        raise KeyboardInterrupt

    tight.save(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        fela.bounds(site, out=tmp_path, progress=interrupt, **LOOSE)
    assert held(tmp_path).bracket == tight.bracket and (tmp_path / "stress.vtu").exists()


def test_a_run_keeps_what_another_saves_meanwhile(site, tight, loose, tmp_path):
    found = fela.bounds(site, out=tmp_path, progress=lambda _: tight.save(tmp_path), **LOOSE)
    assert found.bracket == loose.bracket and held(tmp_path).bracket == tight.bracket


def test_each_end_is_kept_by_itself_from_blocks_of_different_size(site, tight, loose, tmp_path):
    wide = fela.bounds(build_model(site, 100, scale=2.0), steps=0)
    loose.save(tmp_path)
    certified_result(site, wide.problem, wide.stress).save(tmp_path)
    assert held(tmp_path).bracket == (wide.lower, loose.upper)
    merged = certified_result(site, tight.problem, tight.velocity).save(tmp_path)
    assert held(tmp_path).bracket == merged.bracket == (wide.lower, tight.upper)
    assert merged.certified and merged.domain == "half-space"
    assert "open-end" not in codes_of(merged.warnings)
    assert 0.9 < held(tmp_path).to_pyvista("stress")["closeness_to_yield"].max() <= 1
    assert len(list(tmp_path.glob("*.npz"))) == 4


def test_a_field_is_certified_only_for_its_own_case(trench, tight):
    with pytest.raises(fela.InputError, match="not that of the case"):
        certified_result(trench(depth=5.0, cohesion=5.0), tight.problem, tight.stress)
    doubled = replace(tight.stress, coefficients=2 * tight.stress.coefficients)
    with pytest.raises(fela.AnalysisError, match="equilibrium"):
        certified_result(tight.case, tight.problem, doubled)


@pytest.mark.parametrize("fault", ["claim", "file"])
def test_a_saved_bound_that_does_not_verify_is_not_kept(site, tight, loose, tmp_path, fault):
    tight.save(tmp_path)
    data = read(tmp_path)
    if fault == "claim":
        data["lower"] = data["proofs"][0]["bound"] = data["upper"]
        forge(tmp_path, data)
    else:
        (tmp_path / data["files"]["stress"]).unlink()
    rerun = fela.bounds(site, out=tmp_path, **LOOSE)
    assert held(tmp_path).bracket == (loose.lower, tight.upper)
    assert "bound-discarded" in codes_of(rerun.warnings)


def test_a_result_that_is_not_proved_does_not_enter_a_folder(tight, loose, tmp_path):
    tight.save(tmp_path)
    with pytest.raises(fela.AnalysisError, match="left as it is"):
        replace(loose, lower=tight.upper, main_proofs=()).save(tmp_path)
    assert held(tmp_path).bracket == tight.bracket


def test_a_folder_of_format_1_keeps_its_tighter_bound(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "old")
    old = fela.load_result(folder)
    new = fela.bounds(old.case, out=folder, **LOOSE)
    assert new.lower < old.lower or new.upper > old.upper
    assert held(folder).bracket == (max(old.lower, new.lower), min(old.upper, new.upper))
    assert read(folder)["format"] == 3 and read(folder)["history"][0] == old.history[0]


def test_an_own_mesh_is_known_again_without_its_path(tmp_path, monkeypatch):
    case, out = write_wall(tmp_path / "secret-project"), tmp_path / "out"
    first = fela.bounds(fela.load_case(case), elements=60, steps=0, out=out)
    assert main(["report", str(out), "--no-pictures"]) == 0
    assert not any(b"secret-project" in path.read_bytes() for path in out.iterdir())

    monkeypatch.chdir(case.parent.rename(tmp_path / "moved"))
    rerun = fela.bounds(fela.load_case("wall.toml"), out=out, **LOOSE)
    assert rerun.elements != first.elements
    assert held(out).bracket == (max(first.lower, rerun.lower), min(first.upper, rerun.upper))
    assert held(out).case.mesh.file.is_file()

    Path("box.geo").write_text(BOX.replace("H = 5", "H = 5.01"))
    with pytest.raises(fela.InputError, match="another shape"):
        fela.bounds(fela.load_case("wall.toml"), out=out, **LOOSE)


def test_a_soil_table_is_named_without_its_folder(tmp_path):
    table = tmp_path / "secret project" / "soils.csv"
    table.parent.mkdir()
    table.write_text("bottom,unit_weight,cohesion,friction_angle,shade\n9,18,30,0,grey\n")
    case = fela.case_from_dict(
        {"trench": {"depth": 5, "width": 1}, "ground": {"table": str(table)}}
    )
    fela.bounds(case, out=tmp_path / "out", **LOOSE)
    assert held(tmp_path / "out").warnings[0].values["file"] == "soils.csv"
    assert "secret" not in (tmp_path / "out" / "result.json").read_text()
