"""The derivatives of a mechanism's balance, D − W, by the strengths and the weight of each soil."""

from collections.abc import Iterator
from dataclasses import replace
from math import log

import numpy as np

from analytic.site import Site
from analytic.site.slope_loads import CRACK
from analytic.zoning import Zoning
from fela.model import Soil, bernstein, davis
from fela.model.fields import VelocityField
from fela.model.problem import Problem
from fela.sensitivity.criteria import COHESION, FRICTION, SHEAR, SWELLING, TENSION
from fela.sensitivity.materials import Materials, weight_of
from fela.sensitivity.samples import Samples, by_layer

NUDGE = 1e-5


def of_strengths(
    problem: Problem, materials: Materials, at: Samples, factor: float
) -> dict[str, np.ndarray]:
    """By field, an array by material. "factor" is by F, and "shear" the shear stresses' power."""
    owners, reduced = materials.by_strength(at), factor * problem.required_factor
    divisors = problem.divisors(factor)[at.soils]
    slopes = np.array([_divisor_slopes(soil, reduced) for soil in problem.soils])[at.soils]
    angles = np.radians([soil.friction_angle for soil in problem.soils])[at.soils]
    by_cohesion, shear = at.values[:, COHESION] / divisors, at.values[:, SHEAR]
    by_friction = at.values[:, FRICTION] / divisors * np.radians(1) / np.cos(angles) ** 2
    rates = {
        "cohesion": by_cohesion,
        "cohesion_gradient": by_cohesion * materials.under_top(owners, at),
        "friction_angle": by_friction - shear * slopes[:, 0],
        "dilation_angle": -shear * slopes[:, 1],
        "tensile_strength": at.values[:, TENSION],
        "factor": -shear * slopes[:, 2] * problem.required_factor,
        "shear": shear,
    }
    return {name: np.bincount(owners, own, len(materials.listed)) for name, own in rates.items()}


def of_weights(
    problem: Problem, materials: Materials, velocity: VelocityField
) -> tuple[dict[str, np.ndarray], float]:
    """∂W by each material's unit weights, and the work of the sideways part of all weight."""
    mesh, count = velocity.mesh, velocity.coefficients.shape[1]
    weights = ([f for f in soil.body_forces if f.source == "weight"] for soil in problem.soils)
    forces = np.array([problem.force(own).sum(axis=0) for own in weights])
    heaviest = int(np.argmax([weight_of(soil) for soil in problem.soils]))
    weight = weight_of(problem.soils[heaviest])
    gravity = forces[heaviest] / weight if weight else -np.eye(mesh.dim)[-1]
    moved = velocity.coefficients * mesh.volumes[:, None, None] / count
    places = bernstein.centroids(mesh.dim, velocity.degree) @ mesh.corners
    each = Samples(
        places.reshape(-1, mesh.dim), mesh.regions.repeat(count), (moved @ gravity).reshape(-1, 1)
    )
    at = by_layer(mesh.corners, velocity.degree, each, materials.levels)
    owners, is_wet, work = materials.by_weight(at), materials.is_saturated(at), at.values[:, 0]
    rates = {
        "unit_weight": np.bincount(owners, work * ~is_wet, len(materials.listed)),
        "saturated_unit_weight": np.bincount(owners, work * is_wet, len(materials.listed)),
    }
    return rates, float(np.vdot(moved.sum(axis=1)[:, :-1], forces[mesh.regions, :-1]))


def columns_under_ru(site: Site, problem: Problem, at: Samples) -> Iterator[float]:
    """By layer and zone: Σ swelling times its thickness over each point that has a pore pressure.

    The pore pressure is ru times the weight of that column, and it works on the swelling.
    """
    assert site.slope is not None
    x, y = np.transpose(site.slope.profile)
    surface = site.slope.crest - np.interp(at.places[:, 0], x, y)
    depths = site.slope.crest - at.places[:, -1]
    is_drained = np.array([bool(soil.pore_pressures) for soil in problem.soils])[at.soils]
    is_drained &= np.array([soil.name != CRACK for soil in problem.soils])[at.soils]
    if site.slope.zones:
        zoning, x = Zoning(site), at.places[:, 0]
        strips = zoning.strip(x)
        cuts = np.clip(site.slope.crest - zoning.boundaries(x, strips).T, surface, depths)
        work = np.diff(cuts, axis=0, append=depths[None]) * is_drained * at.values[:, SWELLING]
        soils = zoning.stacks[strips].T
        owners = np.where(zoning.zone[soils], len(site.layers) - 1 + zoning.zone[soils], soils)
        yield from np.bincount(owners.ravel(), work.ravel(), len(site.soils)).tolist()
        return
    tops = [0.0, *(layer.bottom for layer in site.layers[:-1])]
    for top, bottom in zip(tops, [*tops[1:], np.inf], strict=True):
        thickness = np.clip(depths, top, bottom) - np.clip(surface, top, bottom)
        yield float((thickness * is_drained) @ at.values[:, SWELLING])


def _divisor_slopes(soil: Soil, factor: float) -> list[float]:
    """Of the logarithm of Davis's divisor: by φ and by ψ in degrees, and by the factor."""

    def at(friction: float, dilation: float, more: float) -> float:
        moved = replace(
            soil,
            friction_angle=soil.friction_angle + friction,
            dilation_angle=None if soil.dilation_angle is None else soil.dilation_angle + dilation,
        )
        return log(davis.divisor(moved, factor * (1 + more)))

    friction, dilation, more = (
        (at(*step) - at(*-step)) / (2 * NUDGE) for step in NUDGE * np.eye(3)
    )
    return [friction, dilation, more / factor]
