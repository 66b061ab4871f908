"""This module gives the force equilibrium of a stack of horizontal slices.

The unknowns are each slice's `run` (cotθ of its base) and the `demand` 1/F. With m = tanφ/F,
eliminating the base's normal force leaves, per metre of panel, the thrust of one slice:

    [S·run·(1 − m·run) − C(1 + run²)/F − R√(1 + run²)/F] / (run + m)

S and C are the vertical stress and the cohesion integrated over its thickness, and R is the
strength of its two end faces. The thrust is convex and falling in the demand.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from analytic.trench.profile import Array, Linear, Profile
from analytic.trench.result import TrenchForces


@dataclass(frozen=True, kw_only=True)
class SliceStack:
    """A stack has a row for each toe and a column for each slice from the top, 0 below the toe.

    The end faces resist with R = `side`·(width at the slice's bottom) + `side_moment`·run.
    """

    thickness: Array
    friction: Array
    stress: Array
    cohesion: Array
    water: Array
    side: Array
    side_moment: Array

    def rows(self, chosen: NDArray[np.intp] | slice) -> "SliceStack":
        """Return the stack of the chosen toes."""
        return SliceStack(
            **{field.name: getattr(self, field.name)[chosen] for field in fields(self)}
        )

    def widths(self, run: Array) -> Array:
        """Return the distance from the face to the bottom of each slice's base."""
        return sum_below(self.thickness * run)

    def side_strength(self, run: Array) -> Array:
        """Return R, the strength of each slice's two end faces."""
        return self.side * self.widths(run) + self.side_moment * run

    def thrust(self, run: Array, demand: Array) -> tuple[Array, Array]:
        """Return the soil's thrust on the slurry for each toe, and its derivative by the demand."""
        secant = np.hypot(1.0, run)
        driving = self.stress * run
        resisting = driving * run * self.friction + secant * (
            self.cohesion * secant + self.side_strength(run)
        )
        divisor = run + self.friction * demand[:, None]
        thrust = (driving - demand[:, None] * resisting) / divisor
        slope = -(resisting * run + driving * self.friction) / divisor**2
        return thrust.sum(axis=1), slope.sum(axis=1)

    def curvature(self, run: Array, demand: Array, basis: Array) -> tuple[Array, Array]:
        """Return the gradient and the Hessian of the thrust by x, where log(run) = x @ basis.T."""
        demand = demand[:, None]
        m = self.friction * demand
        divisor, secant = run + m, np.hypot(1.0, run)
        base = m * self.stress + demand * self.cohesion
        sides = self.side_strength(run)
        # `lever` turns a shear along the base into thrust.
        lever = demand * secant / divisor
        lever1 = demand * (run * m - 1) / (secant * divisor**2)
        lever2 = demand * m / (secant * divisor**2) - lever1 * (run / secant**2 + 2 / divisor)
        above = np.cumsum(self.side * lever, axis=1) - self.side * lever
        first = base * ((1 + m**2) / divisor**2 - 1) - sides * lever1
        first -= self.side_moment * lever + self.thickness * above
        second = -2 * base * (1 + m**2) / divisor**3 - sides * lever2
        second -= 2 * self.side_moment * lever1
        # A flatter base widens the end faces of every slice above it.
        widening = sum_below((self.thickness * run)[:, :, None] * basis)
        half = (run * (first + run * second) / 2)[:, :, None] * basis
        half -= (self.side * lever1 * run)[:, :, None] * widening
        hessian = basis.T @ half
        return (run * first) @ basis, hessian + hessian.transpose(0, 2, 1)

    def normal_forces(self, run: Array, demand: float) -> Array:
        """Return the normal force on each slice's base."""
        secant = np.hypot(1.0, run)
        lifted = demand * (self.cohesion * secant + self.side_strength(run))
        return (self.stress * run * secant - lifted) / (run + demand * self.friction)

    def forces(
        self, run: Array, demand: float, slurry: float, length: float | None
    ) -> TrenchForces:
        """Return the forces on a stack of one row: on a panel of `length`, or per metre."""
        normal = self.normal_forces(run, demand)
        totals: dict[str, Array | float] = {
            "slurry": slurry,
            "water": self.water,
            "earth": self.thrust(run, np.array([demand]))[0],
            "weight": self.stress * run,
            "base_normal": normal,
            "base_shear": demand * (self.cohesion * np.hypot(1.0, run) + normal * self.friction),
            "side_shear": demand * self.side_strength(run),
        }
        scaled = {name: float(np.sum(force)) * (length or 1.0) for name, force in totals.items()}
        return TrenchForces(per_metre=length is None, **scaled)

    def surface(self, run: Array) -> tuple[tuple[float, float], ...]:
        """Return the base of a stack of one row, from the toe up, as (distance, depth)."""
        used = self.thickness[0] > 0
        thickness = self.thickness[0, used]
        distance = np.append(0.0, np.cumsum((thickness * run[0, used])[::-1]))
        depth = np.append(np.cumsum(thickness)[::-1], 0.0)
        return tuple(zip(distance.tolist(), depth.tolist(), strict=True))


def slice_stack(
    profile: Profile, toes: Array, length: Array | float, flank_stress: Linear | None = None
) -> SliceStack:
    """Slice the ground above each toe. `length` is inf in plane strain.

    The end faces carry K0 times `flank_stress`, by default the vertical stress.
    """
    thickness = profile.thickness(toes)
    vertical, side_friction = flank_stress or profile.stress, profile.k0 * profile.friction
    strength = Linear(
        profile.cohesion.top + side_friction * vertical.top,
        profile.cohesion.gradient + side_friction * vertical.gradient,
    )
    per_metre = 2 / np.reshape(length, (-1, 1))
    return SliceStack(
        thickness=thickness,
        friction=np.broadcast_to(profile.friction, thickness.shape),
        stress=profile.stress.integral(thickness),
        cohesion=profile.cohesion.integral(thickness),
        water=profile.pore_pressure.integral(thickness),
        side=per_metre * strength.integral(thickness),
        side_moment=per_metre * strength.moment(thickness),
    )


def sum_below(values: Array) -> Array:
    """Return, for each slice (axis 1), the sum over those below it."""
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1] - values
