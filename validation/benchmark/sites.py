"""Everyday sites for the benchmark, and a profile of thin layers as a cone test gives one."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import fela
from analytic.site import Layer, Site
from validation.datasets.sites import site

SEED, HELD_OUT_SEED, COUNT, LAYERS = 7, 8, 30, (3, 8)
FRESH_SEED = 12
FILES = Path(__file__).parents[1] / "data" / "sites"


def everyday_sites() -> dict[str, fela.Case]:
    """Seeded ones, unlike any in the shipped data set, and those with loose fill in `FILES`."""
    files = {path.stem: fela.load_case(path) for path in sorted(FILES.glob("*.toml"))}
    return _seeded(SEED) | files


def held_out_sites() -> dict[str, fela.Case]:
    """Of the same kind. No constant was chosen on them."""
    return _seeded(HELD_OUT_SEED)


def fresh_sites() -> dict[str, fela.Case]:
    """Returns sites of the same kind, on which nothing was tuned."""
    return _seeded(FRESH_SEED)


def _seeded(seed: int) -> dict[str, fela.Case]:
    return {f"site {n:02}": fela.Case(site=site(n, seed, LAYERS)) for n in range(COUNT)}


def cone_profile(count: int = 80) -> Site:
    """The first site in layers of one thickness, whose strengths scatter by 10% round its own."""
    plain, rng = site(0, SEED, LAYERS), np.random.default_rng(SEED)
    assert plain.trench
    bottoms = np.linspace(0, plain.trench.depth + 2, count + 1)[1:].round(2)
    tops = [0.0, *(layer.bottom for layer in plain.layers)]
    layers: list[Layer] = []
    for bottom, (strength, weight) in zip(bottoms, rng.normal(size=(count, 2)), strict=True):
        number = int(np.searchsorted(tops, bottom)) - 1
        layer, share = plain.layers[number], 1 + 0.1 * strength
        cohesion = layer.cohesion + layer.cohesion_gradient * (bottom - tops[number])
        changes = {
            "cohesion": round(share * cohesion, 1),
            "friction_angle": round(share * layer.friction_angle, 1),
            "unit_weight": round(layer.unit_weight + 0.3 * weight, 1),
        }
        layers.append(replace(layer, name="", bottom=bottom, cohesion_gradient=0.0, **changes))
    return replace(plain, layers=tuple(layers))
