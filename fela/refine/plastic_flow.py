"""This module reads the stress and the plastic flow at each point from an iterate."""

from dataclasses import dataclass

import numpy as np

from fela.program import CentralPath, scaled_tables
from fela.solver import apply_maps


@dataclass(frozen=True, eq=False)
class PlasticFlow:
    """The arrays are by point, in the program's units. Rates are multiplied by a point's volume."""

    stress: np.ndarray  # (points, components)
    strain_rate: np.ndarray  # (points, components)
    strength: np.ndarray  # the mean size of the slacks
    power: np.ndarray  # about the dissipation, but not zero in sand
    by_cohesion: np.ndarray  # the derivative of the dissipation by the cohesion

    @classmethod
    def on(cls, path: CentralPath) -> "PlasticFlow":
        program, slacks, components = path.program, path.slacks, path.program.columns.width
        strain, strength, power, by_cohesion = [], [], [], []
        for group, level, s, z in zip(program.groups, path.levels, slacks, path.duals, strict=True):
            templates = group.templates(path.share, exact=False)
            tables, criteria = scaled_tables(group, templates), group.criterion_of
            axes = np.array([each.identity * ~each.cut_off for each in templates])[criteria]
            forces = apply_maps(tables.mT, criteria, z)
            strain.append(
                np.zeros((len(criteria), components)) if group.fluid else -forces[:, :components]
            )
            strength.append(
                level
                if group.fluid
                else 2 * np.einsum("pr,pr->p", s, axes) / np.einsum("pr,pr->p", axes, axes)
            )
            power.append(level * np.einsum("pr,pr->p", z, axes) / 2)
            by_cohesion.append(forces[:, -1])
        stress = np.ascontiguousarray(program.unknowns(path.iterate.x)[:, :components])
        return cls(stress, *map(program.by_point, (strain, strength, power, by_cohesion)))
