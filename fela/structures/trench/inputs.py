"""This module says where a trench's slurry, surcharge and patch loads act."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from analytic.site import Trench
from fela.model import Model
from fela.structures.inputs import SiteInputs, UnitLoad
from fela.structures.trench.block import half_sizes
from fela.structures.trench.ground import patch_ranges, slab_of


class TrenchInputs(SiteInputs):
    """These are the inputs of a site with a trench."""

    structure: Trench

    def unit_loads(self, model: Model) -> Iterator[UnitLoad]:
        if self.site.slurry:
            yield UnitLoad("slurry.unit_weight", "slurry", self.site.slurry.unit_weight)
        yield from super().unit_loads(model)
        near = 1e-9 * np.ptp(model.mesh.points[:, -1])
        signs = [(1, -1) if axis in model.mirrors else (1,) for axis in range(model.mesh.dim)]

        def share(ranges: tuple[tuple[float, float], ...], points: np.ndarray) -> np.ndarray:
            """A patch beyond a plane of symmetry has its share of the mechanism's image."""
            images = np.array([points * image for image in product(*signs)])[..., : len(ranges)]
            low, high = np.transpose(ranges)
            inside = ((low < images) & (images < high)).all(axis=2).mean(axis=0)
            if len(ranges) == model.mesh.dim:
                return np.asarray(inside / (high[-1] - low[-1]))
            return np.asarray(inside * self.is_loaded(points, near))

        for number, patch in enumerate(self.site.surcharge.patches, 1):
            origin = f"surcharge.patches.{number}.pressure"
            unit = self.reference(origin)
            if patch.depth and not patch.rigid:
                ranges = slab_of(patch, self.structure, number).ranges
                yield UnitLoad(origin, "live", in_ground=partial(share, ranges), reference=unit)
            else:
                ranges = patch_ranges(patch, self.structure)
                yield UnitLoad(origin, "live", on_ground=partial(share, ranges), reference=unit)

    def is_loaded(self, points: np.ndarray, near: float) -> np.ndarray:
        if self.structure.is_level:
            return super().is_loaded(points, near)
        return np.asarray((np.abs(points[:, :-1]) > half_sizes(self.structure)).any(axis=1))
