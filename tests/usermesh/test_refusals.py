"""Each fault gets an error that names it."""

import meshio
import numpy as np
import pytest

from analytic.errors import InputError
from fela.usermesh import MeshFluid, MeshLoad, MeshSoil, MeshSupport, build_model

BASE = MeshSupport(group="base", kind="fixed")
PLATE = MeshSupport(group="wall", kind="rigid")


@pytest.mark.parametrize("suffix", [".msh", ".vtu", ".inp", ".mesh", ".docx"])
@pytest.mark.parametrize("content", [b"", b"hello, world\n", bytes(range(256)) * 4])
def test_garbage(spec, tmp_path, capfd, suffix, content):
    path = tmp_path / f"junk{suffix}"
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"mesh file 'junk{suffix}'"):
        build_model(spec(path))
    assert capfd.readouterr() == ("", "")


def test_missing_and_truncated_files(saved, spec, tmp_path):
    with pytest.raises(InputError, match="there is no file"):
        build_model(spec(tmp_path / "absent.msh"))
    path = saved()
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="cut short"):
        build_model(spec(path))


def test_a_script_named_as_a_mesh_is_not_run(spec, tmp_path):
    path, witness = tmp_path / "script.msh", tmp_path / "ran"
    path.write_text(f'Printf("x") > "{witness}";\n')
    with pytest.raises(InputError, match="not a valid"):
        build_model(spec(path))
    assert not witness.exists()


def test_broken_scripts_in_their_child_process(script, spec):
    with pytest.raises(InputError, match="line 12: syntax error"):
        build_model(spec(script(extra="Point(9 = ;")))
    with pytest.raises(InputError, match="remove any Exit"):
        build_model(spec(script(extra="Exit;")))


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"soils": ["crust", "Clai"]}, "no group 'Clai'.*did you mean 'clay'"),
        ({"fixed": "bsae"}, "supports: .*did you mean 'base'"),
        ({"soils": ["clay"]}, "have no soil.*group 'crust'"),
        ({"soils": ["clay", "all"]}, "'clay' and 'all' share cells"),
        ({"soils": ["base"]}, "holds lines, and this needs cells"),
        ({"fixed": "seam"}, "inside the soil"),
        ({"supports": []}, "nothing holds"),
        ({"supports": [BASE, MeshSupport(group="ymin", kind="roller")]}, "share faces"),
        ({"loads": [MeshLoad(group="base", pressure=1)]}, "would do nothing"),
        ({"loads": [MeshLoad(group="wall", traction=(1, 0, 0))]}, "needs 2 components"),
        ({"seismic": (0.1, 0.1)}, "length 1"),
        ({"parameters": {"sise": 1}}, "no parameter 'sise'; did you mean 'size'"),
        (
            {"supports": [BASE, PLATE], "loads": [MeshLoad(group="wall", traction=(1, 0))]},
            "a rigid plate takes a pressure",
        ),
        (
            {
                "supports": [BASE, PLATE],
                "fluids": [MeshFluid(group="wall", unit_weight=10, level=-1.5)],
            },
            "only part of the rigid plate",
        ),
    ],
)
def test_faults_in_the_case(script, spec, changes, message):
    with pytest.raises(InputError, match=message):
        build_model(spec(script(), **changes))


@pytest.mark.parametrize(
    "dim, extra, without, message",
    [
        (2, "", "Coherence", "without sharing nodes"),
        (3, "", "Coherence", "without sharing nodes"),
        (3, "MeshSize{PointsOf{Volume{1};}} = 0.7;", "Coherence", "without sharing nodes"),
        (2, 'Disk(7) = {2, -2, 0, 0.3}; Physical Surface("a") = {7};', None, "touch or overlap"),
        (3, "", "Physical Volume", "give it a Physical Volume"),
        (2, "", "Physical Surface", "no triangles or tetrahedra"),
    ],
)
def test_faults_in_the_mesh(saved, spec, dim, extra, without, message):
    with pytest.raises(InputError, match=message):
        build_model(spec(saved(dim, extra, without)))


def test_version_2_with_save_all_has_lost_its_groups(saved, spec):
    with pytest.raises(InputError, match="SaveAll"):
        build_model(spec(saved(extra="Mesh.MshFileVersion = 2.2; Mesh.SaveAll = 1;")))


def test_faults_in_the_script(script, spec):
    with pytest.raises(InputError, match="overwrites the parameter 'size'"):
        build_model(spec(script(extra="size = 1;"), parameters={"size": 2}))
    bent = script(extra='Physical Curve("wall") += Curve In BoundingBox{-1, -0.1, -1, 5, 1, 1};')
    with pytest.raises(InputError, match="must be flat"):
        build_model(spec(bent, supports=[BASE, PLATE]))


@pytest.mark.parametrize(
    "extra_points, cells, message",
    [
        ([[1, 0]], [[0, 4, 1]], r"degenerate.*\(1, 0\)"),
        ([], [[0, 1, 1]], "degenerate"),
        ([[1, 0.5]], [[0, 1, 4]], "fold over"),
        ([[2, 1], [3, 1]], [[1, 4, 5], [4, 2, 5]], "without sharing nodes"),  # a hanging node
        ([[3, 3], [2, 3]], [[2, 4, 5]], "no support holds it"),
        ([[np.nan, 3]], [[2, 3, 4]], "not finite"),
        ([], [[2, 3, 9]], "does not define"),
    ],
)
def test_bad_cells_beside_a_square(spec, tmp_path, extra_points, cells, message):
    points = np.pad([[0.0, 0], [2, 0], [2, 2], [0, 2], *extra_points], [(0, 0), (0, 1)])
    path = tmp_path / "square.vtu"
    meshio.Mesh(points, [("triangle", [[0, 1, 2], [0, 2, 3], *cells])]).write(path)
    with pytest.raises(InputError, match=message):
        build_model(spec(path, soils=["all"], fixed="ymin"))


def test_impossible_values(script, spec):
    with pytest.raises(InputError, match="friction_angle must be less than 90"):
        MeshSoil(group="a", unit_weight=1, cohesion=1, friction_angle=90)
    with pytest.raises(InputError, match="exactly one of pressure and traction"):
        MeshLoad(group="a")
    soil = MeshSoil(group="all", unit_weight=1, cohesion=1, friction_angle=0, cohesion_gradient=-1)
    with pytest.raises(InputError, match="below 0"):
        build_model(spec(script(), soils=[soil]))
