import numpy as np
import pytest

from analytic.errors import InputError
from analytic.site import Layer, Patch, Site, Slurry, Surcharge, Trench, Water
from fela.geometry import build_model

CLAY = Layer(bottom=40, unit_weight=18.5, cohesion=20, friction_angle=0)


def vaterland(length=5.0, **changes):
    trench = Trench(depth=20, width=1, length=length)
    return Site(
        **{"layers": (CLAY,), "trench": trench, "slurry": Slurry(unit_weight=8.5)} | changes
    )


def random_site(seed):
    rng = np.random.default_rng(seed)
    depth, width = rng.uniform(3, 60), rng.uniform(0.5, 3)
    length = rng.uniform(2, 30) if seed % 2 else None
    layers = [
        Layer(
            bottom=bottom,
            unit_weight=rng.uniform(15, 21),
            cohesion=rng.uniform(0, 40),
            cohesion_gradient=rng.choice([0, 1.5]),
            friction_angle=rng.uniform(1, 35),
            water=str(rng.choice(["separate", "combined"])),
        )
        for bottom in np.unique(rng.uniform(0.1, 2.5 * depth, rng.integers(1, 7)).round(1))
    ]
    patches = []
    for _ in range(rng.integers(0, 3)):
        x, y = width / 2 + rng.choice([0, rng.uniform(0, 5)]), rng.uniform(-6, 3)
        across = tuple(sorted(rng.choice([-1, 1]) * np.array([x, x + rng.uniform(1, 6)])))
        along = None if length is None else (y, y + rng.uniform(1, 6))
        patches.append(Patch(pressure=rng.uniform(10, 90), x=across, y=along))
    return Site(
        layers=layers,
        trench=Trench(
            depth=depth, width=width, length=length, guide_wall_depth=rng.choice([0, 1.5])
        ),
        slurry=Slurry(unit_weight=11, depth=rng.choice([0, 0.5, 2])),
        water=Water(depth=rng.choice([0, 2, rng.uniform(0, depth)])),
        surcharge=Surcharge(pressure=rng.choice([0, 10]), patches=patches),
    )


def total(pressures, point):
    return sum(pressure.field.at(point) for pressure in pressures)


@pytest.mark.parametrize("seed", range(10))
def test_volume_and_loads_are_exact(seed, measure):
    site = random_site(seed)
    trench, slurry, model = site.trench, site.slurry, build_model(site)
    measured, copies = measure(model), 2 ** len(model.mirrors)
    box, opening = np.ptp(model.mesh.points, axis=0), trench.width * (trench.length or 1)
    assert copies * measured.volume == pytest.approx(copies * box.prod() - opening * trench.depth)

    perimeter = 2 * (trench.width + trench.length) if trench.length else 2
    wet = trench.depth - max(slurry.depth, trench.guide_wall_depth)
    assert copies * measured.area("slurry face") == pytest.approx(perimeter * wet + opening)
    assert copies * measured.area("guide wall") == pytest.approx(
        perimeter * trench.guide_wall_depth
    )
    slurry_weight = slurry.unit_weight * opening * (trench.depth - slurry.depth)
    assert -copies * measured.surface_force("slurry")[-1] == pytest.approx(slurry_weight)

    load = site.surcharge.pressure * (copies * box[:-1].prod() - opening)
    assert -copies * measured.surface_force("dead")[-1] == pytest.approx(load)
    load = sum(p.pressure * np.ptp(p.x) * np.ptp(p.y or (0, 1)) for p in site.surcharge.patches)
    assert -copies * measured.surface_force("live")[-1] == pytest.approx(load)


@pytest.mark.parametrize("seed", range(3))
def test_every_cell_and_stratum_holds_the_soil_of_its_depth(seed, measure):
    site = random_site(seed)
    model = build_model(site)
    tops = np.array([0, *(layer.bottom for layer in site.layers[:-1])])
    thickness, weights = np.diff([*tops, np.inf]), [layer.unit_weight for layer in site.layers]
    assert model.strata[0].top == model.mesh.points[:, -1].min()
    under = [(s.soil, [np.full(model.mesh.dim, s.top - 1e-6)]) for s in model.strata]
    for soil, points in [*list(measure(model).cells())[::5], *under]:
        for point in points:
            depth = -point[-1]
            number = np.searchsorted(tops, depth) - 1
            layer = site.layers[number]
            assert soil.friction_angle == layer.friction_angle
            found = soil.cohesion.at(point), total(soil.pore_pressures, point)
            assert [*found, total(soil.overburden, point)] == pytest.approx(
                [
                    layer.cohesion + layer.cohesion_gradient * (depth - tops[number]),
                    9.81 * max(depth - site.water.depth, 0) * (layer.water == "separate"),
                    site.surcharge.pressure + np.clip(depth - tops, 0, thickness) @ weights,
                ],
                abs=1e-8,  # depths are taken to 12 digits
            )


def test_splitting_a_layer_leaves_the_mesh_alone():
    upper = Layer(bottom=7, unit_weight=18.5, cohesion=20, friction_angle=0, name="upper")
    whole, split = build_model(vaterland()), build_model(vaterland(layers=(upper, CLAY)))
    assert np.array_equal(whole.mesh.corners, split.mesh.corners)


@pytest.mark.parametrize(
    ("ranges", "mirrors"),
    [
        ([], (0, 1)),
        ([((2, 4), (-1, 1))], (1,)),
        ([((2, 4), (0, 1)), ((-4, -2), (0, 1))], (0,)),
        ([((2, 4), (0, 1))], ()),
    ],
)
def test_symmetry_follows_the_patches(ranges, mirrors):
    patches = [Patch(pressure=30, x=x, y=y) for x, y in ranges]
    assert build_model(vaterland(surcharge=Surcharge(patches=patches))).mirrors == mirrors


@pytest.mark.parametrize(("length", "elements"), [(5, 200), (5, 1400), (None, 60), (None, 900)])
def test_about_the_elements_asked_for(length, elements, measure):
    model = build_model(vaterland(length), elements)
    measure(model)
    assert len(model.mesh.cells) == pytest.approx(elements, rel=0.2)


def test_scale_enlarges_the_block():
    small, large = (np.ptp(build_model(vaterland(), scale=s).mesh.points, axis=0) for s in (1, 2))
    assert (large > 1.3 * small).all()


@pytest.mark.parametrize("options", [{"elements": 0}, {"scale": -1}, {"scale": float("nan")}])
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        build_model(vaterland(), **options)


@pytest.mark.parametrize("length", [None, 6])
def test_the_mesh_is_fine_at_a_shallow_weak_layer(length):
    fill = Layer(bottom=2, unit_weight=18, cohesion=1, friction_angle=8)
    stiff = Layer(bottom=40, unit_weight=19, cohesion=150, friction_angle=20)
    mesh = build_model(vaterland(length, layers=(fill, stiff))).mesh
    on_face = mesh.points[(mesh.points[:, 0] == 0.5) & (mesh.points[:, -1] > -2)]
    assert len(np.unique(on_face[:, -1])) >= 2  # the surface, and a level inside the fill


def test_rounding_in_a_depth_leaves_no_sliver(measure):
    upper = Layer(
        bottom=float(np.cumsum([0.2] * 100)[-1]), unit_weight=17, cohesion=15, friction_angle=0
    )
    assert upper.bottom != 20
    measure(build_model(vaterland(layers=(upper, CLAY))))
