"""The slope methods return these results. Coordinates are (x, elevation), as in the case."""

from dataclasses import dataclass

from analytic.result import MethodResult
from analytic.site import Circle
from analytic.site.polyline import Point, Polyline


@dataclass(frozen=True, kw_only=True, repr=False)
class SlipResult(MethodResult):
    """A slip has a `surface`, from left to right, and the bottom and mouth of its `crack`."""

    surface: Polyline
    crack: tuple[Point, Point] | None = None

    @property
    def span(self) -> str:
        return f"x {self.surface[0][0]:.2f} to {self.surface[-1][0]:.2f} m"


@dataclass(frozen=True, kw_only=True, repr=False)
class SliceResult(SlipResult):
    """A method of slices adds its circle, if any, and λ (`interslice_ratio`) if it solves for it.

    Of the `surfaces_tried` that lie in the soil, `surfaces_unsolved` had no admissible solution.
    """

    circle: Circle | None
    interslice_ratio: float | None
    surfaces_tried: int
    surfaces_unsolved: int

    @property
    def mechanism(self) -> str:
        if self.circle is None:
            return f"non-circular, {self.span}"
        x, y = self.circle.centre
        return f"circle at ({x:.2f}, {y:.2f}), radius {self.circle.radius:.2f} m"


@dataclass(frozen=True, kw_only=True, repr=False)
class SarmaResult(SliceResult):
    """Sarma's method adds `critical_acceleration`: the `seismic` that gives this surface F = 1."""

    critical_acceleration: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class SpiralResult(SlipResult):
    """The body rotates about `pole`. `upper_bound` says whether F bounds the case as given."""

    pole: Point
    upper_bound: bool

    @property
    def mechanism(self) -> str:
        return f"spiral, {self.span}"


@dataclass(frozen=True, kw_only=True, repr=False)
class BlockResult(SlipResult):
    """The rigid blocks meet at `interfaces`, from the surface's inner points up to the ground."""

    interfaces: tuple[tuple[Point, Point], ...]
    upper_bound: bool

    @property
    def mechanism(self) -> str:
        return f"{len(self.surface) - 1} blocks, {self.span}"


@dataclass(frozen=True, kw_only=True, repr=False)
class SeamResult(SlipResult):
    """The block slides along `surface`. Its forces are in kN/m."""

    active_thrust: float
    passive_thrust: float
    seam_resistance: float

    @property
    def mechanism(self) -> str:
        return f"block on the seam, {self.span}"
