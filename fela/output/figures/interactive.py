"""This module exports a 3D view as one HTML page that needs no server and no network."""

import json
import re
from base64 import b64encode
from contextlib import closing
from dataclasses import replace
from html import escape
from importlib.util import find_spec
from io import BytesIO, StringIO
from itertools import pairwise
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pyvista as pv
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath
from PIL import Image

from fela.errors import InputError
from fela.output.figures.canvas import Annotation, Canvas
from fela.output.figures.framing import Framing
from fela.output.figures.scene import draw
from fela.output.figures.screen import new_plotter
from fela.output.figures.style import Style

NEEDS_EXTRA = (
    "an interactive view needs the package trame-vtk, which is not installed. "
    'Run `pip install ".[interactive]"` in the folder of fela, or `pip install trame-vtk`'
)
# The viewer's script would otherwise fetch an icon from its maker's site.
_NO_NETWORK = (
    '<meta http-equiv="Content-Security-Policy" content="'
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
    '">'
)
_STYLE = """<style>
.fela { position: fixed; z-index: 9; font: 14px/1.4 system-ui, sans-serif; color: #222;
  background: #fffd; padding: 6px 10px; pointer-events: none; }
.fela p { margin: 0; }
.fela .bar { position: relative; width: 18px; height: 150px; margin: 12px 0 16px; }
.fela .bar span { position: absolute; left: 24px; transform: translateY(50%); }
</style>"""


def has_exporter() -> bool:
    """Return whether trame-vtk, which exports the page, is installed."""
    return find_spec("trame_vtk") is not None


def require_exporter() -> None:
    """Raise `InputError`, with the command to install it, if trame-vtk is missing."""
    if not has_exporter():
        raise InputError(NEEDS_EXTRA)


def interactive_page(framing: Framing, view: str, size: tuple[int, int], style: Style) -> str:
    """Return the HTML of a view that can be turned in a browser.

    The viewer cannot draw text, so the axes' labels become shapes, and the other text becomes HTML.
    """
    require_exporter()
    with closing(new_plotter(size, window=False)) as plotter:
        canvas = draw(plotter, framing, view, replace(style, any_script=True))
        for shape in canvas.drawn:  # the page carries every array
            for name in set(shape.array_names) - {"shown", "colour", "shade", "Normals"}:
                (shape.point_data if name in shape.point_data else shape.cell_data).remove(name)
        for words in canvas.annotations:
            if len(words.place) == 3:
                canvas.surface(_as_shape(words, canvas), color=words.colour, lighting=False)
        plotter.renderer.reset_camera_clipping_range()
        plotter.render()
        page = _viewer_page(plotter)
    title = f"<title>{escape(canvas.headings[0] if canvas.headings else 'fela')}</title>"
    page = re.sub("<title>.*?</title>", lambda _: title + _NO_NETWORK + _STYLE, page, count=1)
    before, end, after = page.rpartition("</body>")
    return before + _overlay(canvas) + end + after


def show_in_notebook(image: Image.Image, page: str | None = None) -> None:
    """Display a view in a notebook. The image serves viewers that do not run the page's scripts."""
    from IPython.display import display

    image.save(stream := BytesIO(), "png")
    bundle: dict[str, Any] = {"image/png": b64encode(stream.getvalue()).decode()}
    if page is not None:
        frame = f"width:100%;max-width:1000px;aspect-ratio:{image.width}/{image.height};border:0"
        bundle["text/html"] = f'<iframe style="{frame}" srcdoc="{escape(page)}"></iframe>'
    display(bundle | {"text/plain": "<a view of the result>"}, raw=True)


def _viewer_page(plotter: pv.Plotter) -> str:
    """Embed the scene in vtk.js's offline viewer.

    PyVista's `export_html` gives the same page, but starts a web server that tries a download.
    """
    from trame_vtk.modules.vtk import serializers
    from trame_vtk.tools.vtksz2html import write_html

    serializers.initialize_serializers()
    context = serializers.SynchronizationContext()
    scene = serializers.serialize(None, plotter.render_window, "1", context, 1)
    camera = plotter.camera
    scene["extra"] = {
        "vtkRefId": serializers.reference_id(plotter.render_window),
        "centerOfRotation": camera.focal_point,
        "camera": serializers.reference_id(camera),
    }
    arrays = {
        array["hash"]: array | {"content": context.get_cached_data_array(array["hash"], False)}
        for array in serializers.extract_array_hash(scene)
    }
    with ZipFile(archive := BytesIO(), "w", ZIP_DEFLATED) as files:
        files.writestr("index.json", json.dumps({"hashes": arrays, "scene": scene}))
    write_html(archive.getvalue(), page := StringIO())
    return page.getvalue()


def _as_shape(words: Annotation, canvas: Canvas) -> pv.PolyData:
    """Convert text to filled letters that face the first position of the camera."""
    font = FontProperties(fname=canvas.style.font)
    loops = list(map(np.array, TextPath((0, 0), words.text, size=10, prop=font).to_polygons()))
    flat = np.vstack([loop[:-1] for loop in loops])
    flat = (flat - (flat.min(axis=0) + flat.max(axis=0)) / 2) / 10
    starts = np.cumsum([0, *(len(loop) - 1 for loop in loops)])
    lines = [(end - start + 1, *range(start, end), start) for start, end in pairwise(starts)]
    outline = pv.PolyData(np.pad(flat, [(0, 0), (0, 1)]), lines=np.concatenate(lines))
    letters = outline.triangulate_contours()
    height = words.size * canvas.em * canvas.pixel
    letters.points = np.array(words.place) + height * letters.points[:, :2] @ canvas.screen
    return letters


def _overlay(canvas: Canvas) -> str:
    """Return the headings, the colour bar and the legend as HTML to lie over the viewer."""
    first, *rest = canvas.headings or [""]
    head = f"<p><b>{escape(first)}</b></p>" + "".join(f"<p>{escape(text)}</p>" for text in rest)
    key = ""
    if scale := canvas.scale:
        colours = ",".join(map(to_hex, scale.palette(32)))
        ticks = "".join(
            f'<span style="bottom:{share:.1%}">{value:g}</span>'
            for value, share in zip(scale.ticks, scale.share(scale.ticks), strict=True)
        )
        shading = f"background:linear-gradient(to top,{colours})"
        key = f'<p>{scale.title}</p><div class="bar" style="{shading}">{ticks}</div>'
    for name, (sign, colour) in canvas.legend_entries.items():
        key += f'<p><span style="color:{colour}">{sign}</span> {escape(name)}</p>'
    hint = "Drag to turn, scroll to zoom, shift and drag to move."
    return (
        # The viewer empties the element that it draws in, which is otherwise the whole body.
        '<div class="content" style="position:fixed;inset:0"></div>'
        f'<div class="fela" style="top:0;left:0;max-width:78%">{head}</div>'
        f'<div class="fela" style="top:12%;right:0">{key}</div>'
        f'<div class="fela" style="bottom:0;right:0;color:#777">{hint}</div>'
    )
