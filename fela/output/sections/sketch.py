"""This module sketches the user's problem: a section with its dimensions, and in 3D a plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from analytic.site import Site
from analytic.site.ground import layer_label
from fela.output.figures.features import BLOCK, SLURRY
from fela.output.figures.framing import Framing, bounding_box
from fela.output.figures.geology import SoilLabel
from fela.output.figures.style import Style
from fela.output.paper import FONT_SIZE, PaperFigure, paper
from fela.output.sections.feature_outlines import draw_structure
from fela.output.sections.figure import CutOptions, fit_window, section_plane
from fela.output.sections.ground import draw_ground, name_soils
from fela.output.sections.sheet import FigurePage

TALLEST, PLAN_WIDTH = 74.0, 40.0  # in mm
LABEL = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6}
THIN: dict[str, Any] = {"color": "black", "linewidth": 0.4, "zorder": 8, "clip_on": False}


@dataclass(frozen=True)
class Dimension:
    """A dimension line runs level or upright between two points.

    It is drawn `offset` mm to the right of them, or above them.
    """

    words: str
    start: tuple[float, float]
    end: tuple[float, float]
    is_upright: bool
    offset: float


def sketch(framing: Framing, style: Style) -> PaperFigure:
    """Draw the section of the problem to scale, with its layers, water, loads and dimensions."""
    site = framing.result.case.site if framing.result.case else None
    plane = section_plane(framing, CutOptions())[0]
    block = framing.block[:, plane.shown]
    if site:
        dimensions = list(_dimensions(site))
        ends = bounding_box(
            np.array([end for line in dimensions for end in (line.start, line.end)])
        )
        if ground := (site.slope and site.slope.profile) or (site.trench and site.trench.surface):
            ends = bounding_box(np.vstack([ends, ground]))
        if framing.result.velocity:
            ends = bounding_box(np.vstack([ends, framing.box[:, plane.shown]]))
        room = np.ptp(ends, axis=0).max() * np.array([[-0.12, -0.08], [0.12, 0.0]])
        window = np.clip(ends + room, *block)
    else:
        (left, bottom), (right, top) = block.tolist()
        dimensions = [
            Dimension(f"{right - left:.4g} m", (left, bottom), (right, bottom), False, 4),
            Dimension(f"{top - bottom:.4g} m", (left, bottom), (left, top), True, 4),
        ]
        window = block.copy()
    with paper(style.width or 120, TALLEST, style.font) as figure:
        sheet = FigurePage(figure, framing, plane, style, window)
        sheet.notes = dict(_notes(site)) if site else {}
        draw_ground(fit_window(sheet, least_aspect=1.3), pale=False)
        draw_structure(sheet)
        name_soils(sheet, pale=False)
        for dimension in dimensions:
            _draw_dimension(sheet.axes, dimension, sheet.mm)
        sheet.finish([])
    return figure


def plan_sketch(site: Site) -> PaperFigure | None:
    """Draw a panel, a footing or a pit in plan, with any patches of load.

    It returns None unless the structure has a length or is round.
    """
    shape = site.trench or site.footing or site.excavation
    if shape is None or not (shape.length or getattr(shape, "circular", False)):
        return None
    half, long = shape.width / 2, (shape.length or shape.width) / 2
    boxes = [np.array([[-half, -long], [half, long]])]
    boxes += [np.array([patch.x, patch.y]).T for patch in site.surcharge.patches]
    window = bounding_box(np.vstack(boxes))
    mm = float((np.ptp(window, axis=0) / (PLAN_WIDTH - 16, 36)).max())
    window += mm * np.array([[-9, -9], [3, 7]])
    colour = SLURRY if site.slurry else BLOCK if site.footing else "white"
    with paper(*np.ptp(window, axis=0) / mm + (8, 0)) as figure:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1), aspect=1, xlim=window[:, 0], ylim=window[:, 1])
        axes.set_axis_off()
        style = {"facecolor": colour, "edgecolor": "black", "linewidth": 0.7}
        corner = (-half, -long)
        outline = Rectangle(corner, 2 * half, 2 * long) if shape.length else Circle((0, 0), half)
        axes.add_patch(outline).set(**style)
        for (low, high), patch in zip(boxes[1:], site.surcharge.patches, strict=True):
            axes.add_patch(Rectangle(low, *(high - low), fill=False, linewidth=0.5, linestyle=":"))
            turn = 90 * int(np.argmax(high - low))
            words = f"+{patch.pressure:g} kPa"
            x, y = (low + high) / 2
            axes.text(x, y, words, size=5.5, rotation=turn, ha="center", va="center")
        _draw_dimension(
            axes, Dimension(f"B = {2 * half:g} m", corner, (half, -long), False, -3), mm
        )
        if shape.length:
            along = Dimension(f"L = {2 * long:g} m", corner, (-half, long), True, -4)
            _draw_dimension(axes, along, mm)
        axes.text(
            window[:, 0].mean(), window[1, 1] - 3 * mm, "in plan", ha="center", size=FONT_SIZE - 1
        )
    return figure


def _dimensions(site: Site) -> Iterator[Dimension]:
    """Yield the dimension lines of a site's structure."""
    if slope := site.slope:
        points = sorted(slope.profile, key=lambda point: point[1])
        low, high = points[0][1], points[-1][1]
        pairs = [(a, b) for a in points if a[1] == low for b in points if b[1] == high]
        toe, crest = min(pairs, key=lambda pair: abs(pair[0][0] - pair[1][0]))
        run = abs(crest[0] - toe[0])
        away = -1 if crest[0] > toe[0] else 1 if run else slope.facing
        yield Dimension(f"H = {high - low:.4g} m", toe, (toe[0], crest[1]), True, 4 * away)
        if run:
            angle = np.degrees(np.arctan2(high - low, run))
            bends = any(min(toe[0], crest[0]) < x < max(toe[0], crest[0]) for x, _ in points)
            words = f"{run:.4g} m ({'mean ' * bends}{angle:.3g}°)"
            yield Dimension(words, (toe[0], toe[1]), (crest[0], toe[1]), False, -4)
        return
    shape = site.trench or site.footing or site.excavation
    assert shape is not None
    half, depth = shape.width / 2, shape.depth
    yield Dimension(f"B = {2 * half:g} m", (-half, -depth), (half, -depth), False, -3.5)
    if depth:
        words = f"{'D' if site.footing else 'H'} = {depth:g} m"
        yield Dimension(words, (-half, -depth), (-half, 0.0), True, -7)
    if (pit := site.excavation) and pit.embedment:
        yield Dimension(f"{pit.embedment:g} m", (-half, -pit.toe_depth), (-half, -depth), True, -7)


def _notes(site: Site) -> Iterator[tuple[object, str]]:
    """Yield names in the legend or labels of layers, each with the text to add after it."""
    if not site.slope:
        for number, layer in enumerate(site.layers[:-1], 1):
            if [other.name for other in site.layers].count(layer.name) == 1 or not layer.name:
                yield SoilLabel(layer.name or layer_label(number)), f", to {layer.bottom:.4g} m"
        if site.water:
            yield "water table", f" at {site.water.depth:g} m"
    if site.slurry:
        yield "slurry", f", {site.slurry.unit_weight:.4g} kN/m³, from {site.slurry.depth:g} m"
    if site.trench:
        yield "guide wall", f" to {site.trench.guide_wall_depth:g} m"


def _draw_dimension(axes: Axes, dimension: Dimension, mm: float) -> None:
    """Draw one dimension line. `mm` is the metres of ground that a millimetre spans."""
    ends, side = np.array([dimension.start, dimension.end]), np.sign(dimension.offset)
    outward = np.array([1.0, 0.0] if dimension.is_upright else [0.0, 1.0])
    line = ends + dimension.offset * mm * outward
    axes.plot(*line.T, marker=(2, 0, -45), ms=4.5, mew=0.8, **THIN)
    for end, mark in zip(ends, line, strict=True):
        axes.plot(
            *np.transpose([end + 0.6 * side * mm * outward, mark + side * mm * outward]), **THIN
        )
    x, y = line.mean(axis=0) + 2.5 * side * mm * outward
    axes.text(
        x,
        y,
        dimension.words,
        size=FONT_SIZE - 0.5,
        rotation=90 * dimension.is_upright,
        ha="center",
        va="center",
        zorder=9,
        bbox=LABEL,
    )
