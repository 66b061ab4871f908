"""Each format is read whole, or the file is refused with the reason."""

import re

import meshio
import numpy as np
import pytest

from analytic.errors import InputError
from fela import load_case
from fela.usermesh import build_model

POINTS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]])
TETRAHEDRA = [("tetra", np.array([[0, 1, 2, 3], [1, 2, 3, 4]]))]


@pytest.fixture
def written(tmp_path):
    def write(suffix, change=lambda text: text, **options):
        path = tmp_path / f"my mesh{suffix}"
        meshio.Mesh(POINTS, TETRAHEDRA).write(path, **options)
        path.write_text(change(path.read_text()))
        return path

    return write


@pytest.fixture
def volume(spec):
    return lambda path, soils=("all",), fixed="zmin": build_model(
        spec(path, soils, fixed)
    ).mesh.volumes.sum()


@pytest.mark.parametrize(
    "suffix, change, message",
    [
        (".dat", lambda t: t + t[t.index("ZONE") :], "several zones"),
        (".su2", lambda t: t + t, "several zones"),
        (".su2", lambda t: t[: t.index("NMARK")].replace("NELEM= 2", "NELEM= 3"), "2 of its 3"),
        (".mesh", lambda t: t + t, "several lists of Vertices"),
        (".mesh", lambda t: t.replace("End", "Foo"), "Unknown keyword 'Foo'"),
        (".bdf", lambda t: t.replace("ENDDATA", "INCLUDE 'b.bdf'\nENDDATA"), "an INCLUDE"),
        (".bdf", lambda t: t.replace("ENDDATA", "GRID,9,2,0.,0.,0.\nENDDATA"), "local coordinate"),
        (".bdf", lambda t: t.replace("ENDDATA", "GRID    9       2\nENDDATA"), "local coordinate"),
        (".bdf", lambda t: t.replace("CTETRA", "ctetra", 1), "only 1 of its 2 cells"),
        (".mdpa", lambda t: re.sub(r"(?m)^ 5 ", " 9 ", t), "not numbered 1, 2, 3"),
        (".post", lambda t: t + "$COOR\n9 0 0 0\n$FIN\n", r"several \$COOR"),
    ],
)
def test_what_meshio_would_leave_out_is_refused(written, volume, suffix, change, message):
    assert volume(written(suffix)) == pytest.approx(0.5)
    with pytest.raises(InputError, match=f"mesh file 'my mesh{suffix}': .*{message}"):
        volume(written(suffix, change))


def test_the_pieces_of_a_vtu_file_are_joined(written, volume):
    def in_two_pieces(text):
        piece = text[text.index("<Piece") : text.index("</UnstructuredGrid>")]
        cells = re.search(r"(?s)<Cells>.*</Cells>", piece)[0]
        array = '<DataArray type="Int64" Name="{}" format="ascii">{}</DataArray>'.format
        ends = array("offsets", 4) + array("types", 10) + "</Cells>"
        piece, whole = piece.replace('Cells="2"', 'Cells="1"'), piece
        halves = [f"<Cells>{array('connectivity', row)}{ends}" for row in ("0 1 2 3", "1 2 3 4")]
        return text.replace(whole, "".join(piece.replace(cells, half) for half in halves))

    assert volume(written(".vtu", in_two_pieces, binary=False)) == pytest.approx(0.5)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_vtu_file_in_another_encoding(written, volume, encoding):
    path = written(".vtu")
    text = path.read_text().replace("?>", f' encoding="{encoding}"?><!-- café -->')
    path.write_text(text, encoding)
    assert volume(path) == pytest.approx(0.5)


def test_vtk_voxels_are_read_and_strips_are_refused(tmp_path, volume):
    path, header = tmp_path / "m.vtk", "# vtk DataFile Version 3.0\nblock\nASCII\nDATASET "
    path.write_text(header + "STRUCTURED_POINTS\nDIMENSIONS 2 3 2\nORIGIN 0 0 0\nSPACING 1 2 3\n")
    assert volume(path) == pytest.approx(12)
    strip = (
        header
        + "POLYDATA\nPOINTS 4 float\n0 0 0 1 0 0 0 1 0 1 1 0\nTRIANGLE_STRIPS 1 5\n4 0 1 2 3\n"
    )
    path.write_text(strip)
    with pytest.raises(InputError, match="kind 'triangle strip'"):
        volume(path)
    path.write_text(strip[:-5])
    with pytest.raises(InputError, match="not a valid .vtk mesh: Error reading"):
        volume(path)


def test_flac3d_groups_across_blocks_of_cells(tmp_path, volume):
    text = "".join(f"G {i} {x} {y} {z}\n" for i, (x, y, z) in enumerate(POINTS, 1))
    text += 'Z T4 1 1 2 3 4\nZ T4 2 2 3 4 5\nF T3 1 1 2 3\nFGROUP "base" SLOT 1\n1\n'
    text += 'ZGROUP "a" SLOT 1\n1\nZGROUP "b" SLOT 1\n2\n'
    (path := tmp_path / "m.f3grid").write_text(text)
    assert volume(path, ["a", "zone:b:1"], "base") == pytest.approx(0.5)
    path.write_text(text + 'ZGROUP "a" SLOT 1\n2\n')
    with pytest.raises(InputError, match="one group in several lists"):
        volume(path)


def test_netgen_numbers_that_share_a_name(tmp_path, volume):
    text = "mesh3d\ndimension\n3\nvolumeelements\n2\n1 4 1 2 3 4\n2 4 2 3 4 5\npoints\n5\n"
    text += (
        "".join(f"{x} {y} {z}\n" for x, y, z in POINTS) + "materials\n2\n1 clay\n2 clay\nendmesh\n"
    )
    (tmp_path / "m.vol").write_text(text)
    assert volume(tmp_path / "m.vol", ["clay"]) == pytest.approx(0.5)


def test_one_file_of_a_partitioned_mesh_is_refused(saved, volume):
    path = saved(extra="Mesh 2; PartitionMesh 2; Mesh.PartitionSplitMeshFiles = 1;")
    with pytest.raises(InputError, match="1 of the mesh's 2 partitions"):
        volume(path.with_name("block_1.msh"), fixed="ymin")


@pytest.mark.parametrize(
    "name", ['"parts/block.geo"', 'StrCat(CurrentDirectory, "block.geo")', "f"]
)
def test_a_script_with_a_byte_order_mark_keeps_its_includes(script, spec, tmp_path, name):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/block.geo").write_text('Include "../block.geo";\r\n', "utf-16")
    text = f'f =\xa0"block.geo";\nInclude {name}; // Include "x";\n'
    (tmp_path / "main.geo").write_text(text, "utf-8-sig")
    script()
    assert build_model(spec(tmp_path / "main.geo")).mesh.volumes.sum() == pytest.approx(12)


def test_a_number_in_quotes_is_that_number(saved, volume):
    assert volume(saved(), soils=["1", 2], fixed="3") == pytest.approx(12)


def test_a_model_of_many_kilometres_may_be_in_millimetres(written, spec):
    path = written(".mesh")
    assert build_model(spec(path, ["all"], "zmin", scale=900)).notes == ()
    assert (
        build_model(spec(path, ["all"], "zmin", scale=2e4)).notes[0].code == "mesh-in-millimetres"
    )


def test_a_soil_may_give_su_and_is_warned_of_megapascals(written):
    path = written(".mesh")
    text = f'[mesh]\nfile = "{path.name}"\nsupports = [{{ group = "zmin", kind = "fixed" }}]\n'
    text += 'water = { level = 1 }\nsoils = [{ group = "all", unit_weight = 18, su = 0.04 }]\n'
    path.with_suffix(".toml").write_text(text)
    case = load_case(path.with_suffix(".toml"))
    (soil,) = build_model(case.mesh).soils
    assert (soil.cohesion.value, soil.friction_angle, soil.pore_pressures) == (0.04, 0, ())
    assert case.warnings[0].code == "cohesion-in-mpa"
