"""A gravity wall in soft clay at several embedments: the handbook's checks beside the bounds."""

from collections.abc import Iterator

import analytic
import fela
from analytic.site import Excavation, GravityWall, Site, Surcharge
from fela.text.wording import format_bracket
from validation.walls.problems import clay

DEPTH = 5.0
HEADER = (
    "D/H",
    "overturning K",
    "F that brings it to 1",
    "sliding K",
    "F that brings it to 1",
    "bounds on F",
    "pivot under the base (m)",
    "bounds with rough faces",
)


def site(embedment: float, roughness: float = 0.0) -> Site:
    wall = GravityWall(width=3.5, unit_weight=19, roughness=roughness)
    pit = Excavation(depth=DEPTH, width=30, embedment=embedment, gravity_wall=wall)
    return Site(layers=(clay(22),), excavation=pit, surcharge=Surcharge(pressure=20))


def rows() -> Iterator[tuple[str, ...]]:
    for ratio in 0.2, 0.4, 0.8, 1.2, 1.6, 2.4:
        ground = site(ratio * DEPTH)
        checks = analytic.evaluate(ground, ["wall-overturning", "wall-sliding"]).values()
        factors = [
            each.to_dict()[key] for each in checks for key in ("safety_factor", "strength_factor")
        ]
        result = fela.bounds(ground, gap=0.5)
        rough = fela.bounds(site(ratio * DEPTH, roughness=1.0), gap=0.5)
        assert result.structure is not None
        (body,) = result.structure["bodies"]
        # The level at which the wall has no horizontal speed.
        pivot = body["at"][1] + body["velocity"][0] / (body["spin"][0] or 1e-12)
        yield (
            f"{ratio:g}",
            *(f"{factor:.3f}" for factor in factors),
            format_bracket(result.lower, result.upper),
            f"{-pivot - (1 + ratio) * DEPTH:.1f}",
            format_bracket(rough.lower, rough.upper),
        )
