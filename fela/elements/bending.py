"""A wall in bending has a row at each Bernstein coefficient, and a moment at each inner one.

In the upper bound the coefficients are those of the deflection, and the moments work on the kinks
of its control polygon. In the lower bound they are those of the moment, two degrees above the
pressure, and the kinks of its control polygon balance the pressure's coefficients and the supports.
"""

import numpy as np

from fela.elements.members import StructureAssembly
from fela.elements.shapes import FaceSet
from fela.model import Patches

AMPLE_SHEAR = 5.0
"""The shear force has no limit, but the lower bound caps it at this many likely thrusts."""

DRIFT = 3e-8
"""Rounding may move a static moment by this fraction of the thrust times the wall's length."""


def add_bending(
    assembly: StructureAssembly,
    patches: Patches,
    order: int,
    chain: np.ndarray,
    capacity: float,
    thrust: float,
) -> None:
    """Adds a wall's moments, and for the lower bound its shear forces, along its `chain`."""
    steps = np.diff(patches.control_levels(order))
    slots = np.zeros(len(patches.stations) - 1, np.int64)
    slots[patches.segments] = patches.slots
    hosts = FaceSet(assembly.mesh, slots.repeat(order))
    if assembly.static:
        capacity = max(capacity - DRIFT * thrust * abs(steps.sum()), capacity / 2)
    moments = assembly.add_members(hosts[np.arange(1, len(steps))], capacity, capacity)
    if not assembly.static:
        above, below = 1 / steps[:-1], 1 / steps[1:]
        for rows, rates in (chain[:-2], above), (chain[1:-1], -above - below), (chain[2:], below):
            assembly.strain(moments, rows, rates)
        return
    # Second differences over short steps would magnify what is left of the imbalance.
    shears = assembly.add_members(hosts, AMPLE_SHEAR * thrust, AMPLE_SHEAR * thrust)
    slopes = assembly.add_freedoms(len(steps))
    assembly.strain(shears, slopes, steps)
    for rows, rate in (chain[:-1], 1.0), (chain[1:], -1.0):
        assembly.strain(shears, rows, rate)
    for rows, rate in (slopes[:-1], -1.0), (slopes[1:], 1.0):
        assembly.strain(moments, rows, rate)
