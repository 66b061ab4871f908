"""The stresses whose yield a lower bound rests on."""

from typing import NamedTuple

import numpy as np


class States(NamedTuple):
    stress: np.ndarray  # (n, dim, dim), effective
    soils: np.ndarray  # (n,)
    places: np.ndarray  # (n, dim)

    @classmethod
    def of(cls, stress: np.ndarray, soils: np.ndarray, places: np.ndarray) -> "States":
        """From arrays of any leading shape."""
        dim, soils = places.shape[-1], np.broadcast_to(soils, places.shape[:-1])
        return cls(stress.reshape(-1, dim, dim), soils.ravel(), places.reshape(-1, dim))

    @classmethod
    def joined(cls, *parts: "States") -> "States":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))
