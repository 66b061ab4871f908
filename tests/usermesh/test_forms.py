"""However a mesh is saved, it gives one model."""

import re

import meshio
import numpy as np
import pytest

from analytic.errors import InputError
from fela.usermesh import MeshLoad, build_model

WALL = [MeshLoad(group="wall", pressure=5.0)]
V2, BINARY, ALL = "Mesh.MshFileVersion = 2.2;", "Mesh.Binary = 1;", "Mesh.SaveAll = 1;"
TWO_GROUPS = """Physical Surface("aa", 9) = Surface{:}; Physical Curve("ab", 8) = Curve{:};
Physical Volume("ac", 7) = Volume{:};"""
FORMS = {
    "4.1 ASCII": "",
    "4.1 binary": BINARY,
    "2.2 ASCII": V2,
    "2.2 binary": V2 + BINARY,
    "SaveAll": ALL,
    "SaveAll binary": ALL + BINARY,
    "parametric": "Mesh.SaveParametric = 1;",
    "second order": "Mesh.ElementOrder = 2;",
    "third order 2.2": "Mesh.ElementOrder = 3;" + V2,
    "inverted": "ReverseMesh Surface{:};",
    "unused nodes": ALL + "Point(99) = {9, 9, 9};",
    "two groups": TWO_GROUPS,
    "two groups 2.2": TWO_GROUPS + V2,
    "partitioned": "Mesh 3; PartitionMesh 2;",
    "ghost cells": "Mesh.PartitionCreateGhostCells = 1; Mesh 3; PartitionMesh 2;",
    "partitioned 2.2": TWO_GROUPS + V2 + "Mesh 3; PartitionMesh 2;",
}


def assert_same(model, expected, names=True):
    np.testing.assert_allclose(model.mesh.points, expected.mesh.points, atol=1e-6)
    for part in ("cells", "regions", "facets", "tags"):
        np.testing.assert_array_equal(getattr(model.mesh, part), getattr(expected.mesh, part))
    if names:
        assert (model.soils, model.boundaries) == (expected.soils, expected.boundaries)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("form", FORMS)
def test_every_gmsh_form_gives_the_model_of_the_script(script, saved, spec, dim, form):
    expected = build_model(spec(script(dim), loads=WALL))
    assert_same(build_model(spec(saved(dim, FORMS[form]), loads=WALL)), expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_saved_on_windows(script, saved, spec, encoding):
    expected = build_model(spec(script()))
    for path in (saved(), saved(suffix=".inp"), script(extra="// 20° café")):
        path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
        assert_same(build_model(spec(path)), expected)


@pytest.mark.parametrize("included", [False, True])
def test_a_last_line_with_no_line_end_is_read_whole(script, spec, included):
    path = script()
    expected = build_model(spec(path, loads=WALL))
    path.write_text(" ".join(path.read_text().splitlines()))
    if included:
        path = path.with_name("main.geo")
        path.write_text('Include "block.geo";\n')
    assert_same(build_model(spec(path, loads=WALL)), expected)


@pytest.mark.parametrize("dim", [2, 3])
def test_abaqus_sets(script, saved, spec, dim):
    expected = build_model(spec(script(dim), loads=WALL))
    path = saved(dim, "Mesh.SaveGroupsOfNodes = 1;", suffix=".inp")
    assert_same(build_model(spec(path, loads=WALL)), expected)


def rewritten(source, path, move=lambda points: points, seed=0):
    """Through meshio, with shuffled nodes and corners, an unused node, and markers for names."""
    mesh, random = meshio.read(source), np.random.default_rng(seed)
    numbers = random.permutation(len(mesh.points)) + 1
    points = np.full((len(numbers) + 1, 3), 77.0)
    points[numbers] = move(mesh.points)
    cells = [(block.type, random.permuted(numbers[block.data], axis=1)) for block in mesh.cells]
    meshio.Mesh(points, cells, cell_data={"zone": mesh.cell_data["gmsh:physical"]}).write(path)
    return path


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".mesh"])
def test_numbered_groups_in_other_formats(saved, spec, tmp_path, dim, suffix):
    source = saved(dim)
    model = build_model(spec(rewritten(source, tmp_path / f"m{suffix}"), soils=(1, 2), fixed=3))
    assert_same(model, build_model(spec(source)), names=False)


@pytest.mark.parametrize(
    "dim, move, options",
    [
        (2, lambda p: p + [0, 0, 7], {}),
        (2, lambda p: p[:, [0, 2, 1]], {}),
        (2, lambda p: p[:, [2, 0, 1]] + [3, 0, 0], {}),
        (2, lambda p: p[:, [0, 0, 1]] * [0.6, 0.8, 1], {}),
        (2, lambda p: p * 1000, {"scale": 0.001}),
        (3, lambda p: p[:, [1, 2, 0]], {"up": "y"}),
    ],
)
def test_planes_axes_and_units(saved, spec, tmp_path, dim, move, options):
    source = saved(dim)
    path = rewritten(source, tmp_path / "m.vtu", move)
    model = build_model(spec(path, soils=("zone=1", "zone=2"), fixed=3, **options))
    assert_same(model, build_model(spec(source)), names=False)


def test_a_mesh_without_groups_uses_its_extreme_planes(saved, spec):
    expected = build_model(spec(saved(3), soils=["all"]))
    model = build_model(spec(saved(3, without="Physical"), soils=["all"], fixed="zmin"))
    assert_same(model, expected, names=False)


def test_a_region_that_gmsh_left_out_is_reported(saved, spec):
    model = build_model(spec(saved(3, without="crust"), soils=["clay"]))
    assert (model.notes[0].code, model.notes[0].values["tags"]) == ("entity-without-cells", [1])


@pytest.mark.parametrize("dim, kind", [(2, "Surface"), (3, "Volume")])
def test_a_meshed_region_in_no_physical_group_is_refused(script, saved, spec, dim, kind):
    for path in saved(dim, ALL, without="crust"), script(dim, without="crust"):
        with pytest.raises(InputError, match=f"{kind.lower()} 1 is in no physical group") as error:
            build_model(spec(path, soils=["all"]))
    advice = re.search("Recursive Delete {.*}", str(error.value))[0]
    model = build_model(spec(script(dim, advice, without="crust"), soils=["all"]))
    assert model.mesh.volumes.sum() == pytest.approx(8 * (dim - 1))


@pytest.mark.parametrize("binary", [False, True])
def test_version_2_with_every_group_in_one_entity(saved, spec, tmp_path, binary):
    mesh = meshio.read(source := saved(extra=V2))
    for tags in mesh.cell_data["gmsh:geometrical"]:
        tags[:] = 0
    mesh.write(path := tmp_path / "converted.msh", "gmsh22", binary=binary)
    assert_same(build_model(spec(path, loads=WALL)), build_model(spec(source, loads=WALL)))


def test_parameters_and_element_count_in_its_child_process(script, spec):
    path = script(extra="Dilate {{0, 0, 0}, stretch} { Surface{:}; }")
    model = build_model(spec(path, fixed="ymin", parameters={"stretch": 2}), elements=400)
    assert model.mesh.volumes.sum() == pytest.approx(48)
    assert 340 < len(model.mesh.cells) < 460


def test_an_options_file_beside_a_mesh_is_not_run(saved, spec, tmp_path):
    path, witness = saved(), tmp_path / "ran"
    path.with_suffix(".msh.opt").write_text(f'Printf("x") > "{witness}";\n')
    build_model(spec(path))
    assert not witness.exists()
