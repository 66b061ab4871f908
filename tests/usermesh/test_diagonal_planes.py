"""A mesh that ends on diagonal planes of symmetry is exported and drawn whole."""

import pytest

import fela
from fela.output import to_pyvista
from fela.usermesh import MeshLoad, MeshSoil, MeshSpec, MeshSupport

# A prism on the triangle (0, 0), (2, y), (2, 2), whose top is loaded.
PRISM = """Point(1) = {0, 0, -1, 3}; Point(2) = {2, %g, -1, 3}; Point(3) = {2, 2, -1, 3};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1};
Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};
made[] = Extrude{0, 0, 1}{Surface{1};};
Physical Volume("clay") = {made[1]};
Physical Surface("base") = {1};
Physical Surface("top") = {made[0]};
Physical Surface("first") = {made[2]};
Physical Surface("diagonal") = {made[4]};
"""


def prism(folder, y, first):
    file = folder / "prism.geo"
    file.write_text(PRISM % y)
    kinds = {"base": "fixed", "diagonal": "symmetry", "first": first}
    return fela.Case(
        mesh=MeshSpec(
            file=file,
            soils=[MeshSoil(group="clay", unit_weight=18, cohesion=20, friction_angle=0)],
            supports=[MeshSupport(group=group, kind=kind) for group, kind in kinds.items()],
            loads=[MeshLoad(group="top", pressure=30)],
        )
    )


@pytest.mark.parametrize(
    ("y", "first", "volume"), [(0, "symmetry", 16), (-2, "symmetry", 16), (0, "roller", 4)]
)
def test_the_export_fills_the_whole_square(tmp_path, y, first, volume):
    result = fela.bounds(prism(tmp_path, y, first), steps=0, stress_degree=1, velocity_degree=1)
    grid = to_pyvista(result, whole=True)
    assert abs(grid.compute_cell_sizes()["Volume"]).sum() == pytest.approx(volume)
    assert grid.bounds[:4] == pytest.approx((-2, 2, -2, 2) if volume == 16 else (0, 2, 0, 2))
