"""A fitted method is drawn against the bounds, and its residuals against each input."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fela.studies.figures import BLUE, GREY, ORANGE, StudyFigure, as_text, default_style

COLUMNS = 4
_STYLES: dict[str, dict[str, Any]] = {
    "best": {"color": BLUE, "marker": "o", "ls": "", "ms": 3},
    "safe": {"color": ORANGE, "marker": "v", "ls": "", "ms": 3, "mfc": "none", "mew": 0.7},
}
Columns = Mapping[str, np.ndarray]


@default_style()
def fit_figure(
    title: str, brackets: np.ndarray, factors: Columns, residuals: Columns, inputs: Columns
) -> StudyFigure:
    rows = math.ceil(len(inputs) / COLUMNS)
    figure = StudyFigure(11, 4.6 + 2.0 * rows)
    figure.suptitle(textwrap.fill(as_text(title, 400), 120), fontsize=10)
    grid = figure.add_gridspec(1 + rows, COLUMNS, height_ratios=[2.6] + [1] * rows)
    middle, fits = brackets.mean(axis=0), [name for name in _STYLES if name in factors]

    axes = figure.add_subplot(grid[0, :2], xlabel="certified bounds on F", ylabel="the method's F")
    axes.hlines(factors["best"], *brackets, color=GREY, alpha=0.5, lw=1, label="bounds")
    for name in fits:
        axes.plot(middle, factors[name], **_STYLES[name], label=f"{name} fit")
    limits = min(axes.get_xlim() + axes.get_ylim()), max(axes.get_xlim() + axes.get_ylim())
    axes.plot(limits, limits, color="black", lw=0.8)
    axes.set(xlim=limits, ylim=limits)
    axes.text(0.03, 0.97, "unconservative", va="top", color=GREY, transform=axes.transAxes)
    axes.text(0.97, 0.03, "conservative", ha="right", color=GREY, transform=axes.transAxes)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside lower center", ncols=3, fontsize=9)

    gaps = 100 * (brackets[1] / middle - 1)

    def draw_residuals(axes: Axes, x: np.ndarray) -> None:
        axes.vlines(x, -gaps, gaps, color=GREY, alpha=0.3, lw=1)
        axes.axhline(0, color="black", lw=0.8)
        for name in fits:
            axes.plot(x, residuals[name], **_STYLES[name])
        axes.grid(alpha=0.25)

    label = "F over the midpoint, %"
    first = figure.add_subplot(grid[0, 2:], xlabel="midpoint of the bounds", ylabel=label)
    draw_residuals(first, middle)
    for number, (name, column) in enumerate(inputs.items()):
        row, place = divmod(number, COLUMNS)
        axes = figure.add_subplot(grid[1 + row, place], sharey=first, xlabel=as_text(name, 32))
        axes.set_ylabel("" if place else "residual, %")
        draw_residuals(axes, column)
    return figure
