"""This module lists the kinds of case for which a release may have written a wrong row.

A sweep must not resume from such a row. So a case with a fault of the first release has another
`case_key` than it had, and a case with a fault of the second has `REVISION` among its options. A
released row is then resumed only if no fault affects it.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from analytic.notices import codes_of
from analytic.site import Grid, Site
from fela.case import Case
from fela.errors import AnalysisError, InputError
from fela.studies.sweeps.record import Record
from fela.usermesh import MeshSpec, lacks_last_line_end

REVISION = "revision=3"

STRONG_SOIL_RATIO = 1e3
"""A soil is very strong at this multiple of the least cohesion or of a metre of soil's weight.

The first release's tolerances grew with the strongest soil.
"""

MIN_BASE_DEPTH = 3.4
"""The first release assumed no firm base that was shallower than this many slope heights."""

_ASSUMED_BASE_CODES = {"first-firm-base", "first-fixed-block"}

_misread_meshes: dict[tuple[int, str], bool] = {}


class Correction(NamedTuple):
    """A correction names a fault, the last release that had it, and the rows that it affects.

    The notice "row-corrected" has the words for each fault.
    """

    fault: str
    release: int
    affects: Callable[[Record], bool] = lambda row: True


def corrections(case: Case, has_user_criteria: bool = False) -> Iterator[Correction]:
    """Yield each correction that concerns the case."""
    ground = case.mesh or case.site
    assert ground is not None
    soils = case.site.layers if case.site else ground.soils  # the first release had no zones
    if any(s.tensile_strength == 0 and (s.cohesion or s.cohesion_gradient) for s in soils):
        yield Correction("tension-added", 1)
    usual = max(min(soil.cohesion for soil in soils), *(soil.unit_weight for soil in soils))
    if 0 < STRONG_SOIL_RATIO * usual < max(max(s.cohesion, s.cohesion_gradient) for s in soils):
        yield Correction("strong-soil", 1)
    if any(s.tensile_strength == 0 and (s.cohesion or s.cohesion_gradient) for s in ground.soils):
        yield Correction("no-tension", 2)
    if ground.seepage:
        yield Correction("seepage", 2)
    if has_user_criteria:  # a row does not hold the stress field that would have to be checked
        yield Correction("criterion", 2)
    yield from _site_corrections(ground) if isinstance(ground, Site) else _mesh_corrections(ground)


def has_correction(case: Case, release: int, has_user_criteria: bool = False) -> bool:
    """Return whether the case has a fault that was corrected just after this release."""
    return any(entry.release == release for entry in corrections(case, has_user_criteria))


def fault_in(row: Record, case: Case, release: int) -> str | None:
    """Return the fault that may have spoilt a row which this release wrote, if there is one."""
    entries = corrections(case, "criteria=" in row.options)
    return next((e.fault for e in entries if e.release >= release and e.affects(row)), None)


def _site_corrections(site: Site) -> Iterator[Correction]:
    slope, fields = site.slope, site.fields.given.values() if site.fields else ()
    if any(isinstance(field, Grid) for field in fields) and not (slope and slope.width is None):
        yield Correction("mirrored-table", 2)
    if slope is None:
        return
    if isinstance(slope.pond_depth, int | float):
        water, level = slope.water(site.water), slope.crest - slope.pond_depth
        if water.divides or any(y < level for _, y in water.line or ()):
            yield Correction("pond", 1)
    if slope.seismic and slope.has_two_faces and slope.face is None:
        yield Correction("shaken-one-way", 1)
    is_deep = any(layer.bottom >= MIN_BASE_DEPTH * slope.relief for layer in site.layers[:-1])
    if is_deep and slope.base_depth is None:
        yield Correction("firm-base", 1, _assumes_base)
    if slope.seismic and not all(soil.cohesion for soil in site.soils):
        yield Correction("shaken-face", 2, lambda row: row.upper == 0)


def _assumes_base(row: Record) -> bool:
    return not _ASSUMED_BASE_CODES.isdisjoint(codes_of(row.notices))


def _mesh_corrections(spec: MeshSpec) -> Iterator[Correction]:
    suffix = spec.file.suffix.lower()
    if ".inp" in map(str.lower, spec.file.suffixes):
        yield Correction("abaqus", 1)
    if suffix in (".inp", ".e", ".exo", ".ex2"):
        yield Correction("mesh-sets", 2)
    may_be_skew = spec.seismic or spec.fields or any(load.traction for load in spec.loads)
    if may_be_skew and any(support.kind == "symmetry" for support in spec.supports):
        yield Correction("symmetry", 2)
    if spec.is_script or suffix.startswith(".msh"):
        yield Correction("physical-groups", 2, lambda row: _was_misread(spec))
    if spec.is_script:
        yield Correction("last-line", 2, lambda row: _was_cut_short(spec))


def _was_cut_short(spec: MeshSpec) -> bool:
    """Return whether gmsh may have dropped statements from the last line of a script."""
    try:
        return lacks_last_line_end(spec.file)
    except (InputError, OSError):
        return True


def _was_misread(spec: MeshSpec) -> bool:
    """Return whether a gmsh file is now refused, or has MSH 2 groups that share an entity.

    A region in no physical group is refused. Cases that have the same mesh share one reading.
    """
    from fela.usermesh import read_mesh  # it loads gmsh

    try:
        key = hash(spec.file.read_bytes()), repr(spec.parameters)
        if key not in _misread_meshes:
            _misread_meshes[key] = read_mesh(spec, None).has_shared_entities
    except (InputError, AnalysisError, OSError):
        return True
    return _misread_meshes[key]
