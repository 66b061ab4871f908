"""L, T and outline panels, and finished neighbours: their keys, models, audit and bounds."""

import tomllib
from dataclasses import replace
from functools import cache
from math import radians, sqrt, tan

import numpy as np
import pytest

import fela
from analytic.site.snapping import snapped_site
from fela.audit import check_model
from fela.case.examples import example_text
from fela.geometry import build_model
from fela.model import basic_motions, moved_points, placed_images
from fela.structures import unused_input
from fela.text.failure_wording import failure_in_words
from tests.audit.mutations import mutants, relabelled, site_mutants

CLAY = {"bottom": 40, "unit_weight": 18, "su": 25}
L = {"shape": "L", "legs": [3.4, 3.4]}
T = {"shape": "T", "length": 3.6, "web": 2.4}
CLOSING = {"length": 6, "neighbours": [6, 6]}
ELL = [[0, 0], [3.4, 0], [3.4, 0.8], [0.8, 0.8], [0.8, 3.4], [0, 3.4]]
ZED = [[0, 0], [3, 0], [3, 2], [5.5, 2], [5.5, 2.8], [2.2, 2.8], [2.2, 0.8], [0, 0.8]]
COARSE = {"steps": 0, "stress_degree": 1, "velocity_degree": 2}


@pytest.fixture(autouse=True)
def no_slices(monkeypatch):
    """The slices only guide the mesh, and take longer than it does."""
    for module in "depths", "grading":
        name = f"fela.structures.trench.{module}.toe_factors"
        monkeypatch.setattr(name, lambda site, trench: (np.zeros(0), np.zeros(0)))


def case(trench, *patches, **tables):
    keys = {"depth": 8} | ({} if "outline" in trench else {"width": 0.8}) | trench
    data = {"trench": keys, "layers": [CLAY], "surcharge": {"patches": list(patches)}}
    return fela.case_from_dict(data | tables)


def patch(x, y, **keys):
    return {"pressure": 40, "x": x, "y": y} | keys


def moved(corners, degrees=0, shift=0, mirrored=False):
    places = (
        np.array(corners) @ [1, -1j if mirrored else 1j] * np.exp(1j * radians(degrees)) + shift
    )
    return {"outline": np.c_[places.real, places.imag].tolist()}


def regular(count):
    return [[np.cos(a), np.sin(a)] for a in np.arange(count) * 2 * np.pi / count]


def coarse_model(whole):
    return fela.structures.kind_of(whole.site).model(whole.site, whole.site.trench, 0.3, 1.0)


@pytest.mark.parametrize(
    ("trench", "message"),
    [
        ({"outline": [[0, 0], [2, 2], [2, 0], [0, 2]]}, r"outline crosses .* \(1, 1\)"),
        ({"outline": [[0, 0], [1, 1], [2, 2]]}, "outline has all its points on one line"),
        (L | {"legs": [3, 0.6]}, "legs: a leg of 0.6 m must be longer than the width"),
        (L | {"legs": [2, 4], "angle": 30}, "must be longer than 2.986 m"),
        (L | {"angle": 200}, "angle must be at most 180"),
        (L | {"length": 4}, 'length is for .* does not go with shape = "L"'),
        ({"shape": "L"}, "legs is missing"),
        ({"legs": [3, 3]}, 'legs is for shape = "L"'),
        (T | {"angle": 60}, 'angle is for shape = "L"'),
        (T | {"length": 0.8}, "length .* must be greater than the width"),
        (T | {"outline": ELL}, "either outline or shape"),
        ({"outline": ELL, "neighbours": [1, 0]}, "neighbours go on from the ends"),
        ({"neighbours": [1, 0]}, "neighbours need a length"),
        (CLOSING | {"neighbours": [1, -1]}, "neighbours must be at least 0"),
        (L | {"surface": [[4, 0], [6, 1]]}, "surface cannot be combined with shape"),
    ],
)
def test_keys_that_make_no_panel_are_refused(trench, message):
    with pytest.raises(fela.InputError, match=message):
        case(trench)


def test_a_patch_may_fill_the_inner_corner_but_not_cover_the_wall():
    assert case(L, patch([0.8, 3], [0.8, 3]))
    for trench, over, name in (
        (L, patch([-1, 4], [1, 2]), "open trench"),
        (L, patch([-9, 9], [-9, 9]), "open trench"),
        (T, patch([1, 2], [-0.1, 0.1]), "open trench"),
        (CLOSING, patch([-2, 2], [5, 6]), "finished neighbour 2"),
    ):
        with pytest.raises(fela.InputError, match=f"patch 1: .* lies over the {name}"):
            case(trench, over)
    with pytest.raises(fela.InputError, match="y is missing"):
        case(L, {"pressure": 40, "x": [4, 5]})


def test_a_width_beside_an_outline_is_named_unless_it_is_the_outlines():
    for width, codes in (0.8, []), (1.2, ["unused-width"]):
        assert [each.code for each in unused_input(case({"outline": ELL, "width": width}))] == codes


@pytest.mark.parametrize(
    ("trench", "patches", "area", "copies"),
    [
        (L, (), 4.8, 2),
        (L | {"angle": 135, "neighbours": [2, 0]}, (), 0.8 * (8.8 - 0.8 * tan(np.pi / 8)), 1),
        (T | {"neighbours": [3, 3]}, (), 9.6, 2),
        (CLOSING, (), 14.4, 4),
        (moved(ELL, 33, 1000 - 70j), (), 4.8, 2),
        (moved(regular(3), 10, 3), (), 3 * sqrt(3) / 4, 6),
        (moved(regular(12), 4, 2j), (), 3, 24),
        (L, [patch([1.5, 4], [1.5, 4])], 4.8, 2),
        (T, [patch([-4, -1], [0, 2], depth=2), patch([3, 4], [-1, 1], rigid=True)], 4.8, 1),
    ],
)
def test_the_mirror_images_make_the_whole_opening(trench, patches, area, copies):
    whole = case(trench, *patches)
    model = build_model(whole) if patches else coarse_model(whole)
    assert check_model(whole, model) == []
    floor = model.mesh.points[model.mesh.facets]
    floor = floor[(floor[..., 2] == -8).all(axis=1)]
    images = np.vstack([moved_points(floor, image) for image in placed_images(model)])
    sizes = np.abs(np.linalg.det(np.diff(images[..., :2], axis=1))) / 2
    assert (len(images) // len(floor), sizes.sum()) == (copies, pytest.approx(area))
    corners = np.array(whole.site.trench.plan)[:, None] - images[..., :2].reshape(-1, 2)
    assert np.linalg.norm(corners, axis=2).min(axis=1).max() < 1e-9


@pytest.mark.parametrize(
    ("trench", "corners"),
    [
        ({"length": 5}, [[0, 0], [2, 0], [5, 0], [5, 0.8], [0, 0.8]]),
        (L, ELL),
        ({"outline": ZED}, ZED),
    ],
)
def test_turning_shifting_or_mirroring_an_outline_keeps_its_mesh(trench, corners):
    def edges(keys):
        mesh = coarse_model(case(keys)).mesh
        return np.linalg.norm(mesh.corners[:, :, None] - mesh.corners[:, None], axis=3)

    random, expected = np.random.default_rng(1), edges(trench)
    for mirrored in False, True:
        degrees, x, y = random.uniform(-180, 180, 3)
        outline = moved(np.roll(corners, 2, axis=0), degrees, complex(x, y), mirrored)
        assert edges(outline) == pytest.approx(expected, abs=1e-9)


def test_rounded_corners_keep_their_symmetry():
    rounded = case({"outline": np.round(moved(ELL, 33)["outline"], 3).tolist()})
    site, (moves,) = snapped_site(rounded.site)
    assert moves.values["keys"] == ["trench.outline"] and moves.values["distances"][0] < 1e-3
    assert len(placed_images(coarse_model(fela.Case(site=site)))) == 2
    askew = case(
        {"outline": [*ELL[:3], [0.8, 0.8], [0.801, 3.4], ELL[5]]}, patch([0.803, 2], [1, 3])
    )
    site = snapped_site(askew.site)[0]
    assert site.trench.outline[4][0] == site.surcharge.patches[0].x[0] == 0.8


@cache
def corner_between_walls():
    whole = case(L | {"neighbours": [2, 2], "guide_wall_depth": 1}, slurry={"unit_weight": 11})
    return whole, coarse_model(whole)


def test_a_spoilt_model_fails_the_audit():
    (whole, model), random = corner_between_walls(), np.random.default_rng(0)
    (wall,) = model.structure.bodies
    loose = replace(model.structure, bodies=(replace(wall, motions=basic_motions(3)),))
    smooth = tuple(replace(side, roughness=0.0) for side in model.boundaries)
    spoilt = [*mutants(model, random), *site_mutants(model, random), *relabelled(model)]
    spoilt += [("loose", replace(model, structure=loose)), ("", replace(model, boundaries=smooth))]
    assert check_model(whole, model) == []
    assert [name for name, each in spoilt if not check_model(whole, each)] == []


@pytest.mark.parametrize(
    "change",
    [
        {"legs": (3.4, 3.5)},
        {"legs": (3.401, 3.401)},
        {"angle": 90.1},
        {"neighbours": (2, 0)},
        {"neighbours": (2.1, 2.1)},
        {"neighbours": (0, 0)},
        {"shape": "straight", "legs": None, "length": 6},
    ],
)
def test_the_model_of_another_panel_fails_the_audit(change):
    whole, model = corner_between_walls()
    site = whole.site.with_structure(replace(whole.site.trench, **change))
    assert check_model(fela.Case(site=site), model)


def test_a_plane_that_the_loads_lack_or_a_concave_block_fails_the_audit():
    model = coarse_model(case(L))
    hidden = case(L, patch([-3, -1], [1, 2]))  # it lies on the side that is not meshed
    assert any("not symmetric" in fault for fault in check_model(hidden, model))
    points = model.mesh.points.copy()
    along, across = points[:, :2] @ [1, 1], points[:, :2] @ [1, -1]
    points[:, :2] += (0.1 * np.abs(across) * (along > along.max() - 1e-6))[:, None]
    flared = replace(model, mesh=replace(model.mesh, points=points))
    assert "the block and its mirror images are not convex" in check_model(case(L), flared)


@pytest.mark.parametrize(
    ("trench", "low", "high"), [(L, 1.870, 1.951), (T, 1.977, 2.147), (CLOSING, 1.77, 1.99)]
)
def test_a_coarse_bracket_holds_that_of_a_mesh_drawn_by_hand(trench, low, high):
    ground = fela.case_from_dict(tomllib.loads(example_text("corner"))).site
    panel = fela.Trench(depth=18, width=0.8, guide_wall_depth=1.5, **trench)
    result = fela.bounds(coarse_model(fela.Case(site=ground.with_structure(panel))), **COARSE)
    assert 0.4 * low < result.lower < high and low < result.upper < 2 * high


def test_a_long_inner_corner_is_under_its_closed_form(tmp_path):
    """A tetrahedron slides off at γH/c = 6·tan(45° + φ/2). The legs here are 2·H long."""
    corner = [[0, 0], [20, 0], [20, 4], [4, 4], [4, 20], [0, 20]]
    result = fela.bounds(case(moved(corner, 90, 10)), quantity="gravity", elements=300, **COARSE)
    assert 1 < result.lower * 18 * 8 / 25 < result.upper * 18 * 8 / 25 < 6
    assert "through the inner corner at (6, 4)" in failure_in_words(result.failure)
    result.save(tmp_path / "corner")
    assert fela.verify(tmp_path / "corner").ok


@pytest.mark.parametrize("shape", [L, {"length": 6}], ids=["corner", "straight"])
def test_the_first_mesh_is_thinned_only_at_the_depths_that_stand(monkeypatch, shape):
    weak = fela.Layer(bottom=8, unit_weight=17, cohesion=15, friction_angle=0)
    firm = [
        fela.Layer(bottom=bottom, unit_weight=20, cohesion=3 * bottom, friction_angle=30)
        for bottom in (14, 22, 30, 60)
    ]
    trench = fela.Trench(depth=40, width=0.8, guide_wall_depth=1.5, **shape)
    site = fela.Site(layers=(weak, *firm), trench=trench, slurry=fela.Slurry(unit_weight=11))

    def cells_near_and_deep():
        mesh = build_model(site).mesh
        x, y, z = mesh.corners.mean(axis=1).T
        return ((z > -8) & (np.hypot(x, y) < 5)).sum(), (z < -14).sum()

    near, deep = cells_near_and_deep()
    monkeypatch.setattr("fela.structures.trench.grading.MANY_CELLS", np.inf)
    all_near, all_deep = cells_near_and_deep()
    assert near > 0.9 * all_near and deep < 0.8 * all_deep
