"""This module compares the model's bodies, props and bars with those that the case gives."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from fela.model import Body, Model

SAME_VALUE = 1e-9


class GivenBody(NamedTuple):
    """This is a body as the case gives it.

    `motions` number the shifts along the axes, and then the spins about them. Each load is its
    source, point, vector and origins. A wall is its x, top, toe and plastic moment. Where there are
    several bodies, `box` has the least and the greatest corner of the contact.
    """

    role: str
    entry: str
    motions: Sequence[int]
    loads: Sequence[tuple[Any, ...]] = ()
    wall: tuple[float | None, ...] | None = None
    box: Sequence[Sequence[float]] | None = None


class GivenFootprint(NamedTuple):
    """This is where a rigid track or mat stands, as the case gives it.

    `ranges` (dim − 1, 2) are those of its plan. A buried one has the elevation of its `base`.
    """

    entry: str
    ranges: np.ndarray
    base: float | None = None


class GivenStructure(NamedTuple):
    """These are the structural members as the case gives them.

    Each prop is its entry, point, direction, push, pull, body and far end. Each bar is its entry,
    start, end, capacity, pull-out limit, head and body.
    """

    bodies: Sequence[GivenBody] = ()
    props: Sequence[tuple[Any, ...]] = ()
    bars: Sequence[tuple[Any, ...]] = ()


def structure_faults(model: Model, given: GivenStructure, near: float) -> Iterator[str]:
    """Yield the ways in which the model's members are not the given ones."""
    stated = model.structure
    for kind in ("bodies", "props", "bars"):
        if (count := len(getattr(stated, kind))) != (wanted := len(getattr(given, kind))):
            yield f"the model has {count} {kind}, and the case gives {wanted}"
            return
    for number, (body, case) in enumerate(zip(stated.bodies, given.bodies, strict=True)):
        yield from _body_faults(body, case, near)
        if case.box is not None and not same(_box(model, number), case.box, 1e3 * near):
            yield f"the model's {body.name} does not touch the soil where the case's does"
    for prop, data in zip(stated.props, given.props, strict=True):
        ends = prop.body, prop.far_end
        if not same(
            (prop.entry, prop.point, prop.direction, prop.push, prop.pull, *ends), data, near
        ):
            yield f"the model's {prop.name} has not the case's entry, place or capacity"
    for bar, data in zip(stated.bars, given.bars, strict=True):
        if not same(
            (bar.entry, bar.start, bar.end, bar.capacity, bar.pull_out, bar.head, bar.body),
            data,
            near,
        ):
            yield f"the model's {bar.name} has not the case's entry, place or limits"


def _body_faults(body: Body, given: GivenBody, near: float) -> Iterator[str]:
    dim, beam = len(body.origin), body.beam
    if (body.role, body.entry) != (given.role, given.entry) or body.outline_entries:
        yield f"the model's {body.name} has not the case's role or entry"
    if not same(beam and (beam.x, beam.top, beam.toe, beam.plastic_moment), given.wall, near):
        yield f"the model's {body.name} has not the case's extent or plastic moment"
    if not same([(x.source, x.point, x.vector, x.origins) for x in body.loads], given.loads, near):
        yield f"the model's {body.name} has not the case's loads"
    if not same(body.motions, np.eye(3 * dim - 3)[list(given.motions)].tolist(), 0.0):
        yield f"the model's {body.name} is not free to move as the case's is"


def _box(model: Model, body: int) -> list[list[float]] | None:
    mesh, touches = model.mesh, np.array([side.body == body for side in model.boundaries])
    points = mesh.points[mesh.facets[touches[mesh.tags]].ravel()]
    return [points.min(axis=0).tolist(), points.max(axis=0).tolist()] if len(points) else None


def same(stated: Any, given: Any, near: float) -> bool:
    """Return whether numbers, text or None agree, in sequences of any depth."""
    if isinstance(given, tuple | list):
        fits = isinstance(stated, tuple | list) and len(stated) == len(given)
        return fits and all(same(*pair, near) for pair in zip(stated, given, strict=True))
    if isinstance(given, int | float) and isinstance(stated, int | float):
        return bool(abs(stated - given) <= SAME_VALUE * abs(given) + near)
    return bool(stated == given)
