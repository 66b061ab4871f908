"""These classes describe the loads on the ground of a slope, and its tension crack."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from analytic.errors import InputError
from analytic.site.checks import check_non_negative, check_number, check_positive
from analytic.site.conversion import takes_case_keys
from analytic.site.polyline import Polyline

MAX_LOADS = 100
RAMP_STEPS = 20  # in the bounds, where a ramp lies on sloping ground

CRACK_WIDTH = 1e-3  # of its depth
CRACK_FRICTION = 20.0
"""The walls of a crack slide at this angle, in degrees, if a mechanism presses them shut."""


class Strip(NamedTuple):
    """A strip is a vertical pressure on plan, from `first` at `start` to `last` at `end`."""

    start: float
    end: float
    first: float
    last: float

    @property
    def rate(self) -> float:
        """This is the rise of the pressure per metre of x."""
        return (self.last - self.first) / (self.end - self.start)


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class Load:
    """A load is a vertical strip, ramp or line load on the ground of a slope.

    Parameters
    ----------
    x : float or pair of float
        The place of a line load, or the two edges of a strip.
    pressure : float or pair of float, optional
        The pressure on a strip, in kPa. Two pressures make a ramp.
    force : float, optional
        In place of `pressure`, a line load in kN/m.
    width : float, optional
        No soil can carry a force on no area, so a line load is spread over this width: by default 1
        m, or a tenth of the slope's height if that is less.
    """

    x: tuple[float, float] | float
    pressure: tuple[float, float] | float | None = None
    force: float | None = None
    width: float | None = None

    def __post_init__(self) -> None:
        for name, check in ("x", check_number), ("pressure", check_non_negative):
            value = getattr(self, name)
            if hasattr(value, "__len__") and not isinstance(value, str):
                if len(value) != 2:
                    raise InputError(f"{name} must be one number or two, not {len(value)}")
                object.__setattr__(self, name, tuple(value))
                check(name, value[0])
                check(name, value[1])
            elif value is not None or name == "x":
                check(name, value)
        check_non_negative("force", self.force, optional=True)
        check_positive("width", self.width, optional=True)
        if (self.pressure is None) == (self.force is None):
            raise InputError("give either pressure, for a strip, or force, for a line load")
        if self.force is not None and isinstance(self.x, tuple):
            raise InputError("force is a line load, at one x; between two, give pressure")
        if self.pressure is not None and not isinstance(self.x, tuple):
            raise InputError("pressure needs x = [from, to]; at one x, give force in kN/m")
        if self.pressure is not None and self.width is not None:
            raise InputError("width is for a line load; a strip has that of its x")
        if isinstance(self.x, tuple) and self.x[0] >= self.x[1]:
            start, end = self.x
            raise InputError(f"x must run from less to more, not from {start:g} to {end:g}")

    def strip(self, height: float) -> Strip:
        """Return the load as a pressure between two x.

        Parameters
        ----------
        height : float
            The height of the slope.
        """
        if isinstance(self.x, tuple):
            ends = self.pressure or 0.0
            return Strip(*self.x, *(ends if isinstance(ends, tuple) else (ends, ends)))
        width = self.width or min(1.0, height / 10)
        pressure = (self.force or 0.0) / width
        return Strip(self.x - width / 2, self.x + width / 2, pressure, pressure)


def check_loads(loads: tuple[Load, ...], ground: Polyline, height: float) -> None:
    """Refuse too many loads, a very narrow one, or a line load that overhangs a vertical face."""
    if len(loads) > MAX_LOADS:
        raise InputError(f"loads: the limit is {MAX_LOADS}")
    for number, load in enumerate(loads, 1):
        start, end, *_ = load.strip(height)
        if end - start < 1e-4 * height:
            raise InputError(f"loads[{number}] is only {end - start:.3g} m wide; widen it")
        for x in _steps(ground) if load.force is not None else ():
            if start < x < end:
                raise InputError(
                    f"loads[{number}]: spread over {end - start:g} m, this line load hangs over "
                    f"the vertical face at x = {x:g}; move it, or give a smaller width"
                )


@takes_case_keys
@dataclass(frozen=True, kw_only=True)
class Crack:
    """A crack is a vertical tension crack in a slope.

    Parameters
    ----------
    depth : float
        Its depth, in m.
    water : bool
        Whether it is full. Otherwise it holds only the water that stands in the ground.
    x : float, optional
        Its place, by default where it does the most harm.
    """

    depth: float
    water: bool = False
    x: float | None = None

    def __post_init__(self) -> None:
        check_non_negative("depth", self.depth)
        check_number("x", self.x, optional=True)
        if not isinstance(self.water, bool):
            raise InputError(f"water must be true or false, not {self.water!r}")


def check_crack(crack: Crack | None, ground: Polyline) -> None:
    """Refuse a crack on a vertical face."""
    if crack is not None and crack.x in _steps(ground):
        raise InputError(f"crack: x = {crack.x:g} is on a vertical face; put it behind the face")


def _steps(ground: Polyline) -> list[float]:
    """Return the x of each vertical face of the ground."""
    return [a[0] for a, b in pairwise(ground) if a[0] == b[0]]
