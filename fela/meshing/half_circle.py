"""This module sweeps a section through half a turn, for a circle with one plane of symmetry."""

from math import pi, sqrt, tan

import numpy as np

from fela.errors import AnalysisError
from fela.meshing.extrusion import extrude
from fela.meshing.sweep import SIDES, Section, swept
from fela.model import Model

STEPS = 4, 8, 16, SIDES // 2, SIDES, 2 * SIDES, 4 * SIDES
"""These are the numbers of steps that one vertex may take round the half turn."""

LEAST_VOLUME = 0.25
"""A cell with less than this share of its volume between true arcs gets shorter steps."""


def round_half_circle(section: Section, radius: float) -> Model:
    """Returns the model of half the ground round a circle of this radius.

    The vertices at `radius` follow the polygon, and those at the far side follow a box. The others
    take as few steps as keep their cells sound, so a finer polygon costs little.
    """
    x = section.points[:, 0]
    on_rim, is_far = x == radius, x == x.max()
    corners = np.concatenate([[0.0], np.arange(1, SIDES, 2) / SIDES, [1.0]])
    rank = (np.abs(x - radius) < 1.5 * radius).astype(int)
    for _ in range(4 * len(STEPS)):
        columns = [
            corners if rim else np.linspace(0, 1, STEPS[level] + 1)
            for rim, level in zip(on_rim, rank, strict=True)
        ]
        column, turn, cells = extrude(section.triangles, [turns.tolist() for turns in columns])
        rays = np.column_stack([np.cos(pi * turn), np.sin(pi * turn) * (turn < 1)])
        across = np.where((turn > 0) & (turn < 1), np.cos(pi / SIDES), 1.0)
        reach = x[column] * sqrt(pi / SIDES / tan(pi / SIDES)) / across
        plan = rays * reach[:, None] + 0.0
        box = x.max() * rays / np.abs(rays).max(axis=1, keepdims=True)
        plan[is_far[column]] = box[is_far[column]]
        heights = section.points[column, 1]
        straight, curved = (
            np.linalg.det(places[cells[:, 1:]] - places[cells[:, :1]])
            for places in (
                np.column_stack([plan, heights]),
                np.column_stack([x[column], pi * turn, heights]),
            )
        )
        stepping = x[column[cells[:, -1]]]
        thin = (stepping > 0) & (straight / curved < LEAST_VOLUME * stepping)
        if not thin.any():
            return swept(section, column, plan, cells, (1,))
        # Of each thin cell, the vertices that take the longest steps.
        vertices = column[cells[thin]]
        ranks = np.where(on_rim[vertices] | (x[vertices] == 0), len(STEPS), rank[vertices])
        coarsest = np.unique(vertices[ranks == ranks.min(axis=1, keepdims=True)])
        rank[coarsest] = np.minimum(rank[coarsest] + 1, len(STEPS) - 1)
    raise AnalysisError("the ground round the circle has a part too thin to mesh")
