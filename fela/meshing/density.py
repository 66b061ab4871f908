"""Find the mesh density that gives about the number of elements asked for."""

from collections.abc import Callable
from math import log, sqrt

from fela.model import Model

_COARSEST = 0.15  # by here only the lines of the geometry are left


def with_about(elements: int, build: Callable[[float], Model]) -> Model:
    """The nearest of a few tries. The geometry itself sets a least number."""
    density, too_low, too_high = 1.0, 0.0, 0.0
    tried = []
    for _ in range(8):
        tried.append(build(density))
        mesh = tried[-1].mesh
        ratio = elements / len(mesh.cells)
        if abs(log(ratio)) < 0.06 or (ratio < 1 and density == _COARSEST):
            break
        too_low, too_high = (density, too_high) if ratio > 1 else (too_low, density)
        density = max(density * min(ratio ** (1 / mesh.dim), 3.0), _COARSEST)
        if too_low and too_high and not too_low < density < too_high:
            density = sqrt(too_low * too_high)
    return min(tried, key=lambda model: abs(log(elements / len(model.mesh.cells))))
