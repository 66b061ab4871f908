"""This module finds a wall that pore water alone breaks, which makes the safety factor zero.

The soil stands still, and the wall draws away from it where it has soil on one side only. Such a
mechanism calls on no strength of the soil. A small linear program proposes it, and its work and
dissipation are then summed from its deflections.
"""

import numpy as np
from scipy.optimize import linprog

from fela.certificate.contact import Contact, place_structure
from fela.model import Problem, evaluate

PARTS = 8
"""The deflection has this many straight pieces on each face of the wall."""

MARGIN = 1e-6


def is_broken_by_water(problem: Problem) -> bool:
    """Says whether the pore water breaks a wall or its supports in any soil."""
    if not any(body.beam for body in problem.model.structure.bodies):
        return False
    contacts = place_structure(problem.model, problem.model.mesh)[0]
    return any(
        _breaks(problem, number, contact)
        for number, contact in enumerate(contacts)
        if contact.body.beam
        and not contact.body.loads
        and not problem.takes_pore_field[contact.faces.soils].any()
    )


def _breaks(problem: Problem, number: int, contact: Contact) -> bool:
    assert contact.body.beam is not None
    faces, levels = contact.faces, contact.patches.control_levels(PARTS)
    rows = contact.patches.segments[:, None] * PARTS + np.arange(PARTS + 1)
    places = np.stack([np.full(rows.shape, contact.body.beam.x), levels[rows]], axis=2)
    pushes = evaluate(problem.pore_pressures[faces.soils, :1], places) * faces.normals[:, :1]
    pushes *= faces.areas[:, None] / PARTS / 6
    work = np.zeros(len(levels))
    np.add.at(work, rows[:, :-1], 2 * pushes[:, :-1] + pushes[:, 1:])
    np.add.at(work, rows[:, 1:], pushes[:, :-1] + 2 * pushes[:, 1:])
    if not work.any():
        return False

    # A unit of deflection at each level costs this much, toward −x and toward +x.
    costs = np.zeros((2, len(levels)))
    costs[(faces.normals[:, :1] < 0).astype(int), rows] = np.inf  # it would run into the soil
    structure = problem.model.structure
    holds = [
        (point, direction[0], prop.push, prop.pull)
        for prop in structure.props
        for point, direction in prop.ends_on(number)
    ]
    holds += [
        (bar.head, bar.direction[0], min(bar.capacity, bar.pull_out * bar.length), 0.0)
        for bar in structure.bars
        if bar.body == number and bar.head
    ]
    for point, along, *limits in holds:
        if along:
            held = np.array([np.inf if limit is None else limit for limit in limits]) * abs(along)
            costs[:, contact.patches.station_at(point) * PARTS] += held if along > 0 else held[::-1]

    kinks = np.diff(np.diff(np.eye(len(levels)), axis=0) / np.diff(levels)[:, None], axis=0)
    moment, unit = contact.body.beam.plastic_moment, np.eye(len(kinks))
    is_open = np.append(np.isfinite(costs), [moment is not None] * 2 * len(kinks))
    prices = np.append(costs + np.outer([1, -1], work), [moment or 0.0] * 2 * len(kinks))
    solution = linprog(
        np.where(is_open, prices, 0.0),
        A_eq=np.hstack([-kinks, kinks, unit, -unit]),
        b_eq=np.zeros(len(kinks)),
        bounds=[(0.0, float(flag)) for flag in is_open],
    )
    if not solution.success:
        return False
    moves = np.clip(solution.x[: costs.size], 0.0, is_open[: costs.size]).reshape(costs.shape)
    deflection = moves[1] - moves[0]
    bending = np.abs(kinks @ deflection).sum()
    if moment is None and bending * np.ptp(levels) > MARGIN * np.abs(deflection).max():
        return False
    spent = (moment or 0.0) * bending + costs[moves > 0] @ moves[moves > 0]
    return bool(work @ deflection > (1 + MARGIN) * spent + MARGIN * np.abs(work).sum())
