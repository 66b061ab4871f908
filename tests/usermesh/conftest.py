from pathlib import Path

import pytest

from fela.system.gmsh_library import gmsh_session
from fela.usermesh import MeshSoil, MeshSpec, MeshSupport, reading
from fela.usermesh.coarsen import coarser

# Two layers in a block 4 m wide and 3 m deep; in 3D it is 2 m thick.
BLOCKS = {
    2: """SetFactory("OpenCASCADE");
DefineConstant[size = 1];
Rectangle(1) = {0, -1, 0, 4, 1};
Rectangle(2) = {0, -3, 0, 4, 2};
Coherence;
Physical Surface("crust", 1) = {1};
Physical Surface("clay", 2) = {2};
Physical Curve("base", 3) = Curve In BoundingBox{-1, -3.1, -1, 5, -2.9, 1};
Physical Curve("wall", 4) = Curve In BoundingBox{-0.1, -4, -1, 0.1, 1, 1};
Physical Curve("seam", 5) = Curve In BoundingBox{-1, -1.1, -1, 5, -0.9, 1};
MeshSize{:} = size;
""",
    3: """SetFactory("OpenCASCADE");
DefineConstant[size = 2];
Box(1) = {0, 0, -1, 4, 2, 1};
Box(2) = {0, 0, -3, 4, 2, 2};
Coherence;
Physical Volume("crust", 1) = {1};
Physical Volume("clay", 2) = {2};
Physical Surface("base", 3) = Surface In BoundingBox{-1, -1, -3.1, 5, 3, -2.9};
Physical Surface("wall", 4) = Surface In BoundingBox{-0.1, -1, -4, 0.1, 3, 1};
MeshSize{:} = size;
""",
}


@pytest.fixture(autouse=True)
def gmsh_in_this_process(request, monkeypatch):
    """Starting a process for each file would take most of these tests' time."""
    if "child_process" not in request.node.name:
        for module in reading, coarser:
            monkeypatch.setattr(module, "in_subprocess", lambda job, seconds=None: job())


@pytest.fixture
def script(tmp_path):
    def write(dim=2, extra="", without=None):
        lines = [line for line in BLOCKS[dim].splitlines() if not without or without not in line]
        path = tmp_path / "block.geo"
        path.write_text("\n".join([*lines, extra, ""]))
        return path

    return write


@pytest.fixture
def saved(script):
    """The block as gmsh saves it after the commands in `extra`."""

    def save(dim=2, extra="", without=None, suffix=".msh"):
        path = script(dim, extra, without)
        with gmsh_session() as gmsh:
            gmsh.merge(str(path))
            if not len(gmsh.model.mesh.getElementTypes(dim)):
                gmsh.model.mesh.generate(dim)
            gmsh.write(str(path.with_suffix(suffix)))
        return path.with_suffix(suffix)

    return save


@pytest.fixture
def spec():
    def make(file: Path, soils=("crust", "clay"), fixed="base", **changes):
        changes.setdefault("supports", [MeshSupport(group=fixed, kind="fixed")])
        soils = [
            soil
            if isinstance(soil, MeshSoil)
            else MeshSoil(group=soil, unit_weight=18, cohesion=30 - 10 * i, friction_angle=0)
            for i, soil in enumerate(soils)
        ]
        return MeshSpec(file=file, soils=soils, **changes)

    return make
