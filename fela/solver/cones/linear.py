"""The linear cone is s ≥ 0. All linear inequalities of a block make one cone."""

import numpy as np

from fela.solver.compiled import kernel
from fela.solver.cones.base import ConeDirection, Cones, centrality_correction, parallel_step_limits


class LinearCones(Cones):
    def scaling(self) -> np.ndarray:
        return (self.dual / self.slack)[:, :, None]

    def target(
        self, centre: np.ndarray, guess: ConeDirection | None
    ) -> tuple[np.ndarray, np.ndarray]:
        second_order = guess.slack * guess.dual if guess else 0.0
        pull = (centre[:, None] - second_order) / self.slack
        pull -= self.dual
        return pull, pull

    def recentre(self, centre: np.ndarray, change: ConeDirection) -> tuple[np.ndarray, np.ndarray]:
        pull = recentred(self.dual, self.slack, change.dual, change.slack, centre)
        return pull, pull

    def limits(
        self, change: ConeDirection, more: ConeDirection, fractions: np.ndarray, max_step: float
    ) -> np.ndarray:
        sides = zip((self.slack, self.dual), change.parts, more.parts, strict=True)
        return parallel_step_limits(step_limits, list(sides), fractions, max_step)

    def advance(self, change: ConeDirection, lengths: np.ndarray, kept: float) -> None:
        self.slack, self.dual = (
            np.maximum(old + length[:, None] * step, kept * old)
            for old, step, length in zip(
                (self.slack, self.dual), change.parts, lengths, strict=True
            )
        )

    def lift(self, floor: np.ndarray, lift_slack: np.ndarray) -> None:
        lacking = np.maximum(floor[:, None] - self.slack * self.dual, 0.0)
        more_slack = np.where(lift_slack[:, None], lacking / self.dual, 0.0)
        self.dual = self.dual + np.where(lift_slack[:, None], 0.0, lacking / self.slack)
        self.slack = self.slack + more_slack


@kernel
def recentred(
    values: np.ndarray,
    partners: np.ndarray,
    changes: np.ndarray,
    partner_changes: np.ndarray,
    centre: np.ndarray,
) -> np.ndarray:
    """Returns the change of the values that brings their complementarity products into the band."""
    aim = np.empty_like(values)
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            product = (values[i, j] + changes[i, j]) * (partners[i, j] + partner_changes[i, j])
            aim[i, j] = centrality_correction(product, centre[i]) / partners[i, j]
    return aim


@kernel
def step_limits(
    values: np.ndarray,
    changes: np.ndarray,
    more: np.ndarray,
    fractions: np.ndarray,
    max_step: float,
) -> np.ndarray:
    """Returns the longest steps that keep the values positive, by the ratio test."""
    limits = np.empty((len(fractions), len(values)))
    for i in range(values.shape[0]):
        for k in range(len(fractions)):
            step = max_step
            for j in range(values.shape[1]):
                change = changes[i, j] + fractions[k] * more[i, j]
                if values[i, j] + step * change < 0:
                    step = -values[i, j] / change
            limits[k, i] = step
    return limits
