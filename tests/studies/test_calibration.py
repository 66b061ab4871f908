import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import analytic
from analytic.notices import codes_of
from fela import InputError
from fela.cli import main
from fela.studies import calibrate
from fela.studies.calibration.family import UNIFORM_CLAY
from validation.projects import project_case


def wedge_with(ratio):
    """F of a full trench in clay by equation 17 of Huang et al., with L* = ratio(L/H, B/L)·L."""

    def truth(site):
        depth, length, soil = site.trench.depth, site.trench.length, site.layers[0]
        slenderness = depth / (length * ratio(length / depth, site.trench.width / length))
        number = minimize_scalar(
            lambda angle: 4 * (1 + slenderness * math.cos(angle)) / math.sin(2 * angle),
            bounds=(0.1, 1.57),
            options={"xatol": 1e-9},
        ).fun
        return number * soil.cohesion / ((soil.unit_weight - site.slurry.unit_weight) * depth)

    return truth


def test_recovers_a_known_exponent(stand_in):
    bounds = stand_in(wedge_with(lambda x, _: min(x, 1) ** -0.31))
    found = calibrate(ratios=[0.1, 0.25, 0.5, 1, 2], workers=0, evaluate=bounds)
    assert found.exponent.best == pytest.approx(-0.31, abs=1e-6)
    assert -0.35 < found.exponent.lower < -0.315 < -0.305 < found.exponent.upper < -0.27
    assert found.residuals["exponent"].summary()["rms_percent"] < 1e-4
    assert found.residuals["paper"].summary()["safe"] == 3  # its L* is longer wherever L < H


def test_recovers_a_power_law_that_is_free_at_one(stand_in):
    bounds = stand_in(wedge_with(lambda x, y: 1.4 * x**-0.2 * y**0.1))
    found = calibrate(ratios=[0.2, 0.5, 1], width_ratios=[0.1, 0.3], workers=0, evaluate=bounds)
    expected = [[math.log(1.4), 0.1], [-0.2, 0]]
    np.testing.assert_allclose(found.best.coefficients, expected, atol=1e-6)
    printed = repr(found)
    assert found.best.formula in printed and "0.0% rms" in printed and len(printed) < 500


def test_recovers_a_length_that_grows_without_limit(stand_in):
    bounds = stand_in(wedge_with(lambda x, _: 1 / (x**0.2 / 1.3 - 0.12 * x)))
    found = calibrate(ratios=[0.1, 0.3, 1, 2, 4], workers=0, evaluate=bounds)
    assert found.best.offset == 0.12
    assert found.residuals["best"].summary()["rms_percent"] < 1e-4
    long = replace(UNIFORM_CLAY, trench=replace(UNIFORM_CLAY.trench, length=400))
    wedge = analytic.equivalent_wedge(long, relation=found.best)
    assert wedge.safety_factor == pytest.approx(0.4)
    assert "relation-infinite" in codes_of(wedge.warnings)


@pytest.mark.parametrize("seed", range(2))
def test_safe_fit_is_under_every_lower_bound_and_touches_one(stand_in, seed):
    random = np.random.default_rng(seed)
    bounds = stand_in(wedge_with(lambda x, _: 1.5 * x**-0.2 * random.uniform(0.85, 1.15)))
    found = calibrate(ratios=np.geomspace(0.05, 2, 7), workers=0, evaluate=bounds)
    shares = [
        analytic.equivalent_wedge(shape.site, relation=found.safe).safety_factor / shape.lower
        for shape in found.points
    ]
    assert 0.9999 < max(shares) <= 1
    between = np.geomspace(0.05, 2, 333)
    assert (found.safe.ratio(between, 0.2) > 0.999 * found.best.ratio(between, 0.2)).all()


def test_no_equivalent_length_under_the_plane_strain_limit(stand_in):
    numbers = {5: 9.0, 20: 5.8, 80: 4.05, 160: 3.9}
    bounds = stand_in(lambda site: numbers[site.trench.length] / 10)
    found = calibrate(ratios=[0.25, 1, 4, 8], workers=0, evaluate=bounds)
    *_, near, under = found.to_dict()["points"]
    assert near["lower"] == pytest.approx(4.05 * 0.98)
    assert near["ratio_at_lower"] is None
    assert near["ratio_at_middle"] > near["ratio_at_upper"] > 1
    assert near["note"] == "no L* at the lower bound: under the method's plane-strain limit, N = 4"
    assert under["ratio_at_upper"] is None
    assert (found.best.length_ratios, found.safe.length_ratios) == ((0.25, 4), (0.25, 1))


def test_slices_in_layered_ground(stand_in):
    def truth(site):
        longer = replace(site.trench, length=1.6 * site.trench.length)
        return analytic.slices_3d(replace(site, trench=longer)).safety_factor

    found = calibrate(
        project_case(1), ratios=[0.3], method="slices-3d", workers=0, evaluate=stand_in(truth)
    )
    (shape,) = found.points
    assert (shape.measure, shape.site.trench.width) == ("F", 1)
    applied = analytic.slices_3d(shape.site, relation=found.best)
    assert applied.equivalent_length == pytest.approx(1.6 * 0.3 * 18.1, rel=1e-5)
    assert not [code for code in codes_of(applied.warnings) if "relation" in code]


def test_uncertified_bounds_are_not_fitted(stand_in):
    found = calibrate(ratios=[0.5], workers=0, evaluate=stand_in(certified=False))
    assert (found.points, found.best, found.exponent) == ((), None, None)
    assert "not proved" in found.failed[0].message


@pytest.mark.parametrize(
    "options", [{"ratios": [-1]}, {"ratios": []}, {"method": "bishop"}, {"degree": 9}]
)
def test_bad_input_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        calibrate(**options)


def test_command_saves_a_relation_that_the_wedge_takes(stand_in, use_bounds, tmp_path, capsys):
    use_bounds(stand_in(wedge_with(lambda x, _: 1.5 * x**-0.2)))
    words = ["calibrate", "--ratios", "0.25,0.5,1", "--workers", "0", "--out", str(tmp_path)]
    assert main([*words, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert [point["length_ratio"] for point in data["points"]] == [0.25, 0.5, 1]
    assert data["exponent"]["lower"] < data["exponent"]["best"] < data["exponent"]["upper"]
    assert data == json.loads((tmp_path / "calibration.json").read_text())
    wedge = analytic.equivalent_wedge(UNIFORM_CLAY, relation=tmp_path / "relation.json")
    assert wedge.equivalent_length == pytest.approx(5 * 1.5 * 0.25**-0.2)
