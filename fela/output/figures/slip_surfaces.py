"""This module gives the simplified methods' slip surfaces, to draw over the computed mechanism."""

from dataclasses import dataclass

import numpy as np

import analytic
from analytic import NotApplicable
from analytic.site import Trench
from fela.output.figures.framing import Framing
from fela.output.figures.plane import CuttingPlane

COLOURS = "#00913f", "#000000", "#00a5b8", "#8c510a"

FINITE_WEDGES = (
    *("wedge-3d", "equivalent-wedge", "slices-3d"),
    *("bilinear-wedge", "wedge-silo", "wedge-silo-safe"),
)
"""These methods have a mechanism that is a rectangle in plan."""


@dataclass(frozen=True, eq=False)
class SlipSurface:
    """This is one method's mechanism, as polylines in the coordinates of the paper."""

    label: str
    lines: list[np.ndarray]


def slip_surfaces(framing: Framing, plane: CuttingPlane, methods: list[str]) -> list[SlipSurface]:
    """Run the simplified methods, and return the trace of each one's mechanism on the plane."""
    site = framing.result.case.site if framing.result.case else None
    if not methods:
        return []
    if site is None or not analytic.method_names(site):
        raise NotApplicable("method: the simplified methods need a trench, a slope or a pit")
    if plane.axis == 0 or (plane.axis == 2 and not site.trench):
        raise NotApplicable("method: its mechanism lies in a section along x, not in this cut")
    failing_side, surfaces = -1.0 if framing.focus[0] < -1e-6 * framing.size else 1.0, []
    for name, answer in analytic.evaluate(site, methods).items():
        if isinstance(answer, NotApplicable):
            raise NotApplicable(f"method: {name} does not apply: {answer}")
        line = np.array(getattr(answer, "surface", None) or getattr(answer, "outline", ()))
        if not len(line):
            raise NotApplicable(f"method: {name} has no mechanism to draw")
        side = {"left": -1.0, "right": 1.0}.get(getattr(answer, "side", None) or "", failing_side)
        if site.trench and plane.axis == 2:
            lines = [_wedge_in_plan(name, answer, line, -plane.at, site.trench) * [side, 1]]
        elif site.trench:
            lines = [(line * [1, -1] + [site.trench.width / 2, 0]) * [side, 1]]
        elif pit := site.excavation:  # columns rise from the two ends of a fan of blocks
            line = np.vstack([(line[0, 0], 0), line, (line[-1, 0], pit.depth)])
            lines = [line * [1, -1] + [pit.width / 2, 0]]
        else:
            lines = [line, *map(np.array, getattr(answer, "interfaces", ()))]
            lines += [np.array(crack)] if (crack := getattr(answer, "crack", None)) else []
        surfaces.append(SlipSurface(f"{name}, F = {answer.safety_factor:.3f}", lines))
    return surfaces


def _wedge_in_plan(
    name: str, answer: analytic.MethodResult, line: np.ndarray, depth: float, trench: Trench
) -> np.ndarray:
    """Return the rectangle in which a wedge, of length L or L*, meets a plan at this depth."""
    if name not in FINITE_WEDGES:
        raise NotApplicable(f"method: only a wedge of finite length is drawn in plan, not {name}")
    if depth > line[:, 1].max():
        raise NotApplicable(
            f"method: the mechanism of {name} ends at a depth of {line[:, 1].max():.3g} m, "
            "above this plan; give a smaller depth"
        )
    order = np.argsort(line[:, 1], kind="stable")
    near = trench.width / 2
    far = near + np.interp(depth, line[order, 1], line[order, 0])
    half = (getattr(answer, "equivalent_length", None) or trench.length or 0.0) / 2
    return np.array([(near, -half), (far, -half), (far, half), (near, half), (near, -half)])
