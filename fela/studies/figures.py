"""This module holds the colours, the figure class and the axes that the studies' plots share."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fela.system import write_atomically
from fela.text import PLAIN_FONT, family_of, font_for, legible_text

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PINK, GREY = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#666666"),
)

FILE_SETTINGS: tuple[Any, ...] = (
    "savefig.dpi",
    "savefig.format",
    "pdf.fonttype",
    "ps.fonttype",
    "svg.fonttype",
    "svg.hashsalt",
)
"""These Matplotlib settings change no size or layout, so `savefig` takes them from its caller."""


@contextmanager
def default_style(settings: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Use Matplotlib's defaults and `settings` in place of the user's, in a block or a function.

    A figure reads them both as it is built and as it is saved.
    """
    with matplotlib.style.context(["default", dict(settings or {})]):
        yield


class StudyFigure(Figure):
    """A study figure is a Matplotlib figure that needs no screen, and shows itself in Jupyter."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__(figsize=(width, height), dpi=150, layout="constrained")

    def savefig(self, *args: Any, **options: Any) -> None:
        """Save the figure, in fonts that have the letters of the user's text."""
        is_text = options.get("format") == "svg" and matplotlib.rcParams["svg.fonttype"] == "none"
        for text in [] if is_text else self.findobj(Text):
            if not (words := text.get_text()).isascii() and legible_text(words, "?") == "?":
                text.set_text("?")
            elif (font := font_for(words)) not in (None, PLAIN_FONT):
                text.set_fontfamily([*text.get_fontfamily(), family_of(font)])
        kept = {name: matplotlib.rcParams.get(name) for name in FILE_SETTINGS}
        with default_style(kept), warnings.catch_warnings():
            # The reader of an SVG file has fonts of its own.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            super().savefig(*args, **options)

    def write_png(self, path: Path) -> None:
        write_atomically(path, self._repr_png_())

    def _repr_png_(self) -> bytes:
        stream = BytesIO()
        self.savefig(stream, format="png", dpi="figure")
        return stream.getvalue()


def plain_log_axis(axes: Axes, which: str) -> None:
    """Make the "x" or "y" axis logarithmic, with ticks such as 0.2, 0.5 and 1."""
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    least, most = getattr(axes, f"get_{which}lim")()
    steps = (1, 2, 5) if most > 12 * least else (1, 1.5, 2, 3, 4, 5, 7)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.25)


def as_text(label: str, limit: int = 60) -> str:
    """Shorten a user's label, and escape the dollar signs that Matplotlib reads as mathematics."""
    label = " ".join(label.split())
    return (label if len(label) <= limit else f"…{label[1 - limit :]}").replace("$", r"\$")
