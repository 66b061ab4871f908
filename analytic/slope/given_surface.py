"""This module finds the part of the user's circle or polyline that lies in the ground."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytic.result import NotApplicable
from analytic.site import Circle
from analytic.site.polyline import TOUCHING, Polyline
from analytic.slope.arcs import Arcs
from analytic.slope.lines import elevation, with_crossings, with_vertices
from analytic.slope.section import SlopeSection

Elevation = Callable[[np.ndarray], np.ndarray]


class GivenSurface(NamedTuple):
    """The user's surface is one polyline (1, n + 1), with its arc if it is a circle.

    `cut_off` holds the keys, "seam" or "base_depth", of the floors that cut the circle off.
    """

    surface: np.ndarray
    arc: Arcs | None = None
    cut_off: tuple[str, ...] = ()


def given_circle(section: SlopeSection, circle: Circle, slices: int) -> GivenSurface:
    """Return the circle's arc in the ground, cut off at the seam or the firm base."""
    centre, radius = section.from_case((circle.centre,))[0], circle.radius

    def lower_half(x: np.ndarray) -> np.ndarray:
        return centre.imag - np.sqrt(np.maximum(radius**2 - (x - centre.real) ** 2, 0))

    x = centre.real + radius * np.cos(np.linspace(np.pi, 0, 2001))
    floors = _floors(section, x + 1j * lower_half(x))

    def composite(x: np.ndarray) -> np.ndarray:
        return np.max([lower_half(x), *(elevation(f, x) for f in floors.values())], axis=0)

    ends = np.array(_ends(section, composite, x, "circle's lower half"))
    on_circle = ends.real + 1j * lower_half(ends.real) if floors else ends
    half_angle = np.arcsin(np.minimum(np.abs(np.diff(on_circle)) / (2 * radius), 1))
    arc = Arcs(on_circle[:1], on_circle[1:], half_angle)
    surface, met = arc.points(slices)[0], []
    for name, floor in floors.items():
        inner = floor.real[(floor.real > ends[0].real) & (floor.real < ends[1].real)]
        surface = with_crossings(with_vertices(surface, inner), floor)
        lowest = elevation(floor, surface.real)
        met += [name] * bool((surface.imag < lowest).any())
        surface.imag = np.maximum(surface.imag, lowest)
    surface[[0, -1]] = ends
    distinct = np.r_[True, np.diff(surface.real) > 0]
    return GivenSurface(surface[distinct][None] if floors else surface[None], arc, tuple(met))


def _floors(section: SlopeSection, circle: np.ndarray) -> dict[str, np.ndarray]:
    """Return, by key, the lines under which the circle dips and may not.

    It runs just above them.
    """
    lift, floors = 100j * section.tolerance, {}
    if section.seam_faces and section.slope.cut_off:
        bottom = section.seam_faces[1]
        buried = circle[circle.imag < section.top(circle.real)]
        under = buried.real[buried.imag < elevation(bottom, buried.real)]
        if len(under) and bottom[0].real <= under[0] and under[-1] <= bottom[-1].real:
            floors["seam"] = bottom + lift
    if circle.imag.min() < section.base - section.tolerance:
        floors["base_depth"] = np.array([1j * section.base + lift])
    return floors


def given_polyline(section: SlopeSection, surface: Polyline, slices: int) -> GivenSurface:
    """Return the part of the polyline in the ground, in about `slices` segments."""
    line = section.from_case(surface)
    toe, head = _ends(section, lambda x: elevation(line, x), line.real, "slip_surface")
    margin = 1e3 * section.tolerance
    inner = line[(line.real > toe.real + margin) & (line.real < head.real - margin)]
    corners = np.r_[toe, inner, head]
    if corners.imag.min() < section.base - section.tolerance:
        raise NotApplicable("the given surface passes under the firm base (base_depth)")
    counts = np.ceil(slices * np.diff(corners.real) / (head - toe).real).astype(int)
    parts = zip(corners[:-1], corners[1:], counts, strict=True)
    points = [*(np.linspace(*part, endpoint=False) for part in parts), np.array([head])]
    return GivenSurface(np.concatenate(points)[None])


def _ends(
    section: SlopeSection, surface: Elevation, x: np.ndarray, name: str
) -> tuple[complex, complex]:
    """Return where the surface meets the ground or the crack, on the stretch that climbs most."""
    path = with_vertices(section.ground, x)
    path = path[(path.real >= x.min()) & (path.real <= x.max())]
    cover = path.imag - surface(path.real)
    touching, crack = TOUCHING * section.height, section.slope.crack
    buried = np.r_[False, cover > touching, False]
    firsts, lasts = np.flatnonzero(np.diff(buried)).reshape(-1, 2).T
    if not len(firsts):
        raise NotApplicable(f"the {name} does not pass through the ground")

    def meeting(inside: int, way: int) -> complex:
        while 0 <= inside + 2 * way < len(path) and (
            0 < cover[inside + way] > cover[inside + 2 * way]
        ):
            inside += way
        return _at_depth(surface, path[inside], path[inside + way], 0.0)

    def in_crack(first: int, last: int) -> complex | None:
        if crack is None or not crack.depth or path[last].imag < path[first].imag - touching:
            return None
        if crack.x is not None:
            place = np.array(section.sign * crack.x)
            met = path[first].real < place <= path[min(last + 1, len(path) - 1)].real + touching
            met &= 0 < section.top(place) - surface(place) <= crack.depth + touching
            return complex(place, surface(place)) if met else None
        deeper = first + np.flatnonzero(cover[first : last + 1] > crack.depth)
        if len(deeper) and deeper[-1] + 1 < len(path):
            return _at_depth(surface, path[deeper[-1]], path[deeper[-1] + 1], crack.depth)
        ends_in_it = last + 1 == len(path) and cover[last] <= crack.depth + touching
        return path[last] - 1j * cover[last] if ends_in_it else None

    ends = []
    for first, last in zip(firsts, lasts - 1, strict=True):
        head = in_crack(first, last)
        if head is None and last + 1 < len(path):
            head = meeting(last, 1)
        if first > 0 and head is not None:
            ends.append((meeting(first, -1), head))
    if not ends:
        raise NotApplicable(f"the {name} ends under the ground; both ends must reach the surface")
    return max(ends, key=lambda pair: (section.mouth(np.array(pair[1])) - pair[0]).imag)


def _at_depth(surface: Elevation, deeper: complex, shallower: complex, depth: float) -> complex:
    """Bisect for the point of the surface at this depth, between two points of the ground."""
    under, over = np.array([deeper, shallower]) - 1j * depth
    for _ in range(60):
        middle = (under + over) / 2
        under, over = (middle, over) if middle.imag > surface(middle.real) else (under, middle)
    return complex(over)
