"""A plane of symmetry is used only where the fields have it, and the audit finds a false one."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from analytic.site import Fields
from fela.audit import check_model
from fela.geometry import build_model
from fela.given_fields.block import block_model
from fela.given_fields.symmetry import is_symmetric_table
from fela.model.problem import Problem
from fela.model.symmetry import Mirror, site_mirrors
from fela.result.assembly import assemble
from fela.result.derived_notices import caveats

QUICK = {"steps": 0, "elements": 50, "stress_degree": 1, "velocity_degree": 2}
CLAY = {"layers": [{"bottom": 40, "unit_weight": 18, "su": 40, "permeability": 1e-8}]}
TRENCH = {"trench": {"depth": 15, "width": 1}, "slurry": {"unit_weight": 11}}
PANEL = TRENCH | {"trench": {"depth": 8, "width": 1, "length": 4}}
PIT = {"depth": 4, "width": 6, "embedment": 2, "base_depth": 12}
STRIP, SQUARE = {"width": 4}, {"width": 4, "length": 4}
WIDE, DEEP = (-300, -5, 0, 5, 300), (-300, -10, -3, 0)


def site(structure):
    return fela.case_from_dict(CLAY | structure)


def table(folder, value, *lines, name="su"):
    rows = [",".join(map(str, (*point, value(*point)))) for point in product(*lines)]
    path = folder / f"{len(list(folder.iterdir()))}.csv"
    path.write_text("\n".join([f"x,{'y,' * (len(lines) - 2)}z,{name}", *rows]))
    return path


def audited(case, elements=None):
    model = build_model(case, elements)
    assert check_model(case, model) == []
    return model


def planes(model):
    return [mirror.equation() for mirror in site_mirrors(model)]


@pytest.mark.parametrize("side", [-1, 1])
def test_a_pocket_between_the_first_vertices_is_found_on_either_side(side):
    def pocket(x, z):
        return np.where(np.hypot(x - side, z + 13.5) < 1.5, 5.0, 40.0)

    model = audited(fela.with_fields(site(TRENCH), cohesion=pocket, elements=4000))
    found = model.cohesion_field.at(np.array([[side, -13.5], [-1.5 * side, -13.5]]))
    assert model.mirrors == () and found == pytest.approx([5, 40])


def test_a_footing_tilts_toward_the_weak_side(tmp_path):
    """Prandtl's (2 + π)·su is 25.7 kPa for the weak clay, and held level it carries over 82."""
    case = fela.with_fields(
        site({"footing": STRIP}),
        cohesion=table(tmp_path, lambda x, z: 30 + 25 * np.sign(x), (-99, -0.5, 0.5, 99), DEEP),
    )
    result = fela.bounds(case, quantity="load", out=tmp_path / "run", **QUICK)
    assert result.lower < 59 and 41 < result.upper < 82 and fela.verify(tmp_path / "run").ok
    ends = result.model.structure.bodies[0].velocities(np.array([[-2.0, 0], [2.0, 0]]))
    weak, strong = -ends[..., 1] @ result.velocity.motions
    assert weak > 2 * abs(strong)
    assert "footing-may-tilt" in codes_of(result.warnings)


@pytest.mark.parametrize(
    ("structure", "weak", "kept", "motions"),
    [
        ({"footing": STRIP}, "x", [], [0, 1, 2]),
        ({"footing": STRIP | {"depth": 1}}, "x", [], [0, 1, 2]),
        ({"footing": STRIP | {"depth": 1}}, "z", ["x = 0"], [1]),
        ({"footing": SQUARE}, "z", ["x - y = 0", "x = 0", "y = 0"], None),
        ({"footing": SQUARE}, "abs(x)", ["x = 0", "y = 0"], None),
        ({"footing": SQUARE}, "y", ["x = 0"], [1, 2, 3]),
        ({"footing": SQUARE}, "x * y", [], [0, 1, 2, 3, 4, 5]),
        ({"footing": SQUARE | {"length": 6}}, "x", ["y = 0"], [0, 2, 4]),
        ({"footing": SQUARE | {"eccentricity": 0.5}}, "y", [], [0, 1, 2, 3, 4, 5]),
        (PANEL, "x", ["y = 0"], None),
        (PANEL, "y", ["x = 0"], None),
        ({"excavation": PIT}, "x", [], None),
        ({"excavation": PIT | {"length": 6}}, "y", ["x = 0"], None),
        ({"slope": {"height": 5, "angle": 45, "base_depth": 8, "width": 10}}, "y", [], None),
    ],
)
def test_each_structure_keeps_the_planes_that_its_table_has(
    tmp_path, structure, weak, kept, motions
):
    def su(x, *rest):
        y, z = rest[0], rest[-1]
        return 40 - 10 * np.tanh({"x": x, "y": y, "z": z, "abs(x)": abs(x), "x * y": x * y}[weak])

    plain, lines = site(structure), (-300, 0, 300)
    is_3d = {"length", "slope"} & {*structure, *next(iter(structure.values()))}
    path = table(tmp_path, su, *[lines] * (2 if is_3d else 1), (-300, 9))
    fields = fela.case_from_dict(CLAY | structure | {"fields": {"cohesion": path.name}}, tmp_path)
    model = audited(fields)
    assert planes(model) == kept and check_model(plain, model)
    bodies = model.structure.bodies
    assert (np.argmax(bodies[0].motions, axis=1).tolist() if bodies else None) == motions


@pytest.mark.parametrize(
    ("function", "kept"),
    [
        (lambda x, y, z: 40 + np.hypot(x, y), ["x - y = 0", "x = 0", "y = 0"]),
        (lambda x, y, z: 40 + np.abs(y), ["x = 0", "y = 0"]),
        (lambda x, y, z: 40 - 5 * ((x < -3) & (y < -3)), []),  # two reflections away
    ],
)
def test_a_function_is_compared_at_every_image(function, kept):
    fields = Fields(cohesion=function, elements=1)
    model = audited(fela.Case(site=replace(site({"footing": SQUARE}).site, fields=fields)), 40)
    points = model.cohesion_field.points
    assert planes(model) == kept
    assert model.cohesion_field.values == pytest.approx(function(*points.T))


def test_a_symmetric_field_is_unfolded_beside_one_that_is_not():
    sand = {"bottom": 20, "unit_weight": 20, "cohesion": 5, "friction_angle": 30}
    data = {"excavation": PIT, "water": {"depth": 0}, "layers": [sand | {"permeability": 1e-5}]}
    points = np.array([[[x, -7.0], [-x, -7.0]] for x in (1, 4, 9)])
    for more, pore in ({"seepage": {"elements": 300}}, None), ({}, lambda x, z: x * x - z):
        case = fela.with_fields(
            fela.case_from_dict(data | more),
            cohesion=lambda x, z: 5 + np.tanh(x),
            pore_pressure=pore,
            elements=1,
        )
        right, left = audited(case).pore_field.at(points).T
        assert left == pytest.approx(right) and right.min() > 0


def test_a_wall_that_moves_refuses_a_field_with_no_symmetry():
    case = site({"excavation": PIT | {"wall": {}, "strut_depth": 1}})
    with pytest.raises(fela.InputError, match="cohesion is not symmetric about x = 0, and a wall"):
        fela.with_fields(case, cohesion=lambda x, z: 40 + np.tanh(x), elements=1)


def test_a_table_is_compared_between_its_points_too():
    mesh, mirror = build_model(site({"footing": STRIP}), 40).mesh, Mirror.across(0, 2)
    half = [(4, -4, 9), (6, -4, 9), (5, -2.5, 40), (5, -5.5, 40), (99, 0, 40), (99, -99, 40)]
    rows = [*half, *((-x, z, su) for x, z, su in half), (0, 0, 40), (0, -99, 40)]

    def is_symmetric(rows):
        rows = np.unique(np.array(rows, float), axis=0)
        return is_symmetric_table(rows[:, :2], rows[:, 2], mesh, mirror)

    assert is_symmetric(rows)
    assert is_symmetric([(x, z, 20 - z) for x in (-99, -7, 3, 120) for z in DEEP])
    assert not is_symmetric([(x, z, 1e7 if z < -99 else 20 + x / 999) for x in WIDE for z in DEEP])
    suctions = {-300: -1, -5: -90, 0: 5, 5: -1, 300: -1}  # the wet zone is wider on the right
    assert not is_symmetric([(x, z, suctions[x]) for x in WIDE for z in DEEP])
    assert is_symmetric([(x, z, -9 * z - 20) for x in (-99, -7, 3, 120) for z in DEEP])
    # A row with no twin leaves it to the overlay. This one lies where the field is uniform.
    around = [(x, z, 40) for x in (-20, 20) for z in (0, -4, -20)] + [(0, -4, 40), (0, -20, 40)]
    assert is_symmetric([*rows, *around, (70, -50, 40)])


@pytest.mark.parametrize(("lines", "is_half"), [(WIDE, False), (WIDE[2:], True), (WIDE[1:], True)])
def test_half_a_table_is_mirrored_with_a_notice(tmp_path, lines, is_half):
    path = table(tmp_path, lambda x, z: 30 + min(abs(x), 5), lines, DEEP)
    case = fela.with_fields(site({"footing": STRIP}), cohesion=path)
    model = audited(case)
    assert model.mirrors == (0,)
    assert ("field-mirrored" in codes_of(model.notes)) == is_half
    result = assemble(case, Problem(model, "load"), [])
    assert ("field-mirrored" in codes_of(result.warnings)) == is_half
    assert "field-mirrored" not in codes_of(caveats(result, saved_format=2))


def test_the_audit_finds_a_false_plane_and_a_footing_that_cannot_tilt(tmp_path):
    plain = site({"footing": STRIP})
    even, uneven = (
        fela.with_fields(plain, cohesion=table(tmp_path, value, WIDE, DEEP))
        for value in (lambda x, z: 30, lambda x, z: 5 if (x, z) == (-5, -3) else 30)
    )
    half, field = build_model(even, 40), build_model(uneven, 40).cohesion_field
    faults = check_model(uneven, replace(half, cohesion_field=field))
    assert any("has a plane of symmetry between them" in fault for fault in faults)

    whole = block_model(even.site, 40, site_mirrors(half))
    plate = next(side for side in half.boundaries if side.support == "rigid")
    sides = tuple(plate if side.support == "contact" else side for side in whole.boundaries)
    level = replace(half, mesh=whole.mesh, boundaries=sides, mirrors=())
    assert check_model(even, level) == []
    (fault,) = check_model(uneven, replace(level, cohesion_field=field))
    assert "footing cannot tilt" in fault


@pytest.mark.parametrize("seed", range(2))
def test_mirroring_a_field_leaves_overlapping_brackets(tmp_path, seed):
    random = np.random.default_rng(seed)
    structure = [{"footing": STRIP | {"pressure": 100}}, TRENCH][seed]
    centre, radius = random.uniform([1, -7], [4, -2]), random.uniform(2, 4)
    lines = np.r_[-300, random.uniform(-12, 12, 6), 300]
    results = []
    for side in 1, -1:

        def su(x, z, side=side):
            return 40 - 35 * np.exp(
                -((np.hypot(side * x - centre[0], z - centre[1]) / radius) ** 2)
            )

        source = su if seed % 2 else table(tmp_path, su, side * lines, DEEP)
        case = fela.with_fields(site(structure), cohesion=source, elements=1)
        results.append(fela.bounds(case, **QUICK))
    one, other = results
    assert 0 < max(one.lower, other.lower) <= min(one.upper, other.upper)
    # Coarse brackets overlap easily, so the two problems are compared as well.
    points = one.model.mesh.corners.mean(axis=1)
    mirrored = other.model.cohesion_field.at(points * [-1, 1])
    assert one.model.cohesion_field.at(points) == pytest.approx(mirrored)
    assert one.upper == pytest.approx(other.upper, rel=0.02)
