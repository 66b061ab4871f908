"""Where the search starts: an isotropic stress at each point, in the middle of its cones."""

from dataclasses import dataclass

import numpy as np

from fela.conic import mandel
from fela.program.blocks import scaled_tables, swelling_rates
from fela.program.program import Program
from fela.solver import SolverSettings, apply_maps


@dataclass(frozen=True, eq=False)
class FirstGuess:
    """All by group."""

    x: list[np.ndarray]
    slacks: list[np.ndarray]  # (points,): the eigenvalue of the slacks there
    typical: float
    settings: SolverSettings

    @classmethod
    def at(
        cls, program: Program, share: float, pressure: np.ndarray, settings: SolverSettings
    ) -> "FirstGuess":
        x, slacks = [], []
        for group in program.groups:
            given = np.column_stack([-pressure, np.ones(len(pressure)), program.cohesion])[
                group.points
            ]
            templates = group.templates(share, exact=False)
            identity, centred = mandel.identity(templates[0].dim), []
            for template, table in zip(templates, scaled_tables(group, templates), strict=True):
                own, size = ~template.cut_off, len(identity)
                unknown = np.column_stack([table[own, size:-2], -template.identity[own]])
                known = np.column_stack([table[own, :size] @ identity, table[own, -2:]])
                centred.append(
                    np.vstack([np.outer(identity, [1, 0, 0]), -np.linalg.pinv(unknown) @ known])
                )
            found = apply_maps(np.array(centred), group.criterion_of, given)
            x.append(np.ascontiguousarray(found[:, :-1]))
            slacks.append(np.abs(found[:, -1]))
        means = [
            np.bincount(group.criterion_of, own) / np.bincount(group.criterion_of)
            for group, own in zip(program.groups, slacks, strict=True)
        ]
        weakest = min((mean for own in means for mean in own if mean > 1e-12), default=np.inf)
        return cls(
            x,
            slacks,
            float(np.minimum(np.concatenate(slacks), settings.max_strength_ratio * weakest).mean()),
            settings,
        )

    @property
    def levels(self) -> list[np.ndarray]:
        floor = self.settings.min_initial_slack * self.typical
        return [self.settings.initial_slack * (own + floor) + 1e-9 for own in self.slacks]


def likely_pressure(program: Program, value: float) -> np.ndarray:
    return np.maximum(program.pressures @ [1.0, value], 0.0)


def likely_value(program: Program, settings: SolverSettings) -> float:
    """Of α, with nothing to go by."""
    if program.goal != "most-load":
        return 1.0
    strength = FirstGuess.at(program, 1.0, np.abs(program.pressures[:, 0]), settings).typical
    return float((strength or 1.0) / (np.abs(program.multiplied).max() or 1.0))


def axes(program: Program) -> list[np.ndarray]:
    """By group, (points, rows): duals on the axes of the cones."""
    return [
        np.tile(group.templates(1.0)[0].identity, (len(group.points), 1))
        for group in program.groups
    ]


def least_rates(program: Program, share: float, guess: FirstGuess) -> list[np.ndarray]:
    """By group, (points,)."""
    settings = guess.settings
    pressure = likely_pressure(program, 0.0) + settings.min_initial_slack * guess.typical + 1e-9
    pressed = FirstGuess.at(program, share, pressure, settings)
    rates = swelling_rates(program, share, pressed.x, axes(program))
    return [
        settings.min_swelling_rate * np.maximum(own.max(axis=1, initial=0.0), 1e-3 * level / share)
        for own, level in zip(rates, guess.levels, strict=True)
    ]
