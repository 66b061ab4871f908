"""This module draws axes in metres along the edges of the box that face the viewer."""

import numpy as np
import pyvista as pv
from matplotlib.ticker import MaxNLocator

from fela.output.figures.canvas import Canvas


def draw_axes(canvas: Canvas, box: np.ndarray, em: float) -> None:
    """Draw the axes of a box (2, 3). `em` is the size of the text, in metres."""
    framing, unit = canvas.framing, np.eye(3)
    near = box[int(framing.side > 0), framing.along]

    def corner(along: float) -> np.ndarray:
        return np.where(unit[framing.along] == 1, along, box[0])

    forward = -unit[2] if framing.flat else -1.6 * unit[framing.across]
    sideways = framing.side * unit[framing.along]
    _draw_axis(canvas, box, framing.along, corner(near), forward, em)
    leftmost = corner(box[int(framing.across == 0), framing.along])
    if (framing.side > 0) == (framing.across == 0):
        leftmost[framing.across] = box[1, framing.across]
    _draw_axis(canvas, box, 2, leftmost, np.cross(framing.toward_viewer, unit[2]), em)
    if not framing.flat:
        _draw_axis(canvas, box, framing.across, corner(near), 1.2 * sideways, em)


def _draw_axis(
    canvas: Canvas, box: np.ndarray, axis: int, through: np.ndarray, outward: np.ndarray, em: float
) -> None:
    """Draw one axis through a point, with its ticks and labels on the `outward` side."""

    def at(value: float, offset: float = 0.0) -> np.ndarray:
        return np.where(np.arange(3) == axis, value, through) + (0.4 + offset) * em * outward

    least, most = box[:, axis]
    length_in_ems = np.sqrt(1 - canvas.framing.toward_viewer[axis] ** 2) * (most - least) / em
    ticks = MaxNLocator(int(np.clip(length_in_ems / 3.5, 1, 8)), steps=[1, 2, 5, 10]).tick_values(
        least, most
    )
    slack = 1e-6 * (most - least)
    ticks = ticks[(ticks >= least - slack) & (ticks <= most + slack)]
    labels = [f"{round(tick, 9) + 0.0:.10g}".replace("-", "−") for tick in ticks]
    ends = [at(least), at(most), *(at(tick, offset) for tick in ticks for offset in (0, 0.35))]
    canvas.lines(pv.line_segments_from_points(np.array(ends)))
    widest = max(map(len, labels), default=1) * 0.28
    for tick, label in zip(ticks, labels, strict=True):
        canvas.label(label, at(tick, 0.9 + (widest if axis == 2 else 0.5)))
    name = "y" if canvas.framing.flat and axis == 2 else "xyz"[axis]
    place = (
        at(most + 1.6 * em, 2.0)
        if axis == 2
        else at((least + most) / 2, 3.0 if canvas.framing.flat else 3.8)
    )
    canvas.label(f"{name} (m)", place, 1.0)
