"""The cases, and the models in which the difference of head is the load."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import fela
from fela.geometry import build_model
from fela.model import Affine, Model, Pressure

MESHES = Path(__file__).parents[2] / "meshes"
WATER = 9.81
SAND = {"unit_weight": 2 * WATER, "cohesion": 0, "friction_angle": 30, "permeability": 1.0}
SLOPE = {"height": 10, "angle": 26.565, "base_depth": 20}
SILT = {"bottom": 20, "unit_weight": 20, "cohesion": 10, "friction_angle": 25, "permeability": 1e-6}


def sheet_pile(depth: float, thickness: float, **soil: float) -> fela.Case:
    """With a head of 1 m, on a smooth pile that is fixed."""
    return _own(
        "sheet_pile.geo",
        {"depth": depth, "thickness": thickness},
        {"upstream": 1, "downstream": 0},
        soils=[{"group": "soil", **SAND, **soil}],
        supports=[{"group": "pile", "kind": "roller"}, {"group": "far", "kind": "fixed"}],
    )


def dam(length: float, upper: float, lower: float) -> fela.Case:
    size, heads = {"length": length, "height": upper}, {"xmin": upper, "xmax": lower}
    return _own(
        str(Path(__file__).with_name("rectangle.geo")),
        size,
        heads,
        soils=[{"group": "soil", **SAND}],
    )


def kozeny(contrast: float) -> fela.Case:
    """Kozeny's dam with a head of 8 m and q/k = 2 m, on a drain `contrast` times as permeable."""
    soils = [{"group": "fill", **SAND}, {"group": "drain", **SAND, "permeability": contrast}]
    file = str(Path(__file__).with_name("kozeny.geo"))
    return _own(file, {}, {"upstream": 8, "outlet": -0.5}, soils=soils)


def cored_dam(contrast: float) -> fela.Case:
    """A head of 8 m on an upright core 2 m thick, in shells `contrast` times as permeable."""
    core = {**SAND, "outline": [[18, 0], [18, 9], [20, 9], [20, 0]]}
    surface = [[0, 0], [18, 9], [20, 9], [38, 0]]
    slope = {"surface": surface, "base_depth": 9, "pond_depth": [1, 9], "zones": [core]}
    layers = [{**SAND, "bottom": 9, "permeability": contrast}]
    return fela.case_from_dict({"slope": slope, "layers": layers, "seepage": {}})


def pit(width: float, embedment: float, depth: float = 6.0) -> fela.Case:
    """In sand of γ′ = 0.9·γw, with the water at the surface."""
    shape = {"depth": depth, "width": width, "embedment": embedment, "base_depth": 40}
    layers = [{**SAND, "bottom": 40, "unit_weight": 1.9 * WATER}]
    return fela.case_from_dict(
        {"excavation": shape, "water": {"depth": 0}, "layers": layers, "seepage": {}}
    )


def pit_over_aquifer(head_depth: float) -> fela.Case:
    aquifer = {"depth": 12, "head_depth": head_depth}
    shape = {"depth": 6, "width": 10, "embedment": 4, "base_depth": 20, "aquifer": aquifer}
    sand = {"bottom": 20, "unit_weight": 20, "cohesion": 0, "friction_angle": 33}
    layers = [{"bottom": 12, "unit_weight": 19, "su": 50}, sand]
    return fela.case_from_dict({"excavation": shape, "layers": layers})


def with_head_as_load(case: fela.Case, low: float, high: float) -> Model:
    """The quantity `load` is then the head, in m, by which the water outside stands over `low`.

    The flow is confined, so the pore pressure is that at rest plus a multiple of the excess.
    """
    model = build_model(case, 200 if case.mesh else None)
    field, at_rest = model.pore_field, Pressure("weight", Affine(WATER * low, (0.0, -WATER)))
    assert field is not None
    excess = np.maximum(field.values - at_rest.field.at(field.points), 0.0)
    raised = at_rest, Pressure("live", Affine(WATER * (high - low)))
    sides = [
        replace(side, pressures=raised) if side.name in ("upstream", "ground") else side
        for side in model.boundaries
    ]
    return replace(
        model,
        soils=tuple(replace(soil, pore_pressures=(at_rest,)) for soil in model.soils),
        boundaries=tuple(sides),
        pore_field=replace(field, values=excess, source="live"),
        live_load=high - low,
    )


def _own(
    file: str, parameters: dict[str, float], heads: dict[str, float], **keys: Any
) -> fela.Case:
    listed = [{"group": group, "level": level} for group, level in heads.items()]
    mesh = {"file": file, "parameters": parameters, "heads": listed, **keys}
    return fela.case_from_dict({"mesh": mesh}, MESHES)
