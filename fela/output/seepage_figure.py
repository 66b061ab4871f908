"""A flow net shows equipotentials, flow lines and the free surface, in 3D on one section."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.tri import Triangulation

from fela.model import GivenField, Mesh
from fela.seepage import Flow, stream_function
from fela.studies import BLUE, RED, StudyFigure, default_style

DROPS, CHANNELS, RASTER = 12, 8, 300
DRY, WET, LINE = "#eadfc8", "#cfe3f3", "#6b4f2a"
HEAD_LOSS_SHOWN = 0.93
"""The picture holds the cells in which this fraction of the head is lost, and a margin."""


@default_style()
def flow_net(flow: Flow, title: str = "") -> StudyFigure:
    """Draw the flow net of a seepage solution.

    It shows the lines of equal head, the flow lines, the free surface and the point of the steepest
    exit gradient. A 3D flow is drawn on one section at constant y.

    Parameters
    ----------
    flow : Flow
        The result of `fela.solve_seepage`.
    title : str, optional
        The text above the figure.

    Returns
    -------
    matplotlib.figure.Figure
        The flow net.
    """
    points, cells, parents, pressure, where = _section(flow)
    low, high = _window(flow, points[cells], parents)
    figure = StudyFigure(10, float(np.clip(1.6 + 9 * np.divide(*(high - low)[::-1]), 3, 8)))
    axes = figure.add_subplot(xlabel="x (m)", ylabel="z (m)", aspect="equal")
    x, z = points.T
    grid, is_wet = Triangulation(x, z, cells), pressure[cells].max(axis=1) > 0
    axes.tripcolor(grid, facecolors=is_wet * 1.0, cmap=ListedColormap([DRY, WET]), vmin=0, vmax=1)
    _draw_outline(axes, points, cells, flow.equations.permeability[parents], is_wet)

    heads = points[:, 1] + pressure
    levels = np.linspace(heads[cells[is_wet]].min(), flow.conditions[0].max(), DROPS + 1)
    wet = Triangulation(x, z, cells, mask=~is_wet)
    axes.tricontour(wet, heads, levels[1:-1], colors=LINE, linewidths=0.8, linestyles="dashed")
    stream = stream_function(flow) if flow.mesh.dim == 2 else None
    if stream is not None:
        rim = stream[flow.mesh.facets]
        shares = np.linspace(rim.min(), rim.max(), CHANNELS + 1)[1:-1]
        is_still = (flow.state.saturation[cells].max(axis=1) < 1e-9) | flow.is_above_table
        flowing = Triangulation(x, z, cells, mask=is_still)
        axes.tricontour(flowing, stream, shares, colors=BLUE, linewidths=1.1, linestyles="solid")
    else:
        _draw_streamlines(axes, wet, flow.velocities[parents][:, [0, -1]], low, high)
    _draw_free_water(axes, flow, low, high)
    if (exit_point := flow.exit_point) is not None:
        axes.plot(exit_point[0], exit_point[-1], "o", color=RED, markersize=5, clip_on=False)

    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_title(", ".join(filter(None, [title, where])), parse_math=False)
    keys = {
        f"equal heads, {levels[1] - levels[0]:.3g} m apart": {"color": LINE, "linestyle": "--"},
        "flow lines" + f", in {CHANNELS} equal channels" * (stream is not None): {"color": BLUE},
        "steepest exit": {"color": RED, "marker": "o", "linestyle": ""},
    }
    handles = [Line2D([], [], label=label, **style) for label, style in keys.items()]  # type: ignore[arg-type]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _section(flow: Flow) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, str]:
    """Return a section's points, triangles, their parent cells, pressure heads and a caption."""
    mesh, pressure = flow.mesh, flow.state.pressure
    if mesh.dim == 2:
        return mesh.points, mesh.cells, np.arange(len(mesh.cells)), pressure, ""
    low, high = np.sort(mesh.points[:, 1])[[0, -1]]
    slots = mesh.faces.outer[(mesh.points[mesh.slot_vertices[mesh.faces.outer], 1] == low).all(1)]
    if low == 0 and len(slots):  # a plane of symmetry, most often
        used, cells = np.unique(mesh.slot_vertices[slots], return_inverse=True)
        return mesh.points[used][:, [0, 2]], cells, slots // 4, pressure[used], "y = 0"
    import pyvista

    grid = pyvista.UnstructuredGrid({pyvista.CellType.TETRA: mesh.cells}, mesh.points)
    grid.point_data["pressure"], grid.cell_data["cell"] = pressure, np.arange(len(mesh.cells))
    y = (low + high) / 2 + 1e-6 * (high - low)
    cut: Any = grid.slice(normal="y", origin=(0, y, 0), generate_triangles=True)
    points = np.asarray(cut.points, float)[:, [0, 2]]
    return points, cut.regular_faces, cut["cell"], cut["pressure"], f"y = {y:.4g} m"


def _window(flow: Flow, corners: np.ndarray, parents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the corners of a window round the steepest gradients and the exit point."""
    steepness = np.linalg.norm(flow.gradients[parents], axis=1)
    steepness *= flow.state.is_wet[flow.mesh.cells[parents]].all(axis=1)
    order = np.argsort(-steepness)
    lost = np.cumsum((steepness**3 * np.abs(np.linalg.det(np.diff(corners, axis=1))))[order])
    busy = corners[order[: np.searchsorted(lost, HEAD_LOSS_SHOWN * lost[-1]) + 1]].reshape(-1, 2)
    if flow.exit_point is not None:
        busy = np.vstack([busy, np.take(flow.exit_point, [0, -1])])
    least, most = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    margin = max(0.5 * np.ptp(busy, axis=0).max(), 0.3 * (most - least).max())
    low, high = np.maximum(busy.min(0) - margin, least), np.minimum(busy.max(0) + margin, most)
    high[1] = max(most[1], min(flow.conditions[0].max(), 2 * most[1] - low[1]))
    return low - 0.02 * (high - low).max(), high + 0.02 * (high - low).max()


def _draw_outline(
    axes: Any, points: np.ndarray, cells: np.ndarray, soils: np.ndarray, is_wet: np.ndarray
) -> None:
    """Draw the edge of the mesh, the changes of permeability, and the free surface."""
    mesh = Mesh(points, cells, np.zeros(len(cells), int), cells[:0, 1:], cells[:0, 0])
    inner, sides = mesh.faces.inner[:, 0], mesh.faces.inner // 3
    for slots, colour, width in (
        (inner[(soils[sides[:, 0]] != soils[sides[:, 1]]).any(axis=1)], "#777", 0.7),
        (inner[is_wet[sides[:, 0]] != is_wet[sides[:, 1]]], BLUE, 1.8),
        (mesh.faces.outer, "black", 1.2),
    ):
        lines = list(points[mesh.slot_vertices[slots]])
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=3))


def _draw_streamlines(
    axes: Any, wet: Triangulation, velocities: np.ndarray, low: np.ndarray, high: np.ndarray
) -> None:
    """Draw streamlines where there is no stream function to space them evenly."""
    corners = np.column_stack([wet.x, wet.y])
    low, high = np.maximum(low, corners.min(axis=0)), np.minimum(high, corners.max(axis=0))
    x, z = np.meshgrid(*np.linspace(low, high, RASTER).T)
    field = GivenField(corners, wet.triangles, np.zeros(len(corners)))
    located = field.locate(np.column_stack([x.ravel(), z.ravel()])).reshape(x.shape)
    cells = field.solid[located]
    outside = (located < 0) | np.asarray(wet.mask)[cells]
    parts = (np.ma.masked_array(velocities[cells, axis], outside) for axis in (0, 1))
    axes.streamplot(x, z, *parts, color=BLUE, linewidth=0.8, density=0.9, arrowsize=0.7)


def _draw_free_water(axes: Any, flow: Flow, low: np.ndarray, high: np.ndarray) -> None:
    """Mark the level of the water against each open face."""
    mesh = flow.mesh
    for tag, boundary in enumerate(flow.problem.boundaries):
        corners = mesh.points[mesh.facets[mesh.tags == tag]].reshape(-1, mesh.dim)
        x = np.clip(corners[corners[:, -1] <= boundary.level, 0], low[0], high[0])
        if len(x) and boundary.seeps and low[1] < boundary.level < high[1]:
            axes.plot([x.min(), x.max()], [boundary.level] * 2, color=BLUE, linewidth=1)
            axes.plot((x.min() + x.max()) / 2, boundary.level, marker=7, color=BLUE)
