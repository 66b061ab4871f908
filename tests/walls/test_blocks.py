"""Rigid blocks in a user's mesh, against their statics."""

from dataclasses import replace
from math import radians, tan

import pytest

import fela
from fela.audit import check_model
from fela.usermesh import reading

# A block 1 m wide and 2 m high on a slab. In 3D it is 1 m long, and its side y = 0 is a mirror.
SCRIPTS = {
    2: """Rectangle(1) = {-2, -1, 0, 4, 1}; Rectangle(2) = {0, 0, 0, 1, 2}; Coherence;
Physical Surface("soil") = {1}; Physical Surface("block") = {2};
Physical Curve("base") = Curve In BoundingBox{-3, -1.1, -1, 3, -0.9, 1};
Physical Curve("back") = Curve In BoundingBox{-0.1, -0.1, -1, 0.1, 2.1, 1};
MeshSize{:} = 1;
""",
    3: """Box(1) = {-1, 0, -1, 3, 2, 1}; Box(2) = {0, 0, 0, 1, 1, 2}; Coherence;
Physical Volume("soil") = {1}; Physical Volume("block") = {2};
Physical Surface("base") = Surface In BoundingBox{-3, -1, -1.1, 3, 3, -0.9};
Physical Surface("back") = Surface In BoundingBox{-0.1, -1, -0.1, 0.1, 3, 2.1};
Physical Surface("middle") = Surface In BoundingBox{-3, -0.1, -3, 3, 0.1, 3};
MeshSize{:} = 3;
""",
}


@pytest.fixture
def pushed(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "in_subprocess", lambda job, seconds=None: job())

    def make(dim, cohesion, roughness):
        (tmp_path / "block.geo").write_text('SetFactory("OpenCASCADE");\n' + SCRIPTS[dim])
        mirror = [{"group": "middle", "kind": "symmetry"}] * (dim == 3)
        mesh = {
            "file": "block.geo",
            "soils": [
                {"group": "soil", "unit_weight": 0, "cohesion": cohesion, "friction_angle": 30}
            ],
            "blocks": [{"group": "block", "unit_weight": 25, "roughness": roughness}],
            "supports": [{"group": "base", "kind": "fixed"}, *mirror],
            "loads": [{"group": "back", "pressure": 1, "multiplied": True}],
        }
        return fela.case_from_dict({"mesh": mesh}, tmp_path)

    return make


@pytest.mark.parametrize("dim", [2, 3])
def test_a_block_slides_on_its_share_of_the_strength(pushed, dim):
    case = pushed(dim, cohesion=100, roughness=0.05)
    result = fela.bounds(case, quantity="load", steps=0, stress_degree=dim - 1, velocity_degree=1)
    exact = 0.05 * (100 + 50 * tan(radians(30))) / 2
    assert {2: 0.99, 3: 0.85}[dim] * exact < result.lower <= exact <= result.upper < 1.001 * exact
    assert check_model(case, result.model) == []
    assert len(result.model.structure.bodies[0].motions) == 3
    for change in {"unit_weight": 24}, {"roughness": 0.06}:
        blocks = (replace(case.mesh.blocks[0], **change),)
        assert check_model(replace(case, mesh=replace(case.mesh, blocks=blocks)), result.model)
    if dim == 3:
        free = replace(case.mesh, supports=(case.mesh.supports[0],))
        assert "free to move" in " ".join(check_model(replace(case, mesh=free), result.model))


def test_a_block_tips_over_its_edge(pushed):
    result = fela.bounds(pushed(2, cohesion=1e4, roughness=1), quantity="load", steps=0)
    exact = 50 * 0.5 / 2  # the weight's moment about the edge, over that of a unit pressure
    assert 0.55 * exact < result.lower <= exact
    assert 0.99 * exact < result.upper < 1.02 * exact
