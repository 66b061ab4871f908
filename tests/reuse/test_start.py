"""Starting on the meshes of a similar case."""

from dataclasses import replace

import numpy as np
import pytest

import fela
from analytic.site import Footing, Layer, Patch, Site, Slope, Surcharge, Trench, Water
from fela.audit import check_model
from fela.geometry import build_model
from fela.model.split import find_edges, split_edges
from fela.refine.transfer import MismatchError, Transfer, check_fits
from fela.studies.sweeps.warm import UNUSED_START_CODES
from tests.reuse.conftest import LOW, changed


def test_a_neighbour_keeps_the_gap_on_stretched_meshes(refined, site, tmp_path):
    deeper = replace(changed(site, 1, cohesion=14, bottom=3.4), trench=Trench(depth=9, width=0.8))
    warm = fela.bounds(deeper, start=refined, elements=40, steps=0, out=tmp_path, **LOW)
    cold = fela.bounds(deeper, elements=40, steps=0, **LOW)
    assert warm.elements == refined.elements and warm.warnings == cold.warnings
    assert cold.lower < warm.lower <= warm.upper < cold.upper
    assert warm.gap_percent < 1.5 * refined.gap_percent
    assert fela.verify(tmp_path).ok


def test_a_panel_that_only_just_met_the_gap_is_moved_before_it_is_solved(site):
    panel = replace(site, trench=replace(site.trench, length=4))
    first = fela.bounds(panel, elements=100, steps=0, **LOW)
    stronger, gap = changed(panel, 2, cohesion=27), first.gap_percent
    plain = fela.bounds(stronger, start=first, elements=100, steps=0, **LOW)
    moved = fela.bounds(stronger, start=first, elements=100, gap=gap, **LOW)
    assert moved.certified and moved.history[0]["gap_percent"] < 0.95 * plain.gap_percent


def test_meshes_that_do_not_fit_are_left_with_a_note(refined, site):
    walled = replace(site, trench=replace(site.trench, guide_wall_depth=1))
    result = fela.bounds(walled, start=refined, elements=20, steps=0, **LOW)
    assert result.certified and result.warnings[-1].code in UNUSED_START_CODES


def test_another_mechanism_is_still_found(refined, site):
    """A vertical cut of height H in the weak crust alone has F = 3.776·c/(γH)."""
    weak = replace(changed(site, 1, cohesion=2), slurry=replace(site.slurry, unit_weight=1e-9))
    result = fela.bounds(changed(weak, 2, cohesion=200), start=refined, elements=40, gap=4, **LOW)
    assert refined.mechanism["depth"] > 7 and result.mechanism["depth"] == pytest.approx(3, rel=0.1)
    assert result.lower < 3.776 * 2 / (18 * 3) < result.upper and result.gap_percent <= 4


def random_site(kind, rng):
    def near(value):
        return value * rng.uniform(0.88, 1.12)

    layers = [
        Layer(bottom=near(bottom), unit_weight=near(18), cohesion=near(20), friction_angle=near(20))
        for bottom in (3, 60)
    ]
    patch = Patch(pressure=50, x=(near(2), near(4)))
    parts = {
        "section": {
            "trench": Trench(depth=near(10), width=near(1), guide_wall_depth=near(1)),
            "surcharge": Surcharge(patches=(patch,)),
            "water": Water(depth=near(5)),
        },
        "panel": {"trench": Trench(depth=near(10), width=near(1), length=near(5))},
        "footing": {"footing": Footing(width=near(2), pressure=100)},
        "slope": {"slope": Slope(height=near(8), angle=near(35), base_depth=near(20))},
    }
    return Site(layers=layers, **parts[kind])


@pytest.mark.parametrize("kind", ["section", "panel", "footing", "slope"])
def test_a_carried_mesh_passes_the_audit_of_the_new_case(kind):
    rng = np.random.default_rng(16)
    before, after = random_site(kind, rng), random_site(kind, rng)
    old, new = build_model(before), build_model(after)
    ends = find_edges(old.mesh).ends
    transfer = Transfer(old, new)
    carried = transfer.carried(split_edges(old.mesh, rng.permutation(ends)[: len(ends) // 10]))
    check_fits(replace(new, mesh=transfer.first), carried)
    assert check_model(fela.Case(site=after), replace(new, mesh=carried)) == []
    with pytest.raises(MismatchError):
        check_fits(old, carried)


def test_layers_that_become_equal_keep_their_mesh(site):
    old, new = build_model(site), build_model(changed(site, 1, cohesion=25, unit_weight=19))
    assert len(new.soils) == 1
    check_fits(new, Transfer(old, new).carried(old.mesh))
