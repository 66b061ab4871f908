"""The end of an equilibrium path gives the mechanism, and F by three criteria of failure."""

from bisect import bisect_left
from functools import cached_property

import numpy as np

from fela.elastoplastic.path import EquilibriumPath
from fela.model import component_labels

BAND_RATIO = 0.1
"""A cell joins the shear band once its plastic strain is this share of its elastic strain."""

STATIONARY_SPEED, EDGE_SPEED, SLIDING_SPEED = 0.02, 0.1, 0.2
"""These thresholds are shares of the sliding body's speed."""

JUMP_RATIO = 1.01
"""The displacement has jumped once raising F by this ratio at least doubles it."""


class Collapse:
    """A collapse is the last step of a path, whose displacement increment is the mechanism."""

    def __init__(self, path: EquilibriumPath) -> None:
        self._path, self._body = path, path.body
        self.factors = np.array([step.factor for step in path.steps])
        velocity = np.linalg.norm(path.body.freedom.spread(path.state.increment), axis=1)
        self.watched = int(velocity.argmax())
        self._speeds = velocity[path.body.nodes].mean(axis=1)

    @cached_property
    def displacements(self) -> np.ndarray:
        """Returns the displacement at each step of the node that moves fastest at collapse."""
        moved = [self._body.freedom.spread(step.displacement) for step in self._path.steps]
        return np.linalg.norm([each[self.watched] for each in moved], axis=1)

    def criteria(self) -> dict[str, float | None]:
        """Returns F by each criterion of failure, or None where that is never met."""
        return {
            "plastic_band": self._band_factor(),
            "no_convergence": self._path.max_factor,
            "displacement_jump": self._jump_factor(),
        }

    def reaches_edge(self) -> bool:
        """Returns whether the mechanism reaches the edge of the meshed block."""
        mesh = self._body.mesh
        far = mesh.faces.outer[self._body.problem.supports[mesh.faces.tags] == "far"]
        return bool((self._speeds[far // (mesh.dim + 1)] > EDGE_SPEED * self._sliding_speed).any())

    @cached_property
    def _sliding_speed(self) -> float:
        """Returns the median speed of the cells, weighted by their kinetic energy."""
        order = np.argsort(self._speeds)
        energy = np.cumsum((self._body.mesh.volumes * self._speeds**2)[order])
        return float(self._speeds[order[np.searchsorted(energy, energy[-1] / 2)]])

    def _band_factor(self) -> float | None:
        """Returns the least F at which a plastic band cuts off the sliding body."""
        mesh, onsets = self._body.mesh, self._yield_onsets()
        sliding = self._speeds >= SLIDING_SPEED * self._sliding_speed
        still = self._speeds <= max(STATIONARY_SPEED * self._sliding_speed, self._speeds.min())
        pairs = mesh.faces.inner // (mesh.dim + 1)

        def is_cut_off(factor: float) -> bool:
            elastic = onsets > factor
            parts = component_labels(pairs[elastic[pairs].all(axis=1)], len(onsets))
            return not np.isin(parts[sliding & elastic], parts[still & elastic]).any()

        values = np.unique(onsets[np.isfinite(onsets)]).tolist()
        first = bisect_left(values, True, key=is_cut_off)
        return values[first] if first < len(values) else None

    def _yield_onsets(self) -> np.ndarray:
        """Returns the F at which each cell joins the band, interpolated between steps, or inf."""
        steps, factors = self._path.steps, np.maximum.accumulate(self.factors)
        excess = np.array(
            [step.plastic_strain - BAND_RATIO * step.elastic_strain for step in steps]
        )
        after, cells = (excess > 0).argmax(axis=0), np.arange(excess.shape[1])
        below, above = excess[after - 1, cells], excess[after, cells]
        share = np.divide(below, below - above, out=np.zeros(len(cells)), where=after > 0)
        return np.where(after > 0, factors[after - 1] + share * np.diff(factors)[after - 1], np.inf)

    def _jump_factor(self) -> float | None:
        """Returns the F from which a rise by JUMP_RATIO at least doubles the displacement."""
        moved, factors = map(np.maximum.accumulate, (self.displacements, self.factors))
        if not moved[-1]:
            return None
        # Near collapse, F is nearly linear in the inverse of the displacement.
        sizes = moved[-1] / 2 * np.logspace(-4, 0, 800)
        offset = moved[moved > 0][0]
        here, doubled = (
            np.interp(-1 / (offset + times * sizes), -1 / (offset + moved), factors)
            for times in (1, 2)
        )
        gentle = np.flatnonzero(doubled > JUMP_RATIO * here)
        return float(here[gentle[-1] if len(gentle) else 0])
