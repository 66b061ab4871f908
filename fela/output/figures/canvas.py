"""A canvas wraps a plotter with what every view has: camera, lines, colour bar, legend and text."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pyvista as pv

from fela.output.figures.framing import Framing
from fela.output.figures.style import ColourScale, Style
from fela.text import PLAIN_FONT, font_for

INK = "#222222"
PICTURE_AREA = np.array([[0.085, 0.09], [0.77, 0.85]])  # lower left and upper right, in the window
LEGEND_LEFT = 0.82  # where the colour bar and the key begin
BAR_BOX = LEGEND_LEFT, 0.52, 0.02, 0.24  # its left, bottom, width and height
MAX_LEGEND_ENTRIES = 14
MATTE = {"ambient": 0.72, "diffuse": 0.36, "specular": 0.0}
UNLIT = {"ambient": 0.0, "diffuse": 1.0, "specular": 0.0, "lighting": False}


@dataclass(frozen=True)
class Annotation:
    """An annotation is a piece of text on the picture.

    A `place` of two numbers is its upper left corner, in fractions of the window. A `place` of
    three is the point in space on which it is centred.
    """

    text: str
    place: tuple[float, ...]
    size: float
    colour: str


class Canvas:
    """A canvas collects the shapes of one view, and its text, legend and colour bar.

    The text and the bar are kept as data, since each file format sets them in a different way.
    """

    def __init__(self, plotter: pv.Plotter, framing: Framing, style: Style) -> None:
        self.plotter, self.framing, self.style = plotter, framing, style
        width, height = plotter.window_size
        self.em = min(height, 0.75 * width) / 50  # the size of ordinary text, in pixels
        self.area = PICTURE_AREA.copy()
        self.legend: dict[str, tuple[str, str]] = {}
        self.soils: dict[int, tuple[str, str]] = {}  # names and colours, by place from the top
        self.drawn: list[pv.DataSet] = []
        self.annotations: list[Annotation] = []
        self.headings: list[str] = []
        self.caption = ""
        self.scale: ColourScale | None = None
        self.screen, self.pixel = np.eye(3)[[0, 2]], 1.0  # its right and up, and metres a pixel

    def surface(self, mesh: pv.DataSet, **style: Any) -> None:
        """Add a mesh to the picture, shaded unless the view is flat."""
        if mesh.n_cells:
            lit = style.get("lighting", not self.framing.flat)
            style = MATTE | style if lit else style | UNLIT
            self.plotter.add_mesh(
                mesh, show_scalar_bar=False, reset_camera=False, render=False, **style
            )
            self.drawn.append(mesh)

    def lines(self, mesh: pv.PolyData, colour: str = INK, weight: float = 1.0) -> None:
        """Add lines, moved toward the viewer so that the faces under them cannot hide them."""
        if mesh.n_cells:
            lifted = mesh.translate(3.5e-3 * self.framing.size * self.framing.toward_viewer)
            self.surface(lifted, color=colour, line_width=weight * self.em / 16, lighting=False)

    def field(self, mesh: pv.DataSet, name: str, scale: ColourScale) -> None:
        """Colour a mesh by its array `name`, without shading, so that it matches the colour bar."""
        if mesh.n_cells:
            self.scale = scale = self.style.scale(scale)
            shown = mesh.copy(deep=False)
            shown["shown"] = scale.share(mesh[name])
            self.surface(shown, scalars="shown", cmap=_lookup_table(scale), lighting=False)

    def add_to_legend(self, name: str, sign: str, colour: str, stand_in: str = "structure") -> None:
        """Add an entry to the legend. `stand_in` replaces a name that no font can show."""
        self.legend[self.style.label(name, stand_in, 24)] = sign, colour

    @property
    def legend_entries(self) -> dict[str, tuple[str, str]]:
        """Return the legend's entries. The soils come last, as there may not be room for all."""
        soils = (self.soils[place] for place in sorted(self.soils))
        return self.legend | {name: ("■", colour) for name, colour in soils}

    def text(self, words: str, x: float, y: float, size: float = 1.0, colour: str = INK) -> None:
        """Add text with its upper left corner at these fractions of the window."""
        self.annotations.append(Annotation(words, (x, y), size, colour))

    def label(self, words: str, point: np.ndarray, size: float = 0.9) -> None:
        """Add text that is centred on a point in space."""
        self.annotations.append(Annotation(words, tuple(point), size, INK))

    def lay_out_legend(self) -> None:
        """Add the text of the colour bar and of the legend, in the right-hand column."""
        line = self.em / self.plotter.window_size[1]
        if scale := self.scale:
            left, low, width, height = BAR_BOX
            self.text(scale.title.replace(" ", "\n", 1), left, low + height + 3.4 * line)
            for value, share in zip(scale.ticks, scale.share(scale.ticks), strict=True):
                self.text(f"{value:g}", left + 1.3 * width, low + height * share + line / 2, 0.9)
        keys = list(self.legend_entries.items())
        y = BAR_BOX[1] - 2 * line if self.scale else 0.8
        for name, (sign, colour) in keys[:MAX_LEGEND_ENTRIES]:
            self.text(sign, LEGEND_LEFT, y, 0.9, colour)
            self.text(name, LEGEND_LEFT + 0.02, y, 0.9)
            y -= (1.45 + 1.1 * name.count("\n")) * line
        if len(keys) > MAX_LEGEND_ENTRIES:
            self.text(f"and {len(keys) - MAX_LEGEND_ENTRIES} more", LEGEND_LEFT + 0.02, y, 0.9)

    def render_text(self) -> None:
        """Pass the text and the colour bar to the plotter."""
        for words in self.annotations:
            actor: Any
            if len(words.place) == 3:
                actor = pv.Label(_escape(words.text), position=words.place)
                actor.prop.SetJustificationToCentered()
                actor.prop.SetVerticalJustificationToCentered()
            else:
                actor = pv.Text(_escape(words.text))
                actor.prop.SetVerticalJustificationToTop()
                actor.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
                actor.GetPositionCoordinate().SetValue(*words.place)
            _set_font(actor.prop, words.size * self.em, words.text, words.colour, self.style.font)
            self.plotter.add_actor(actor, reset_camera=False, render=False)
        if self.scale:
            bar = self.plotter.add_scalar_bar(
                "",
                vertical=True,
                n_labels=0,
                position_x=BAR_BOX[0],
                position_y=BAR_BOX[1],
                render=False,
            )
            bar.SetLookupTable(_lookup_table(self.scale))
            bar.SetWidth(BAR_BOX[2])
            bar.SetHeight(BAR_BOX[3])
            bar.SetBarRatio(1.0)

    def aim(self, box: np.ndarray) -> float:
        """Set the camera so that the box fills the picture area, and return one em in metres."""
        framing, camera = self.framing, self.plotter.camera
        right = np.cross([0, 0, 1], framing.toward_viewer)
        right /= np.linalg.norm(right)
        self.screen = np.array([right, np.cross(framing.toward_viewer, right)])
        window = np.array(self.plotter.window_size)
        spans = np.ptp(np.array(list(product(*box.T))) @ self.screen.T, axis=0)
        self.pixel = float(np.max(spans / (np.ptp(self.area, axis=0) * window)))
        shift = (0.5 - self.area.mean(axis=0)) * window * self.pixel
        target = box.mean(axis=0) + shift @ self.screen
        self.plotter.camera_position = [
            target + 4 * framing.size * framing.toward_viewer,
            target,
            (0, 0, 1),
        ]
        self.plotter.remove_all_lights()
        self.plotter.add_light(pv.Light(position=(-0.1, 0.5, 1.0), light_type="camera light"))
        camera.enable_parallel_projection()
        camera.parallel_scale = self.pixel * window[1] / 2
        return self.pixel * self.em

    def in_window(self, point: tuple[float, ...]) -> np.ndarray:
        """Project a point in space to fractions of the window's width and height."""
        offset = self.screen @ np.subtract(point, self.plotter.camera.focal_point)
        return np.asarray(0.5 + offset / self.pixel / self.plotter.window_size)


def _lookup_table(scale: ColourScale) -> pv.LookupTable:
    return pv.LookupTable(values=np.round(255 * scale.palette(256)), scalar_range=(0, 1))


def _escape(text: str) -> str:
    """Escape the signs that VTK would read as mathematics or as a table."""
    return text.replace("$", r"\$").replace("|", "∣")


def _set_font(style: Any, size: float, text: str, colour: str, font: str) -> None:
    """Set a vtkTextProperty to `font`, or to another font that has the letters of `text`."""
    style.SetFontFamily(4)  # VTK_FONT_FILE
    style.SetFontFile(font_for(text, font) or PLAIN_FONT)
    style.SetFontSize(round(size))
    style.SetColor(*(int(colour[i : i + 2], 16) / 255 for i in (1, 3, 5)))
    style.BoldOff()
    style.ItalicOff()
    style.ShadowOff()
