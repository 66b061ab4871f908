"""One soil in place of the layers above a toe, for the methods that take only one."""

from dataclasses import dataclass, fields

import numpy as np

from analytic.notices import Notice, notice
from analytic.scope import Keys, keys
from analytic.trench.problem import Problem
from analytic.trench.profile import Array, water_of


@dataclass(frozen=True, kw_only=True)
class Soil:
    """Means by thickness from the surface to each toe; the arrays have the toes' shape.

    `unit_weight` is the mean above the water table and `saturated_weight` that below it.
    `friction` is the mean tanφ. `water_weight` is 0 under the combined treatment.
    """

    unit_weight: Array
    saturated_weight: Array
    cohesion: Array
    friction: Array
    k0: Array
    water_depth: Array
    water_weight: Array

    def weight(self, volume: Array, submerged: Array) -> Array:
        """The buoyant weight of a body, of which the volume `submerged` is under water."""
        buoyant = self.saturated_weight - self.water_weight
        return self.unit_weight * (volume - submerged) + buoyant * submerged

    def water_force(self, toes: Array) -> Array:
        return self.water_weight * (toes - self.water_depth) ** 2 / 2

    def column(self) -> "Soil":
        """The same with a trailing axis, to broadcast against trial shapes."""
        return Soil(**{field.name: getattr(self, field.name)[:, None] for field in fields(self)})


def mean_soil(problem: Problem, toes: Array) -> Soil:
    profile = problem.profile
    table, weight = water_of(problem.site)
    thickness, force = profile.thickness(toes), profile.water_force(toes)
    wet = thickness * (profile.top >= table)
    water_depth, water_weight = np.minimum(table, toes), np.where(force > 0, weight, 0.0)
    if (profile.water_depth != table).any():
        # One water table that thrusts as hard as the layers' heads. Artesian water is heavier.
        own = thickness @ (profile.water_depth != table) > 0
        water_depth = np.where(own, np.maximum(toes - np.sqrt(2 * force / weight), 0), water_depth)
        water_weight = np.where(own, np.maximum(water_weight, 2 * force / toes**2), water_weight)
        wet = thickness - profile.thickness(water_depth)

    def mean(values: Array, weights: Array = thickness) -> Array:
        return (values * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300)

    return Soil(
        unit_weight=mean(profile.unit_weight, thickness - wet),
        saturated_weight=mean(profile.unit_weight, wet),
        cohesion=mean(profile.cohesion.at(thickness / 2)),
        friction=mean(profile.friction),
        k0=mean(profile.k0),
        water_depth=water_depth,
        water_weight=water_weight,
    )


def averaging_keys(problem: Problem) -> Keys:
    """Weights are averaged on each side of the water table, even in soil on total stress."""
    profile = problem.profile
    has_one_table = (profile.water_depth == water_of(problem.site)[0]).all()
    return keys("water", "depth") if has_one_table and np.ptp(profile.unit_weight) else frozenset()


def averaging_notes(problem: Problem, toe: float) -> list[Notice]:
    """How the ground above the toe was averaged; nothing if it is uniform."""
    profile = problem.profile
    above = profile.top < toe
    columns = [profile.unit_weight, profile.cohesion.top, profile.friction, profile.k0]
    notes = []
    if np.ptp(np.array(columns)[:, above], axis=1).any() or profile.cohesion.gradient[above].any():
        soil = mean_soil(problem, np.array([toe]))
        weight = float(profile.thickness(np.array([toe]))[0] @ profile.unit_weight) / toe
        notes.append(
            notice(
                "soil-averaged",
                depth=toe,
                unit_weight=weight,
                cohesion=soil.cohesion[0],
                friction_angle=np.degrees(np.arctan(soil.friction[0])),
            )
        )
    wet = above & (profile.top >= profile.water_depth)
    if (profile.water_depth[above] != water_of(problem.site)[0]).any():
        notes.append(notice("heads-averaged"))
    elif len(set(profile.pore_pressure.gradient[wet])) > 1:
        notes.append(notice("water-taken-as-separate"))
    return notes
