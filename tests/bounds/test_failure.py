"""A result says what fails, and whether that is the structure at all."""

from math import radians, tan

import pytest

import fela
from analytic.notices import codes_of
from fela.output.reports.conclusion import conclusion, failure_sentence
from fela.text.failure_wording import load_names

QUICK = {"elements": 120, "steps": 0, "stress_degree": 1, "velocity_degree": 2}
CLAY = fela.Layer(bottom=30, unit_weight=18, cohesion=20, friction_angle=0)


def trench_with(*patches, slurry=17.0, length=None):
    return fela.Site(
        trench=fela.Trench(depth=6, width=0.8, length=length),
        slurry=fela.Slurry(unit_weight=slurry),
        layers=(CLAY,),
        surcharge=fela.Surcharge(patches=patches),
    )


def test_a_far_patch_fails_by_prandtls_mechanism_and_not_into_the_trench(tmp_path):
    light, heavy = fela.Patch(pressure=5, x=(-9, -8)), fela.Patch(pressure=200, x=(12, 13))
    result = fela.bounds(trench_with(light, heavy), **QUICK)
    failure = result.failure
    assert (failure["kind"], failure["loads"]) == ("load", ["surcharge.patches.2"])
    assert failure["is_local"] and failure["reaches_opening"] is False
    assert 9 < failure["box"][0][0] < 12.5 < failure["box"][0][1] < 16
    assert failure["thickness"] < 2  # Prandtl's is 0.71 widths
    assert "local-failure" in codes_of(result.warnings)

    assert "under patch 2, and not the trench" in str(result).splitlines()[0]
    assert conclusion(result).sentence.startswith("The ground under patch 2 collapses")
    assert "does not reach the trench" in failure_sentence(result)
    result.save(tmp_path / "far")
    assert fela.verify(tmp_path / "far").ok


def test_a_local_failure_that_is_proved_safe_proves_the_trench_safe():
    result = fela.bounds(trench_with(fela.Patch(pressure=50, x=(12, 13))), **QUICK)
    assert result.failure["is_local"]
    assert conclusion(result).sentence.startswith("The trench stands")


@pytest.mark.parametrize("length", [None, 6])
def test_a_near_patch_goes_into_the_trench(length):
    patch = fela.Patch(pressure=15, x=(1, 3), y=length and (-3, 3))
    result = fela.bounds(trench_with(patch, slurry=1.0, length=length), **QUICK)
    failure = result.failure
    assert (failure["kind"], failure["loads"]) == ("opening", ["surcharge.patches.1"])
    assert failure["reaches_opening"] and not failure["is_local"]
    assert failure["depths"][0] < 2 and failure["depths"][1] == pytest.approx(6, abs=0.5)
    assert "local-failure" not in codes_of(result.warnings)


def test_sand_slides_as_a_skin_and_clay_as_a_deep_slip():
    slope = fela.Slope(height=10, angle=25, base_depth=15)
    sand = fela.Layer(bottom=15, unit_weight=18, cohesion=0, friction_angle=33)
    skin = fela.bounds(fela.Site(slope=slope, layers=(sand,)), gap=1, elements=150)
    assert skin.lower <= tan(radians(33)) / tan(radians(25)) <= skin.upper
    assert skin.failure["kind"] == "skin" and "shallow skin" in str(skin).splitlines()[0]
    assert "[crust]" in next(n for n in skin.notices if n.code == "local-failure")

    deep = fela.bounds(fela.Site(slope=slope, layers=(CLAY,)), **QUICK).failure
    assert deep["kind"] == "slip" and not deep["is_local"] and deep["thickness"] > 8


def test_the_floor_of_a_pit_heaves():
    pit = fela.Excavation(depth=6, width=8)
    result = fela.bounds(fela.Site(excavation=pit, layers=(CLAY,)), **QUICK)
    assert result.failure["depths"] == [6, 6] and "through its floor" in str(result)


def test_loads_are_named_by_their_numbers():
    assert load_names(["slope.loads.3"]) == "load 3"
    assert load_names([f"surcharge.patches.{n}" for n in (1, 2, 10)]) == "patches 1, 2 and 10"
