"""These are seeded plane-strain cases, which combine the keys of the case file.

Every case with an even number has sand with no cohesion at its surface. The ranges are those of
everyday practice, and no case is left out for how it fails, so some have a safety factor of zero.
"""

from collections.abc import Callable
from math import radians, tan
from typing import Any

import numpy as np

Table = dict[str, Any]


class Draw:
    """This makes the random choices of one case."""

    def __init__(self, kind: int, number: int, *stream: int) -> None:
        self._random = np.random.default_rng([kind, number, *stream])
        self.has_sand = number % 2 == 0

    def between(self, low: float, high: float) -> float:
        return round(float(self._random.uniform(low, high)), 2)

    def chance(self, probability: float) -> bool:
        return bool(self._random.random() < probability)

    def one_of(self, *options: Any) -> Any:
        return options[self._random.integers(len(options))]

    def maybe(self, probability: float, **keys: Any) -> Table:
        return keys if self.chance(probability) else {}

    def soil(self, kind: str, flows: bool = False) -> Table:
        """Returns the keys of "sand", of "silt" with c and φ, or of undrained "clay"."""
        keys: Table = {"name": kind, "unit_weight": self.between(17, 21)}
        if kind == "sand":
            keys |= {"cohesion": 0.0, "friction_angle": self.between(29, 40)}
        elif kind == "silt":
            keys |= {"cohesion": self.between(2, 20), "friction_angle": self.between(20, 34)}
        else:
            keys |= {"su": self.between(20, 80)}
            keys |= self.maybe(0.3, cohesion_gradient=self.between(1, 3))
        exponent = {"sand": -4.5, "silt": -6, "clay": -7.5}[kind] + self.between(-0.5, 0.5)
        return keys | ({"permeability": float(f"{10**exponent:.1e}")} if flows else {})

    def layers(self, size: float, flows: bool = False) -> list[Table]:
        """Returns one to three layers, of which the last lies far down."""
        others = ("silt", "silt", "clay", *(("sand", "sand") if self.has_sand else ()))
        kinds = ["sand" if self.has_sand else self.one_of(*others)]
        kinds += [self.one_of(*others) for _ in range(self.one_of(0, 1, 2))]
        bottoms = np.cumsum([self.between(0.3 * size, size) for _ in kinds])
        bottoms[-1] += 3 * size
        return [
            self.soil(kind, flows) | {"name": f"{kind} {number}", "bottom": round(bottom, 2)}
            for number, (kind, bottom) in enumerate(zip(kinds, bottoms.tolist(), strict=True), 1)
        ]

    def crust(self, probability: float) -> Table:
        crust = {"cohesion": self.between(3, 15), "thickness": self.between(0.3, 1)}
        return self.maybe(probability * self.has_sand, crust=crust)

    def patch(self, edge: float) -> Table:
        """Returns a track or a foundation, which is rigid half of the time."""
        near = round(edge + self.between(1, 4), 2)
        patch = {"pressure": self.between(30, 120), "x": [near, near + self.between(0.8, 3)]}
        return patch | self.maybe(0.5, rigid=True) | self.maybe(0.2, depth=self.between(1, 2))

    def strip(self, crest: float, room: float) -> Table:
        """Returns a load behind a slope's crest, which is rigid half of the time."""
        near = round(crest + self.between(0.1 * room, 0.4 * room), 2)
        x = [near, round(near + self.between(0.2 * room, 0.5 * room), 2)]
        return {"x": x, "pressure": self.between(10, 60)} | self.maybe(0.5, rigid=True)

    def run(self, height: float) -> float:
        """Returns the width in plan of an unreinforced face."""
        return self.between((1.7 if self.has_sand else 0.8) * height, 3.2 * height)


def _trench(draw: Draw) -> Table:
    depth, width = draw.between(6, 25), draw.between(0.6, 1.2)
    walled = draw.chance(0.85 if draw.has_sand else 0.5)
    guide_wall = draw.between(1, 2) if walled else 0.0
    surcharge = draw.maybe(0.4, pressure=draw.between(5, 25))
    surcharge |= draw.maybe(0.5, patches=[draw.patch(width / 2)])
    return {
        "layers": draw.layers(depth),
        "trench": {"depth": depth, "width": width, "guide_wall_depth": guide_wall},
        "slurry": {"unit_weight": draw.between(10.5, 12), "depth": draw.between(0, 0.8) * walled},
        "surcharge": surcharge,
        **draw.maybe(0.75, water={"depth": draw.between(1.5, 6)}),
        **draw.crust(0.4),
    }


def _footing(draw: Draw) -> Table:
    width = draw.between(1, 5)
    footing = {"width": width, "pressure": draw.between(80, 300), "rough": draw.chance(0.7)}
    footing |= draw.maybe(0.4, depth=draw.between(0.5, 2))
    footing |= draw.maybe(0.3, eccentricity=draw.between(0.03 * width, 0.15 * width))
    footing |= draw.maybe(0.3 * footing["rough"], inclination=draw.between(3, 15))
    return {
        "layers": draw.layers(1.5 * width),
        "footing": footing,
        **draw.maybe(0.5, water={"depth": draw.between(0, 2 * width)}),
        **draw.maybe(0.3, surcharge={"pressure": draw.between(5, 25)}),
        **draw.crust(0.15),
    }


def _slope(draw: Draw) -> Table:
    height = draw.between(5, 20)
    run, case = draw.run(height), draw.crust(0.35)
    slope: Table = {"surface": [[0, 0], [run, height]]}
    if draw.chance(0.25):
        berm, middle = draw.between(2, 5), round(run / 2, 2)
        steps = [[middle, height / 2], [middle + berm, height / 2]]
        run += berm
        slope["surface"] = [[0, 0], *steps, [run, height]]
    water = draw.one_of("dry", "table", "line", "ru", "pond")
    if water == "table":
        case["water"] = {"depth": draw.between(0.8 * height, 1.3 * height)}
    elif water == "line":
        slope["phreatic"] = [[0, draw.between(-1, 0.5)], [run, draw.between(0.2, 0.7) * height]]
    elif water == "ru":
        slope["ru"] = draw.between(0.1, 0.3)
    elif water == "pond":
        slope["pond_depth"] = draw.between(0.2 * height, 0.8 * height)
        slope |= draw.maybe(0.6, drawdown=draw.between(0.5, 0.2 * height))
    top = [[-0.3 * run, draw.between(-3, -0.5)], [1.5 * run, draw.between(-0.1, 1.2) * height]]
    seam = {
        "top": top,
        "thickness": draw.between(0.05, 0.5),
        "friction_angle": draw.between(10, 22),
    }
    slope |= draw.maybe(0.3, seam=seam | {"cohesion": 0 if draw.has_sand else draw.between(2, 8)})
    crack = {"depth": draw.between(1, 0.25 * height), "x": run + draw.between(1, 0.5 * height)}
    slope |= draw.maybe(0.3 * (not draw.has_sand), crack=crack | {"water": draw.chance(0.5)})
    slope |= draw.maybe(0.35, loads=[draw.strip(run, height)])
    slope |= draw.maybe(0.25, seismic=draw.between(0.05, 0.15))
    slope |= draw.maybe(0.5, base_depth=draw.between(1.3 * height, 2.5 * height))
    case |= draw.maybe(0.2, surcharge={"pressure": draw.between(5, 20)})
    return case | {"layers": draw.layers(height), "slope": slope}


def _seeping_slope(draw: Draw) -> Table:
    height = draw.between(5, 15)
    slope: Table = {"surface": [[0, 0], [draw.run(height), height]]}
    slope |= {"base_depth": draw.between(1.3 * height, 2.5 * height)}
    slope |= draw.maybe(0.5, pond_depth=draw.between(0.7 * height, 0.95 * height))
    slope |= draw.maybe(0.2, seismic=draw.between(0.05, 0.1))
    return {
        "layers": draw.layers(height, flows=True),
        "slope": slope,
        "water": {"depth": draw.between(0.2 * height, 0.65 * height)},
        "seepage": {},
        **draw.crust(0.25),
    }


def _dam(draw: Draw) -> Table:
    height, flows = draw.between(6, 22), draw.chance(0.75)
    left = draw.between(2.2 * height, 3.2 * height)
    right = round(left + draw.between(4, 8), 2)
    toe = round(right + draw.between(1.9 * height, 2.8 * height), 2)
    freeboard, tail = draw.between(1, 3), draw.one_of(0.0, draw.between(0.5, 2))
    zones = []
    if draw.chance(0.45):
        spread = draw.between(0.15 * height, 0.4 * height)
        outline = [[left - spread, 0], [right + spread, 0], [right - 1, height], [left + 1, height]]
        core = draw.soil("silt") | ({"permeability": 1e-8} if flows else {})
        zones.append(core | {"name": "core", "outline": outline})
    if draw.chance(0.6):
        start, thickness = toe - draw.between(0.5 * height, 1.2 * height), draw.between(0.6, 2)
        outline = [[start, 0], [toe, 0], [toe, thickness], [start, thickness]]
        drain = draw.soil("sand" if draw.has_sand else "silt") | {"name": "drain"}
        zones.append(drain | {"outline": outline} | ({"permeability": 3e-4} if flows else {}))
    fill = draw.one_of("sand", "silt") if draw.has_sand else "silt"
    is_bare = draw.has_sand and fill != "sand" and not any(z["name"] == "drain" for z in zones)
    base = draw.between(1.2 * height, 1.8 * height)
    slope: Table = {
        "surface": [[0, 0], [left, height], [right, height], [toe, 0]],
        "base_depth": base,
        "pond_depth": [freeboard, round(height - tail, 2)],
        "zones": zones,
        **draw.maybe(0.25, loads=[draw.strip(left, right - left)]),
        **draw.maybe(0.2, seismic=draw.between(0.05, 0.12), face="right"),
    }
    if not flows:
        level = height - freeboard
        slope["phreatic"] = [[left, level], [toe - draw.between(0.3, 1) * height, tail]]
    under = "sand" if is_bare else draw.one_of("silt", "clay", fill)
    layers = [
        draw.soil(fill, flows) | {"name": "fill", "bottom": height},
        draw.soil(under, flows) | {"name": "foundation", "bottom": base},
    ]
    return {"layers": layers, "slope": slope, **draw.crust(0.2)} | (
        {"seepage": {}} if flows else {}
    )


def _reinforced_slope(draw: Draw) -> Table:
    height, is_nailed = draw.between(4, 10), draw.chance(0.5)
    angle = draw.between(45, 80)
    count = draw.one_of(3, 4, 5, 6)
    spacing, sine = height / count, float(np.sin(np.radians(angle)))
    row = {"length": draw.between(0.7 * height, 1.1 * height)}
    row |= {"capacity": draw.between(25 * spacing, 70 * spacing), "pull_out": draw.between(15, 50)}
    row |= {"angle": draw.between(10, 20)} if is_nailed else {}
    cover = draw.between(0.5, 0.95)
    row |= draw.maybe(0.9 if draw.has_sand else 0.6, plate=round(cover * spacing / sine, 2))
    rows = [row | {"elevation": round((n + 0.5) * spacing, 2)} for n in range(count)]
    slope = {"height": height, "angle": angle, "nails" if is_nailed else "geogrids": rows}
    slope |= draw.maybe(0.25, loads=[draw.strip(height / tan(radians(angle)), height)])
    slope |= draw.maybe(0.2, seismic=draw.between(0.05, 0.15))
    return {
        "layers": draw.layers(height),
        "slope": slope,
        **draw.maybe(0.3, water={"depth": draw.between(height, 1.5 * height)}),
        **draw.maybe(0.3, surcharge={"pressure": draw.between(5, 20)}),
        **draw.crust(0.5),
    }


def _pit(draw: Draw) -> Table:
    depth, flows = draw.between(4, 14), draw.chance(0.4)
    embedment = draw.between(0.3 * depth, depth) if flows or draw.chance(0.75) else 0.0
    pit: Table = {"depth": depth, "width": draw.between(depth, 3 * depth), "embedment": embedment}
    pit |= {"rough": draw.chance(0.5)}
    pit |= draw.maybe(1.0 if flows else 0.3, base_depth=draw.between(2.5 * depth, 4 * depth))
    case = _beside_a_pit(draw, pit) | {"layers": draw.layers(depth, flows)}
    if flows:
        return case | {"water": {"depth": draw.between(1, 0.7 * depth)}, "seepage": {}}
    return case | draw.maybe(0.4, water={"depth": draw.between(depth, 1.5 * depth)})


def _wall(draw: Draw) -> Table:
    kind = draw.one_of("cantilever", "struts", "struts", "anchor", "gravity")
    depth = draw.between(3, 5.5) if kind in ("cantilever", "gravity") else draw.between(6, 11)
    embedment = depth * (draw.between(1, 1.6) if kind == "cantilever" else draw.between(0.4, 0.9))
    pit: Table = {"depth": depth, "width": draw.between(2 * depth, 4 * depth)}
    pit |= {"embedment": round(embedment, 2)}
    wall = {"roughness": draw.between(0.3, 1)}
    if kind == "gravity":
        width = draw.between(0.5 * depth, 0.9 * depth)
        pit["gravity_wall"] = wall | {"width": width, "unit_weight": draw.between(19, 23)}
    else:
        pit["wall"] = wall | draw.maybe(0.7, plastic_moment=draw.between(1, 3) * depth**3)
    if kind == "struts":
        levels = draw.one_of([0.15], [0.15, 0.6])
        limit = draw.maybe(0.6, capacity=draw.between(5, 10) * depth**2)
        pit["struts"] = [{"depth": round(level * depth, 2), **limit} for level in levels]
    if kind == "anchor":
        anchor = {"depth": draw.between(1, 2), "angle": draw.between(10, 25)}
        anchor |= {"length": draw.between(1.2 * depth, 1.8 * depth), "pull_out": 60.0}
        pit["anchors"] = [anchor | {"capacity": draw.between(3, 6) * depth**2}]
    case = _beside_a_pit(draw, pit, pit.get("gravity_wall", {}).get("width", 0.0))
    water = draw.maybe(0.4, water={"depth": draw.between(0.7 * depth, 1.5 * depth)})
    return case | water | {"layers": draw.layers(depth)}


def _beside_a_pit(draw: Draw, pit: Table, wall_width: float = 0.0) -> Table:
    surcharge = draw.maybe(0.5, pressure=draw.between(5, 25))
    surcharge |= draw.maybe(0.3, patches=[draw.patch(pit["width"] / 2 + wall_width)])
    return {"excavation": pit, "surcharge": surcharge, **draw.crust(0.3)}


def _with_rarer_keys(draw: Draw, case: Table) -> Table:
    """Adds the keys that practice gives now and then, wherever the case can take them."""
    slope, pit = case.get("slope", {}), case.get("excavation", {})
    has_table = "water" in case and "seepage" not in case
    for layer in case["layers"]:
        if "su" in layer:
            shares = {"extension": draw.between(0.4, 0.7), "shear": draw.between(0.6, 0.85)}
            anisotropy = draw.maybe(0.15 * (not _has_rough_body(case)), anisotropy=shares)
            layer |= anisotropy or draw.maybe(0.1, tensile_strength=0.0)
        else:
            layer |= draw.maybe(0.12, dilation_angle=max(round(layer["friction_angle"] - 30), 0))
            layer |= draw.maybe(0.1 * (layer["cohesion"] > 0), tensile_strength=draw.between(0, 3))
        layer |= draw.maybe(0.25 * has_table, saturated_unit_weight=layer["unit_weight"] + 1.5)
    if has_table and len(case["layers"]) > 1 and "su" not in case["layers"][-1]:
        head = round(case["water"]["depth"] + draw.between(-1, 2), 2)
        case["layers"][-1] |= draw.maybe(0.25, head_depth=head)
    if "trench" in case:
        foot, rise = draw.between(2, 8), draw.between(1, 3)
        bank = [[foot, 0], [foot + draw.between(2, 3) * rise, rise]]
        case["trench"] |= draw.maybe(0.25, surface=bank)
    for patch in case.get("surcharge", {}).get("patches", [])[:]:
        if "depth" not in patch and draw.chance(0.5):
            gauge = draw.between(3.5, 5)
            case["surcharge"]["patches"].append(patch | {"x": [x + gauge for x in patch["x"]]})
    for load in slope.get("loads", []):
        load |= draw.maybe(0.25, pressure=[load["pressure"], 0.6 * load["pressure"]])
    if pit and not {"seepage", "water"} & set(case) and "base_depth" not in pit:
        top = pit["depth"] + pit["embedment"] + draw.between(2, 6)
        aquifer = {"depth": top, "head_depth": draw.between(0.6, 1) * pit["depth"]}
        there = next((x for x in case["layers"] if x["bottom"] > top), case["layers"][-1])
        pit |= draw.maybe(0.3 * (not draw.has_sand and "su" not in there), aquifer=aquifer)
    return case


def _has_rough_body(case: Table) -> bool:
    """Says whether a case has a rough body, against which anisotropic clay is refused."""
    slope, pit = case.get("slope", {}), case.get("excavation", {})
    parts = [*case.get("surcharge", {}).get("patches", []), *slope.get("loads", [])]
    parts += [*slope.get("nails", []), *slope.get("geogrids", []), pit]
    keys = {key for part in parts for key in part} & {"rigid", "plate", "wall", "gravity_wall"}
    return bool(keys or set(case.get("footing", {})) & {"depth", "eccentricity", "inclination"})


KINDS: dict[str, Callable[[Draw], Table]] = {
    "trench": _trench,
    "footing": _footing,
    "slope": _slope,
    "seepage": _seeping_slope,
    "dam": _dam,
    "reinforced": _reinforced_slope,
    "pit": _pit,
    "wall": _wall,
}


def case_tables(kind: str, number: int) -> Table:
    """Returns the tables of the case file for that case of a kind."""
    place = list(KINDS).index(kind)
    return _with_rarer_keys(Draw(place, number, 1), KINDS[kind](Draw(place, number)))
