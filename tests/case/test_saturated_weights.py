"""A saturated unit weight gives what two layers, parted by hand at the water table, give."""

import numpy as np
import pytest

import analytic
import fela
from analytic.site.saturation import layers_by_weight
from fela.geometry import build_model

SOIL = {"unit_weight": 16, "cohesion": 10, "friction_angle": 25, "cohesion_gradient": 1}
WET = SOIL | {"bottom": 30, "saturated_unit_weight": 21}
BY_HAND = [SOIL | {"bottom": 3}, SOIL | {"bottom": 30, "unit_weight": 21, "cohesion": 13}]
SLOPE = {"height": 8, "angle": 30, "base_depth": 12}
WATER = {"water": {"depth": 3}}


def case(layers, **sections):
    return fela.case_from_dict({"layers": layers, **sections})


def weights(case):
    return [(layer.name, layer.bottom, layer.unit_weight) for layer in layers_by_weight(case.site)]


@pytest.mark.parametrize(
    ("sections", "method"),
    [
        ({"trench": {"depth": 9, "width": 1}, **WATER}, "wedge-2d"),
        ({"excavation": {"depth": 6, "width": 9, "embedment": 4}, **WATER}, "floor-uplift"),
        ({"slope": SLOPE, **WATER}, "fellenius"),
        ({"slope": SLOPE | {"pond_depth": 3, "drawdown": 2}}, "fellenius"),
    ],
)
def test_methods_and_models_weigh_each_side_of_the_water_table(sections, method):
    cases = case([WET], **sections), case(BY_HAND, **sections)
    found, expected = (analytic.evaluate(c.site, method)[method].safety_factor for c in cases)
    assert found == pytest.approx(expected, rel=1e-9)
    model = build_model(cases[0], elements=60)
    depths = model.mesh.points[:, -1].max() - model.mesh.corners[..., -1].mean(axis=1)
    by_soil = np.array([-soil.body_forces[0].vector[-1] for soil in model.soils])
    assert by_soil[model.mesh.regions].tolist() == np.where(depths > 3, 21, 16).tolist()
    assert {soil.name for soil in model.soils} == {"layer 1"}


def test_a_sweep_moves_the_change_of_weight_with_the_water():
    base = case([WET | {"bottom": 5}, WET | {"bottom": 9}], footing={"width": 2}, **WATER)
    points = fela.vary(base, {"water.depth": [0, 2, 5, 12], "layers.2.cohesion": [7]})
    assert [weights(point.case) for point in points] == [
        [("layer 1", 5, 21), ("layer 2", 9, 21)],
        [("layer 1", 2, 16), ("layer 1", 5, 21), ("layer 2", 9, 21)],
        [("layer 1", 5, 16), ("layer 2", 9, 21)],
        [("layer 1", 5, 16), ("layer 2", 12, 16), ("layer 2", 24, 21)],
    ]
    assert [layer.cohesion for layer in points[1].case.site.layers] == [10, 7]


def test_a_layer_clear_of_a_sloping_line_has_one_weight_and_ru_gives_no_line():
    slope = SLOPE | {"phreatic": [[0, 0], [14, 5]]}
    clear = [WET | {"bottom": 3}, SOIL | {"bottom": 8}, WET]
    assert [weight for *_, weight in weights(case(clear, slope=slope))] == [16, 16, 21]
    with pytest.raises(fela.InputError, match="layer 1: saturated_unit_weight .*ru gives none"):
        case([WET], slope=SLOPE | {"ru": 0.2})
