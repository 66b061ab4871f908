"""This module says where a trench's slurry, surcharge and patch loads act."""

from collections.abc import Iterator

import numpy as np

from analytic.site import Trench
from analytic.site.polyline import Polyline
from fela.model import Model
from fela.structures.inputs import UnitLoad
from fela.structures.patches import PatchInputs
from fela.structures.trench.block import half_sizes


class TrenchInputs(PatchInputs):
    """These are the inputs of a site with a trench."""

    structure: Trench

    @property
    def ground(self) -> Polyline:
        return self.structure.profile

    def unit_loads(self, model: Model) -> Iterator[UnitLoad]:
        if self.site.slurry:
            yield UnitLoad("slurry.unit_weight", "slurry", self.site.slurry.unit_weight)
        yield from super().unit_loads(model)

    def is_loaded(self, points: np.ndarray, near: float) -> np.ndarray:
        if self.structure.is_level:
            return super().is_loaded(points, near)
        return np.asarray((np.abs(points[:, :-1]) > half_sizes(self.structure)).any(axis=1))
