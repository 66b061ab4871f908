"""A "symmetry" support under a load or a field that is not symmetric about it."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from fela.audit import check_model
from fela.geometry import build_model
from fela.usermesh import MeshBlock, MeshFluid, MeshLoad, MeshSoil, MeshSupport

SAND = {"cohesion": 5, "friction_angle": 30}
WEIGHTLESS = [MeshSoil(group="all", unit_weight=0, **SAND)]
ON_BLOCK = {"soils": ["clay"], "blocks": [MeshBlock(group="crust", unit_weight=24)]}
SHELF = 'Physical Curve("shelf") = Curve In BoundingBox{3.9, -1.1, -1, 4.1, 0.1, 1};'


def held(spec, file, plane, kind, fixed="base", plates=(), **changes):
    supports = [MeshSupport(group=fixed, kind="fixed"), MeshSupport(group=plane, kind=kind)]
    return fela.Case(mesh=spec(file, supports=[*supports, *plates], **changes))


def pulled(group, *traction):
    return {"loads": [MeshLoad(group=group, traction=traction)]}


@pytest.mark.parametrize(
    ("dim", "plane", "changes", "cause"),
    [
        (2, "xmin", {"seismic": [-0.2]}, "the seismic force"),
        (2, "xmax", {"seismic": [0.2]}, "the seismic force"),
        (3, "ymax", {"seismic": [0.1, 0.1]}, "the seismic force"),
        (2, "xmin", pulled("ymax", 3, -10), "the traction on 'ymax'"),
        (3, "ymin", pulled("zmax", 0, 3, -10), "the traction on 'zmax'"),
        (2, "xmin", ON_BLOCK | pulled("shelf", 3, 0), "the traction on 'shelf'"),
        (2, "base", {"fixed": "xmax"}, "the weight"),
        (
            2,
            "base",
            {
                "fixed": "xmax",
                "soils": WEIGHTLESS,
                "fluids": [MeshFluid(group="xmin", unit_weight=11, level=0)],
            },
            "the weight of",
        ),
    ],
)
def test_a_load_across_the_plane_is_refused_and_fails_the_audit(
    script, spec, dim, plane, changes, cause
):
    file = script(dim, SHELF * (dim == 2))
    case = held(spec, file, plane, "symmetry", **changes)
    with pytest.raises(fela.InputError, match=f"'{plane}' is no plane of symmetry, as {cause}"):
        build_model(case)
    smooth_wall = held(spec, file, plane, "roller", **changes)
    model = build_model(smooth_wall)
    assert check_model(smooth_wall, model) == []
    assert any(cause in fault and "acts across" in fault for fault in check_model(case, model))


@pytest.mark.parametrize(
    ("dim", "plane", "changes"),
    [
        (3, "ymin", {"seismic": [0.2, 0]}),
        (3, "ymin", pulled("zmax", 3, 0, -10)),
        (2, "xmin", pulled("ymax", 0, -10)),
        (2, "xmin", {"plates": [MeshSupport(group="ymax", kind="rigid")]}),
        (2, "base", {"fixed": "xmax", "soils": WEIGHTLESS}),
    ],
)
def test_a_load_along_the_plane_is_taken(script, spec, dim, plane, changes):
    case = held(spec, script(dim), plane, "symmetry", **changes)
    model = build_model(case)
    assert check_model(case, model) == [] and model.notes == ()


def test_a_traction_clear_of_the_plane_is_mirrored_with_a_notice(script, spec):
    case = held(spec, script(), "xmin", "symmetry", **pulled("xmax", 3, 0))
    model = build_model(case)
    assert check_model(case, model) == [] and model.notes[0].code == "traction-mirrored"


def test_a_plate_may_not_move_across_an_oblique_plane(tmp_path, spec):
    (file := tmp_path / "wedge.geo").write_text(
        """Point(1) = {0, 0, 0, 3}; Point(2) = {4, 0, 0, 3}; Point(3) = {3, 3, 0, 3};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1};
        Curve Loop(1) = {1:3}; Plane Surface(1) = {1}; Physical Surface("sand") = {1};
        Physical Curve("base") = {1}; Physical Curve("lid") = {2}; Physical Curve("axis") = {3};
        """
    )
    changes = {"soils": WEIGHTLESS, "plates": [MeshSupport(group="lid", kind="rigid")]}
    case = held(spec, file, "axis", "symmetry", **changes)
    with pytest.raises(fela.InputError, match="as the rigid plate 'lid' acts across it"):
        build_model(case)
    model = build_model(held(spec, file, "axis", "roller", **changes))
    assert check_model(case, model) == [
        "the rigid plate 'lid' acts across the plane of symmetry 'axis'"
    ]


def test_a_field_must_be_the_same_beyond_the_plane(script, spec, tmp_path):
    case = held(spec, script(), "xmax", "symmetry")

    def table(value, *lines):
        rows = [f"{x},{z},{value(x, z)}" for x in lines for z in (-3, 0)]
        (path := tmp_path / f"{len(lines)}.csv").write_text("\n".join(["x,z,c", *rows]))
        return path

    def is_noted(source):
        given = fela.with_fields(case, cohesion=source, elements=1)
        assert check_model(given, model := build_model(given)) == []
        return "field-mirrored" in codes_of(model.notes)

    def even(x, z):
        return 20 + abs(x - 4)

    def uneven(x, z):
        return 20 + x

    assert not is_noted(even) and not is_noted(table(even, 0, 4, 8))
    assert is_noted(table(uneven, 0, 4)) and is_noted(lambda x, z: np.where(x > 4.001, np.nan, 20))
    for source in uneven, table(uneven, 0, 3, 5, 8):
        with pytest.raises(fela.InputError, match="not the same on both sides of .* 'xmax'"):
            fela.with_fields(case, cohesion=source, elements=1)
    wall = fela.with_fields(held(spec, script(), "xmax", "roller"), cohesion=source)
    false = fela.Case(mesh=replace(case.mesh, fields=wall.mesh.fields))
    assert "not that of its mirror image" in check_model(false, build_model(wall))[0]


def test_a_criterion_must_be_symmetric_about_a_plane_off_the_origin(script, spec):
    def leaning(stress, soil, factor):
        deviator = stress - cp.trace(stress) / 3 * np.eye(3)
        return [cp.norm(deviator, "fro") + stress[0, 2] / 2 <= 20 / factor]

    with pytest.raises(fela.InputError, match="clay: its criterion is not symmetric"):
        fela.bounds(held(spec, script(), "xmax", "symmetry"), criteria={"clay": leaning}, steps=0)
