"""This module gives roles, entries and origins to a model that was saved in format 1 or 2.

Those formats had only names, which are read here once. The words are those of the releases that
wrote them, so they must not follow later changes to the labels.
"""

import re
from copy import deepcopy
from itertools import product
from typing import Any

import numpy as np

from analytic.site import Site
from fela.case import Case
from fela.model import Mesh
from fela.structures import scaled_pressures
from fela.usermesh import MeshFluid, MeshHead, MeshLoad, MeshSpec, face_entries

Data = dict[str, Any]

BOUNDARY_ROLES = {
    **{name: name for name in ("floor", "wall", "guide wall", "footing", "symmetry", "far")},
    **{name: name for name in ("firm base", "fixed side", "fixed end")},
    **{"inner wall": "wall", "base of the wall": "wall", "sides of the footing": "footing"},
    "rough end": "fixed end",
}
BODY_ENTRIES = {
    "wall": "excavation.wall",
    "gravity wall": "excavation.gravity_wall",
    "footing": "footing",
}
BODY_ORIGINS = {
    "gravity wall": "excavation.gravity_wall.unit_weight",
    "footing": "footing.pressure",
}
PROP_ENTRIES = {"strut": "excavation.strut_depth", "toe": "excavation.wall.toe_capacity"}


def with_roles(saved: Data, mesh: Mesh, case: Case | None) -> Data:
    """Return the data of a saved model as format 3 has them. `mesh` is the model's first mesh."""
    model = deepcopy(saved)
    bodies, props, bars = (model["structure"].get(key, ()) for key in ("bodies", "props", "bars"))
    section = "slope" if case and case.site and case.site.slope else "excavation"
    for member in (*props, *bars):
        dotted = member["name"].replace("[", ".").removesuffix("]")
        member["entry"] = PROP_ENTRIES.get(dotted, f"{section}.{dotted}")
    for number, body in enumerate(bodies):
        contacts, name = body.pop("boundaries"), body["name"]
        for side in model["boundaries"]:
            if side["support"] == "contact" and side["name"] in contacts:
                side["body"] = number
        if body.get("outline_names"):
            body |= {"role": "block", "entry": f"mesh.blocks.{number + 1}"}
            continue
        held_by = [bar["entry"] for bar in bars if bar["body"] == number]
        body |= {"role": name, "entry": BODY_ENTRIES.get(name) or held_by[0]}
        for load in body["loads"]:
            load["origins"] = [BODY_ORIGINS[name]]
    if case and case.mesh:
        _add_to_user_mesh(model, mesh, case.mesh)
        return model
    for side in model["boundaries"]:
        is_plate = side.get("body") is not None and bodies[side["body"]]["role"] == "facing plate"
        side["role"] = "facing plate" if is_plate else BOUNDARY_ROLES.get(side["name"], "surface")
    if case and case.site:
        for side in model["boundaries"]:
            _add_site_origins(side, case.site)
        for number, soil in enumerate(model["soils"]):
            _add_to_site_soil(soil, mesh.corners[mesh.regions == number], case.site)
        for stratum in model["strata"]:
            stratum["soil"]["entry"] = _layer(case.site, stratum["soil"]["name"], stratum["top"])
        _make_live(model, case.site)
    else:
        for soil in model["soils"]:
            if (soil["name"], soil["cohesion"]["value"]) == ("tension crack", 0):
                soil["role"] = "crack"
    return model


def _add_site_origins(side: Data, site: Site) -> None:
    numbers, patches = list(map(int, re.findall(r"\d+", side["name"]))), site.surcharge.patches
    dead = ["surcharge.pressure"] if site.surcharge.pressure else []
    live = ["footing.pressure"]
    if site.slope:
        keys = ["pressure" if load.force is None else "force" for load in site.slope.loads]
        live = [f"slope.loads.{n}.{keys[n - 1]}" for n in numbers]
    else:
        dead += [f"surcharge.patches.{n}.pressure" for n in numbers if patches[n - 1].pressure]
    origins = {"dead": dead, "slurry": ["slurry.unit_weight"], "weight": ["slope.pond_depth"]}
    for load in (*side["pressures"], *side["tractions"]):
        load["origins"] = origins.get(load["source"], ())
        if load["source"] == "live":
            load["origins"], live = live[:1], live[1:]


def _make_live(model: Data, site: Site) -> None:
    """Mark the patches and a pit's surcharge as live loads. Those formats had them all dead.

    No quantity multiplied them then, so each field still proves its bound. A load that is the sum
    of a trench's surcharge and its patches is divided in the ratio that the case gives.
    """
    if not (scaled := scaled_pressures(site)):
        return
    model["live_load"], fixed = next(iter(scaled.values())), site.surcharge.pressure
    for soil in (*model["soils"], *(stratum["soil"] for stratum in model["strata"])):
        overburden = soil["overburden"] if "surcharge.pressure" in scaled else ()
        for load in (*soil["body_forces"], *overburden):
            load["source"] = "live" if load["source"] == "dead" else load["source"]
    for side, kind in product(model["boundaries"], ("pressures", "tractions")):
        for load in list(side[kind]):
            live = [name for name in load["origins"] if name in scaled]
            if live and live == list(load["origins"]):
                load["source"] = "live"
            elif live:
                share = fixed / (fixed + sum(scaled[name] for name in live))
                side[kind].append(_part(load, 1 - share) | {"source": "live", "origins": live})
                load |= _part(load, share) | {"origins": ["surcharge.pressure"]}


def _part(load: Data, share: float) -> Data:
    """Return the size of a share of a uniform pressure or traction."""
    if "vector" in load:
        return {"vector": [share * part for part in load["vector"]]}
    return {"field": load["field"] | {"value": share * load["field"]["value"]}}


def _add_to_site_soil(soil: Data, corners: np.ndarray, site: Site) -> None:
    """Add the role and the entry. A crack and a seam must be such, as a layer may be so named."""
    slope, forces = site.slope, soil["body_forces"][1:]
    name, *patches = soil["name"].rsplit(" + patch ", 0 if slope else len(forces))
    origins = [f"surcharge.patches.{n}.pressure" for n in patches] or ["slope.seismic"]
    for force, origin in zip(forces, origins, strict=False):
        force["origins"] = [origin]
    if not len(corners):
        return
    centres = corners.mean(axis=1)
    x, *_, z = centres[centres[:, -1].argmax()]
    soil |= {"role": "foundation" if patches else "soil", "entry": _layer(site, name, z)}
    if slope is None:
        return
    crack, seam = slope.crack, slope.seam
    strength = soil["cohesion"]["value"], soil["friction_angle"]
    if name == "tension crack" and crack and np.ptp(corners[..., 0]) < 1.5e-3 * crack.depth:
        soil |= {"role": "crack", "entry": "slope.crack"}
    elif name == "seam" and seam and strength == (seam.cohesion, seam.friction_angle):
        soil |= {"role": "seam", "entry": "slope.seam"}
    elif zones := [n for n, zone in enumerate(slope.zones, 1) if zone.holds(x, z)]:
        soil["entry"] = f"slope.zones.{zones[-1]}"


def _layer(site: Site, name: str, elevation: float) -> str:
    """Return the entry of the layer under an elevation, or of one above that it was merged with."""
    depth = (site.slope.crest if site.slope else 0.0) - elevation
    deepest = 1 + sum(layer.bottom <= depth + 1e-9 for layer in site.layers[:-1])
    layers = enumerate(site.layers[:deepest], 1)
    named = (n for n, layer in layers if (layer.name or f"layer {n}") == name)
    return f"layers.{max(named, default=deepest)}"


def _add_to_user_mesh(model: Data, mesh: Mesh, spec: MeshSpec) -> None:
    soils = {str(soil.group): f"mesh.soils.{n}" for n, soil in enumerate(spec.soils, 1)}
    for soil in model["soils"]:
        soil["entry"] = soils.get(soil["name"], "")
    bodies, contacts = model["structure"].get("bodies", ()), {}
    for tag, side in enumerate(model["boundaries"]):
        if side.get("body") is not None:
            side["entries"] = contacts[side["name"]] = [bodies[side["body"]]["entry"]]
            continue
        # Faces in no group were called "free", as a group may be.
        is_bare = side["support"] == "free" and not (side["pressures"] or side["tractions"])
        is_bare &= side["name"] == "free" and side.get("head") is None
        side["entries"] = [
            key
            for key in _entries_named(spec, side["name"])
            if not is_bare or getattr(face_entries(spec)[key], "kind", "") == "free"
        ]
        heights = mesh.points[mesh.facets[mesh.tags == tag], -1]
        origins = _face_origins(spec, side["entries"], heights.mean() if heights.size else np.inf)
        for kind in ("pressures", "tractions"):
            names = [
                name for name in origins if name.endswith(".traction") == (kind == "tractions")
            ]
            for load, name in zip(side[kind], names, strict=False):
                load["origins"] = [name] if origins[name] else [x for x in names if not origins[x]]
    for block, body in zip(spec.blocks, bodies, strict=False):
        names = body.pop("outline_names")
        body["outline_entries"] = [contacts.get(x) or _entries_named(spec, x) for x in names]
        origins = {}
        for entries, face in zip(body["outline_entries"], body["outline"], strict=True):
            origins |= _face_origins(spec, entries, np.mean(face, axis=0)[-1])
        for load in body["loads"]:
            load["origins"] = sorted(name for name in origins if origins[name] == load["source"])
        if block.unit_weight:
            body["loads"][0]["origins"] = [f"{body['entry']}.unit_weight"]


def _entries_named(spec: MeshSpec, name: str) -> list[str]:
    """Return the entries on the groups that the name of a boundary joins with " + "."""
    groups = {key: str(entry.group) for key, entry in face_entries(spec).items()}
    whole = [key for key, group in groups.items() if group == name]
    return whole or [key for key, group in groups.items() if f" + {group} + " in f" + {name} + "]


def _face_origins(spec: MeshSpec, keys: list[str], height: float) -> dict[str, str]:
    """Return the origins of a face's loads, in their order, each with its source.

    The heads come last, with no source, as they share one load.
    """
    origins = {}
    for key, entry in face_entries(spec).items():
        if key in keys and isinstance(entry, MeshLoad):
            field = "traction" if entry.traction else "pressure"
            origins[f"{key}.{field}"] = "live" if entry.multiplied else "dead"
        elif key in keys and isinstance(entry, MeshFluid) and height < entry.level:
            origins[f"{key}.unit_weight"] = "slurry" if entry.kind == "slurry" else "weight"
        elif key in keys and isinstance(entry, MeshHead):
            origins[f"{key}.level"] = ""
    return origins
