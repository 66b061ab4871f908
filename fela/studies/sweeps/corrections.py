"""The kinds of case for which a release solved another problem than the one that was given.

A row of that release must not be taken for the answer. So a case that the first release got wrong
now has another key, and one that the second got wrong has `REVISION` among its options. Each fault
is a value of the notice "row-corrected", which has its words.
"""

from typing import NamedTuple

from analytic.site import Grid, Layer, Site
from fela.case import Case
from fela.usermesh import MeshSoil

VERY_STRONG = 1e3
"""Times the weakest cohesion or a metre of soil. Its tolerances grew with the strongest soil."""

LEAST_BASE = 3.4
"""Times a slope's height: no firm base that it assumed was shallower."""

ON_A_BASE = "first-firm-base", "first-fixed-block"

REVISION = "revision=3"


class Correction(NamedTuple):
    """A fault of the first release. With `codes`, just a row with such a notice was wrong."""

    fault: str
    codes: tuple[str, ...] = ()


def correction_of(case: Case) -> Correction | None:
    soils: tuple[Layer | MeshSoil, ...] = case.site.layers if case.site else ()
    if case.mesh is not None:
        soils = case.mesh.soils
        if ".inp" in map(str.lower, case.mesh.file.suffixes):
            return Correction("abaqus")
    if any(s.tensile_strength == 0 and (s.cohesion or s.cohesion_gradient) for s in soils):
        return Correction("tension-added")
    usual = max(min(soil.cohesion for soil in soils), *(soil.unit_weight for soil in soils))
    if 0 < VERY_STRONG * usual < max(max(s.cohesion, s.cohesion_gradient) for s in soils):
        return Correction("strong-soil")
    return _of_slope(case.site) if case.site else None


class LaterCorrection(NamedTuple):
    """A fault of both releases. With `only_zero`, just a row that says F = 0 may be wrong."""

    fault: str
    only_zero: bool = False


def later_correction_of(case: Case) -> LaterCorrection | None:
    ground = case.mesh or case.site
    assert ground is not None
    soils = ground.soils
    if any(s.tensile_strength == 0 and (s.cohesion or s.cohesion_gradient) for s in soils):
        return LaterCorrection("no-tension")
    if ground.seepage:
        return LaterCorrection("seepage")
    if spec := case.mesh:
        if spec.file.suffix.lower() in (".inp", ".e", ".exo", ".ex2"):
            return LaterCorrection("mesh-sets")
        may_be_skew = spec.seismic or spec.fields or any(load.traction for load in spec.loads)
        if may_be_skew and any(support.kind == "symmetry" for support in spec.supports):
            return LaterCorrection("symmetry")
        return None
    assert case.site is not None
    slope, given = case.site.slope, ground.fields.given.values() if ground.fields else ()
    if any(isinstance(field, Grid) for field in given) and not (slope and slope.width is None):
        return LaterCorrection("mirrored-table")
    if slope and slope.seismic and not all(soil.cohesion for soil in soils):
        return LaterCorrection("shaken-face", only_zero=True)
    return None


def _of_slope(site: Site) -> Correction | None:
    if (slope := site.slope) is None:
        return None
    if isinstance(slope.pond_depth, int | float):
        water, level = slope.water(site.water), slope.crest - slope.pond_depth
        if water.divides or any(y < level for _, y in water.line or ()):
            return Correction("pond")
    if slope.seismic and slope.has_two_faces and slope.face is None:
        return Correction("shaken-one-way")
    deep = any(layer.bottom >= LEAST_BASE * slope.relief for layer in site.layers[:-1])
    if deep and slope.base_depth is None:
        return Correction("firm-base", ON_A_BASE)
    return None
