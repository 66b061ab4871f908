"""Fits of own methods to brackets whose truth is known."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fela
from analytic.notices import codes_of
from fela.studies import Record
from validation.datasets.sites import points

POINTS = points(30, seed=3)
LENGTHS = np.array([point.case.site.trench.length for point in POINTS])
NOISE = np.random.default_rng(1).normal(1, 0.03, len(POINTS))


def bracketed(truths):
    proved = {"status": "ok", "quantity": "safety-factor", "certified": True}
    return [
        Record(name=point.name, case=point.case, lower=0.96 * f, upper=1.04 * f, **proved)
        for point, f in zip(POINTS, truths, strict=False)
    ]


def power(site, a=1.0, b=0.0):
    return a * site.trench.length**b


def test_one_factor_has_closed_forms_and_costs_four_calls_a_case():
    calls = []

    def mine(site, a):
        calls.append(a)
        return a * site.trench.length

    fit = fela.fit(mine, bracketed(0.3 * LENGTHS * NOISE), start={"a": 1}, folds=30)
    share = 1 / (0.3 * NOISE)
    assert fit.best["a"] == approx(share.sum() / (share @ share))
    assert fit.safe["a"] == approx(0.96 * 0.3 * NOISE.min())
    left_out = (share.sum() - share) / (share @ share - share**2) * share - 1
    errors = fit.errors
    assert errors["best_cross_validated"]["rms_percent"] == approx(
        100 * math.sqrt(np.mean(left_out**2)), rel=1e-4
    )
    assert errors["safe"]["safe"] == 30 and errors["safe_cross_validated"]["safe"] == 29
    assert len(calls) == 4 * 30 and not fit.warnings


@pytest.mark.parametrize("start", [None, {"a": 40, "b": 1}, {"a": 0.01, "b": -2}])
def test_a_power_law_is_found_again(start):
    fit = fela.fit(power, bracketed(4 * LENGTHS**-0.6), start)
    assert fit.best == approx({"a": 4, "b": -0.6}, rel=1e-4)
    assert fit.safe == approx({"a": 4 * 0.96, "b": -0.6}, rel=1e-3)


def test_the_safe_fit_touches_the_lower_bounds_and_passes_none():
    records = bracketed(4 * LENGTHS**-0.6 * NOISE)
    fit = fela.fit(power, records)
    rows = fela.compare(records, methods=[fit.method("safe")]).rows()
    assert {row["verdict"] for row in rows} == {"safe"}
    assert min(row["percent"] for row in rows) < 0.01
    assert fit.errors["best"]["rms_percent"] < fit.errors["best_cross_validated"]["rms_percent"]
    assert list(fit.to_dataframe()["trench.length"]) == list(LENGTHS)


def test_a_row_that_fails_is_lost_alone():
    def mine(site, a=1.0):
        number = [point.case.site for point in POINTS].index(site)
        failing = {0: True, 1: a > 1.5, 2: a < 1.2}.get(number)
        return math.sqrt(-1 if failing else 1) * a if number != 3 else math.inf

    records = bracketed([2.0] * 12)
    records[4] = replace(records[4], certified=False)
    fit = fela.fit(mine, records)
    assert fit.best["a"] == approx(2) and len(fit.records) == 8
    assert sorted(fit.skipped) == ["site 000", "site 001", "site 003", "site 004"]
    assert "ValueError" in fit.skipped["site 001"] and "skipped 4 of 12" in repr(fit)
    assert len(fit.rows()) == 12


def test_it_says_what_it_could_not_do():
    records = bracketed([2.0] * 6)
    fit = fela.fit(lambda site, a=1.0, b=1.0, c=1.0: 3 + (a * b) ** 2, records)
    assert fit.safe is None and "no-safe-constants" in codes_of(fit.warnings)
    fit = fela.fit(lambda site, a=1.0, b=1.0: a * b, records)
    assert [each.values for each in fit.warnings] == [{"constants": ["a", "b"]}]
    assert fela.fit(lambda site: 2.2, records, {}).errors["best"]["mean_percent"] == approx(10)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("wedge-3d", {}, "expected a function"),
        (power, {"start": {"c": 1}}, "start: does not suit power"),
        (power, {"start": {"a": math.nan}}, "start: a"),
        (power, {"folds": 1}, "folds"),
        (power, {"strat": {}}, "strat: not an option"),
        (lambda site, a=1.0: site.depth, {}, "0 of 6 can be fitted.*AttributeError"),
    ],
)
def test_bad_arguments_are_explained(method, arguments, message):
    with pytest.raises(fela.InputError, match=message):
        fela.fit(method, bracketed([2.0] * 6), **arguments)
