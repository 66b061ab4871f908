"""The classes of a site take what the case file takes, with the same checks."""

import pickle
import subprocess
import sys
from dataclasses import asdict, replace

import numpy as np
import pytest

import analytic.site
import fela
from analytic.site import Layer, Site, Slope, Slurry, Trench, Water, Zone
from fela.usermesh import MeshSoil, MeshSpec

CLAY = {"bottom": 20, "unit_weight": 18, "su": 30}
SAND = {"bottom": 5, "unit_weight": 19, "cohesion": 0, "friction_angle": 32, "water": "Drained"}
TRENCH = {"depth": 10, "width": 1}
ZONE = {"outline": [[0, 0], [5, 0], [5, 3]], "unit_weight": 17, "cu": 12}
SITES = {
    "trench": {
        "layers": [
            SAND | {"top": 0},
            CLAY | {"top": 5, "anisotropy": {"extension": 1, "shear": 1}},
        ],
        "trench": TRENCH,
        "slurry": {"specific_gravity": 1.1},
        "water": {"depth": 2, "unit_weight": 10},
        "surcharge": {"patches": [{"pressure": 20, "x": [1, 3]}]},
    },
    "slope": {
        "layers": [CLAY],
        "slope": {"height": 5, "angle": 30, "face": "Left", "zones": [ZONE], "crack": {"depth": 1}},
    },
    "pit": {
        "layers": [CLAY],
        "excavation": {"depth": 5, "width": 9, "wall": {}, "struts": [{"depth": 1}]},
    },
}


@pytest.mark.parametrize("name", SITES)
def test_a_site_is_the_one_that_the_file_gives(name):
    site = Site(**SITES[name])
    assert site == fela.case_from_dict(SITES[name]).site == replace(site)
    assert hash(site) == hash(pickle.loads(pickle.dumps(site)))
    assert fela.case_from_dict(fela.case_to_dict(fela.Case(site=SITES[name]))).site == site


@pytest.mark.parametrize(
    "change",
    [
        {"layers": [CLAY | {"cohesion": 3}]},
        {"layers": [CLAY | {"cu": 3}]},
        {"layers": [CLAY | {"su": -1}]},
        {"layers": [CLAY | {"water": "drained"}]},
        {"layers": [CLAY | {"name": "clay", "friction_angel": 0}]},
        {"layers": [{"bottom": 20, "unit_weight": 18}]},
        {"layers": [SAND, CLAY | {"top": 6}]},
        {"layers": [CLAY | {"anisotropy": {"shear": 1}}]},
        {"layers": [CLAY | {"name": ["clay"]}]},
        {"seepage": {"elements": 100.5}},
        {"slurry": {}},
        {"slurry": {"specific_gravity": 1.1, "unit_weight": 11}},
        {"trench": None, "slope": {"height": 5, "angle": 30, "zones": [ZONE | {"top": 0}]}},
    ],
)
def test_the_checks_are_those_of_the_file(change):
    keys = {"layers": [CLAY], "trench": TRENCH} | change
    with pytest.raises(fela.InputError) as from_file:
        fela.case_from_dict(keys)
    with pytest.raises(fela.InputError) as from_class:
        Site(**keys)
    assert str(from_class.value) == str(from_file.value)


def test_su_is_a_cohesion_on_total_stress():
    clay = Layer(**CLAY)
    assert clay == Layer(bottom=20, unit_weight=18, cohesion=30, friction_angle=0, water="combined")
    assert (clay.su, Layer(**SAND).su, Zone(**ZONE).su) == (30, None, 12)
    assert replace(clay, su=45).cohesion == replace(clay, cohesion=45).su == 45
    assert "su" not in asdict(clay)
    with pytest.raises(fela.InputError, match="friction_angle is 32"):
        replace(Layer(**SAND), su=45)
    mesh = MeshSpec(file="a.msh", soils=[{"group": 1, "unit_weight": 18, "su": 30}])
    assert mesh.soils == (MeshSoil(group=1, unit_weight=18, cu=30),)
    assert mesh.soils[0].as_layer().su == 30


def test_specific_gravity_goes_by_the_water_of_the_site():
    slurry = replace(Slurry(specific_gravity=1.1), depth=1)
    assert slurry.unit_weight == 1.1 * 9.81
    site = Site(layers=[CLAY], trench=TRENCH, slurry=slurry, water=Water(depth=2, unit_weight=10))
    assert site.slurry == Slurry(unit_weight=1.1 * 10, depth=1)
    heavier = replace(site, slurry=replace(site.slurry, specific_gravity=1.2))
    assert heavier.slurry.unit_weight == 12


def test_a_contact_can_be_moved_once_its_top_is_checked():
    site = Site(**SITES["trench"])
    moved = replace(site, layers=[replace(site.layers[0], bottom=7), site.layers[1]])
    assert [layer.bottom for layer in moved.layers] == [7, 20]


def test_arrays_and_generators_are_still_taken():
    slope = Slope(surface=np.array([[0, 0], [8, 4]]))
    assert Site(layers=(Layer(**CLAY) for _ in [1]), slope=slope).slope.relief == 4


def test_a_numbered_layer_and_a_count_in_floats_can_be_saved():
    layer = Layer(**CLAY, name=np.int64(3), permeability=1e-6)
    site = Site(layers=[layer], slope={"height": 5, "angle": 30}, seepage={"elements": 1e3})
    assert fela.case_from_dict(fela.case_to_dict(fela.Case(site=site))).site == site


def test_a_part_of_the_wrong_class_is_refused():
    with pytest.raises(fela.InputError, match="slope must be Slope"):
        Site(layers=[CLAY], slope=Trench(**TRENCH))
    with pytest.raises(fela.InputError, match="layers must be a list"):
        Site(layers=Layer(**CLAY), trench=TRENCH)


def test_fela_exports_them_without_loading_anything_slow():
    names = ", ".join(analytic.site.__all__)
    loaded = "{'numpy', 'analytic', 'gmsh', 'cvxpy'} & {*sys.modules}"
    code = f"import sys, fela; assert not {loaded}; from fela import {names}"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert all(getattr(fela, n) is getattr(analytic.site, n) for n in analytic.site.__all__)
