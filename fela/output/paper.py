"""This module makes Matplotlib figures at the size at which they are printed."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.text import Text
from PIL import Image

from fela.studies import StudyFigure, default_style
from fela.system import write_atomically
from fela.text import PLAIN_FONT, family_of, font_for

MM = 1 / 25.4  # in inches
COLUMN, PAGE = 84.0, 174.0
"""These are the widths of a journal's column and of its page, in mm."""

WIDTH_LIMITS = 50, 600
"""These are the least and the greatest width of a figure, in mm."""

FONT_SIZE = 8.0
"""This is the size of ordinary text, in points."""

DPI = 600
VECTOR, RASTER = (".pdf", ".svg"), (".png", ".jpg", ".jpeg")


class PaperFigure(StudyFigure):
    """This figure's text stays text in a PDF or SVG file, so that a publisher can edit it."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with matplotlib.rc_context(
            {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "fela"}
        ):
            super().savefig(*args, **options)

    def write(self, path: Path, pixels: tuple[int, int] | None = None) -> Path:
        """Write the figure atomically. A raster file is fitted into `pixels`, if given."""
        ending, stream = path.suffix.lower(), BytesIO()
        if ending in VECTOR:
            undated = {"CreationDate" if ending == ".pdf" else "Date": None}
            self.savefig(stream, format=ending[1:], metadata=undated, dpi=DPI)
        else:
            dpi = min(pixels / self.get_size_inches()) if pixels else DPI
            self.savefig(drawn := BytesIO(), format="png", dpi=dpi)
            image = Image.open(drawn)
            sheet = Image.new("RGB", pixels or image.size, "white")
            sheet.paste(
                image, ((sheet.width - image.width) // 2, (sheet.height - image.height) // 2)
            )
            sheet.save(stream, "png" if ending == ".png" else "jpeg", quality=95, dpi=(dpi, dpi))
        write_atomically(path, stream.getvalue())
        return path


@contextmanager
def paper(width: float, height: float, font: str = PLAIN_FONT) -> Iterator[PaperFigure]:
    """Yield a figure for print, with its size in mm. None of its text is read as mathematics."""
    families = list(dict.fromkeys([family_of(font), family_of(PLAIN_FONT)]))
    thin = dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width"], 0.5)
    short = dict.fromkeys(["xtick.major.size", "ytick.major.size"], 2.5)
    plain = {"font.size": FONT_SIZE, "font.family": families, "text.parse_math": False}
    with default_style({**thin, **short, **plain}), warnings.catch_warnings():
        # Only text that a browser is to draw keeps letters which no font here has.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = PaperFigure(width * MM, height * MM)
        figure.set_dpi(200)
        yield figure
        for axes in figure.axes:  # its ticks are made when it is drawn, outside this block
            axes.tick_params(
                labelsize=FONT_SIZE - 1, labelfontfamily=families, width=0.5, length=2.5
            )
        for text in figure.findobj(Text):
            with_fallback_font(text, font)


def with_fallback_font(text: Text, font: str) -> Text:
    """Add a fallback font to a text, if its script needs one."""
    if (other := font_for(text.get_text(), font)) not in (None, font, PLAIN_FONT):
        text.set_fontfamily([family_of(font), family_of(PLAIN_FONT), family_of(other)])
    return text
