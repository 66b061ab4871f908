"""No method passes over a weak layer in silence."""

import pytest

import analytic
from analytic.notices import codes_of
from analytic.site import Excavation, Layer, Seam, Site, Slurry, Trench
from analytic.slope.analysis import bishop_circle
from analytic.slope.section import sections

ACADS_3A = {
    "surface": [(20, 27.75), (43, 27.75), (67.5, 40), (84, 40)],
    "base_depth": 20,
    "layers": [(13, 18.84, 28.5, 20), (13.5, 18.84, 0, 10), (20, 18.84, 28.5, 20)],
}
CRUST = [
    Layer(bottom=22, unit_weight=18, cohesion=80, friction_angle=0),
    Layer(bottom=60, unit_weight=18, cohesion=15, friction_angle=0),
]


def test_the_search_follows_a_weak_layer_by_itself(site):
    """The referees' F is 1.26. The best of all polylines lies a few per cent under it."""
    found = analytic.spencer(site(**ACADS_3A), slices=24)
    assert found.circle is None
    assert 0.95 * 1.26 < found.safety_factor < 1.26
    on_circles = analytic.bishop(site(**ACADS_3A), slices=24)
    assert on_circles.safety_factor > 1.45
    assert on_circles.warnings[0].code == "non-circular-lower"
    assert on_circles.warnings[0].values["non_circular"] == pytest.approx(found.safety_factor)


@pytest.mark.parametrize(
    ("lower", "base", "layered"),
    [((17, 10, 25), None, False), ((20, 9, 25), None, True), ((20, 9, 25), 12, False)],
)
def test_only_a_change_of_strength_above_the_base_is_layering(site, lower, base, layered):
    case = site(layers=[(12, 20, 10, 25), (30, *lower)], base_depth=base)
    assert sections(case)[0].is_layered == layered


@pytest.mark.parametrize("top", [22, 800])
def test_the_search_reaches_a_deep_soft_layer(site, top):
    case = site(layers=[(top, 20, 60, 0), (3 * top, 20, 12, 0)], height=5, angle=45)
    assert 5.52 * 12 / 100 < bishop_circle(case).factor < 1.144


def test_layers_and_a_seam_under_the_base_are_named(site):
    seam = Seam(top=[(0, -9), (30, -7)], thickness=1, cohesion=0, friction_angle=9)
    case = site(layers=[(15, 20, 10, 25), (30, 20, 2, 5)], base_depth=15, seam=seam)
    layers, seam = analytic.log_spiral(case).notes
    assert (layers.code, layers.values["number"]) == ("base-replaces-layers", 2)
    assert seam.code == "seam-outside-ground"


@pytest.mark.parametrize("method", ["terzaghi", "bjerrum-eide", "heave-bearing-smooth"])
def test_a_heave_formula_warns_of_a_soft_layer_beyond_its_reach(method):
    def warnings(layers):
        site = Site(layers=layers, excavation=Excavation(depth=10, width=12))
        return [(w.code, w.values) for w in analytic.evaluate(site, method)[method].warnings]

    assert warnings(CRUST) == [("weak-layer-not-reached", {"depth": 22})]
    assert not warnings(CRUST[:1])


@pytest.mark.parametrize(("depth", "warned"), [(21, True), (10, False)])
def test_a_trench_method_warns_of_a_soft_layer_under_the_floor(depth, warned):
    site = Site(layers=CRUST, trench=Trench(depth=depth, width=1), slurry=Slurry(unit_weight=11))
    assert ("weak-layer-under-floor" in codes_of(analytic.slices_2d(site).warnings)) == warned


def test_a_spurious_root_is_no_critical_circle(site):
    layers = [(9.33, 19, 37.2, 15), (9.52, 19, 22.5, 30), (25, 19, 24.2, 0)]
    case = site(layers=layers, base_depth=25)
    found = analytic.spencer(case, search="circle")
    assert found.safety_factor == pytest.approx(bishop_circle(case).factor, rel=0.03)
    assert found.warnings[0].code == "circles-miss-weak-layer"
