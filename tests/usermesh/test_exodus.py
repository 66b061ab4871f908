"""Exodus II files: blocks, side sets and node sets, by name or by ID."""

import numpy as np
import pytest
from scipy.io import netcdf_file

from analytic.errors import InputError
from fela.usermesh import build_model

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CUBE = [(x, y, z) for z in (0, 1) for x, y in SQUARE]
SIDES = {  # the corners of each side, from the Exodus II manual (Schoof and Yarberry, 1994)
    "TRI3": (SQUARE[:3], ["12", "23", "31"]),
    "QUAD4": (SQUARE, ["12", "23", "34", "41"]),
    "TETRA4": ([CUBE[i] for i in (0, 1, 3, 4)], ["124", "234", "143", "132"]),
    "WEDGE6": ([CUBE[i] for i in (0, 1, 3, 4, 5, 7)], ["1254", "2365", "1463", "132", "456"]),
    "PYRAMID5": ([*CUBE[:4], (0.5, 0.5, 1)], ["125", "235", "345", "415", "1432"]),
    "HEX8": (CUBE, ["1265", "2376", "3487", "1584", "1432", "5678"]),
}


def write(path, points, blocks, side_sets=(), node_sets=()):
    """Each block is (ID, name, type, rows), and each set (ID, name, members)."""
    with netcdf_file(path, "w") as file:
        file.version = file.api_version = np.float32(5.1)
        file.floating_point_word_size, file.file_size, file.title = 8, 1, "test"

        def put(name, values, *dimensions):
            values = np.array(values)
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            code = {"i": "i", "f": "d", "S": "c"}[values.dtype.kind]
            variable = file.createVariable(name, code, dimensions)
            variable[:] = values
            return variable

        file.createDimension("time_step", None)
        file.createDimension("num_dim", len(points[0]))
        file.createDimension("num_elem", sum(len(block[3]) for block in blocks))
        for axis, values in zip("xyz", np.transpose(points), strict=False):
            put(f"coord{axis}", values * 1.0, "num_nodes")
        for prefix, count, items in [
            ("eb", "num_el_blk", blocks),
            ("ss", "num_side_sets", side_sets),
            ("ns", "num_node_sets", node_sets),
        ]:
            if items:
                put(f"{prefix}_prop1", [item[0] for item in items], count).name = "ID"
                put(f"{prefix}_status", [1] * len(items), count)
                names = np.array([item[1] for item in items], "S33").view("S1").reshape(-1, 33)
                put(f"{prefix}_names", names, count, "len_name")
        for n, (_, _, kind, rows) in enumerate(blocks, 1):
            put(f"connect{n}", rows, f"num_el_in_blk{n}", f"num_nod_per_el{n}").elem_type = kind
        for n, (_, _, sides) in enumerate(side_sets, 1):
            for name, values in zip(("elem", "side"), np.transpose(sides), strict=True):
                put(f"{name}_ss{n}", values, f"num_side_ss{n}")
        for n, (_, _, nodes) in enumerate(node_sets, 1):
            put(f"node_ns{n}", nodes, f"num_nod_ns{n}")
    return path


def fixed_points(model):
    fixed = np.array([side.support == "fixed" for side in model.boundaries])[model.mesh.tags]
    return {*map(tuple, model.mesh.points[model.mesh.facets[fixed].ravel()].tolist())}


@pytest.mark.parametrize("kind", SIDES)
def test_every_side_of_every_shape(tmp_path, spec, kind):
    points, sides = SIDES[kind]
    block = 1, "", kind, [range(1, len(points) + 1)]
    sets = [(n, f"side {n}", [(1, n)]) for n in range(1, len(sides) + 1)]
    path = write(tmp_path / "cell.exo", points, [block], sets)
    for n, corners in enumerate(sides, 1):
        model = build_model(spec(path, [1], f"side {n}"))
        assert fixed_points(model) == {points[int(corner) - 1] for corner in corners}


@pytest.fixture
def strip(tmp_path):
    """A square of clay and two triangles of sand, with IDs out of order."""
    blocks = [(20, "clay", "QUAD4", [[1, 2, 3, 4]]), (10, "", "TRI3", [[2, 5, 6], [2, 6, 3]])]
    side_sets = [(7, "base", [(1, 1), (2, 1)]), (1, "", [(2, 2)]), (3, "", [(3, 2)])]
    node_sets = [(3, "", [3, 6]), (1, "left", [1, 4])]
    return write(tmp_path / "strip.e", [*SQUARE, (2, 0), (2, 1)], blocks, side_sets, node_sets)


@pytest.mark.parametrize(
    "group, points",
    [
        ("base", {(0, 0), (1, 0), (2, 0)}),
        (7, {(0, 0), (1, 0), (2, 0)}),
        ("sideset=1", {(2, 0), (2, 1)}),
        ("nodeset=1", {(0, 0), (0, 1)}),
        ("left", {(0, 0), (0, 1)}),
        (3, {(1, 1), (2, 1)}),
    ],
)
def test_sets_by_name_and_id(strip, spec, group, points):
    model = build_model(spec(strip, ["clay", 10], group))
    assert fixed_points(model) == points
    assert [*model.mesh.regions] == [*(model.mesh.corners[..., 0].mean(axis=1) > 1)]


@pytest.mark.parametrize("group", [1, "1"])
def test_an_id_of_two_different_sets_is_refused(strip, spec, group):
    with pytest.raises(InputError, match="write 'sideset=1' or 'nodeset=1'"):
        build_model(spec(strip, ["all"], group))


def test_triangles_with_three_coordinates(tmp_path, spec):
    def model(sides, group):
        points, block = [(x, y, 0) for x, y in SQUARE[:3]], (1, "", "TRI3", [[1, 2, 3]])
        path = write(tmp_path / "flat.e", points, [block], [(1, "", sides)], [(2, "", [1, 2])])
        return build_model(spec(path, [1], group))

    assert fixed_points(model([(1, 4)], 1)) == {(1, 0), (1, 1)}
    for sides in [(1, 3)], [(1, 1), (1, 4)]:
        assert fixed_points(model(sides, 2)) == {(0, 0), (1, 0)}
        with pytest.raises(InputError, match="may mean edges or a shell's faces"):
            model(sides, 1)


def test_a_damaged_file_in_its_child_process(strip, spec):
    strip.write_bytes(strip.read_bytes()[:100])
    with pytest.raises(InputError, match="not a valid .e mesh"):
        build_model(spec(strip))
