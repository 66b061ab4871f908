"""In these methods F is the slurry's unit weight over the least that holds a 3D body."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from analytic.lateral import active_coefficient
from analytic.notices import Notice, notice
from analytic.result import NotApplicable
from analytic.trench.guide_wall import GuideWall
from analytic.trench.notices import LENGTH, WIDTH
from analytic.trench.problem import TrenchProblem, weight_to_hold
from analytic.trench.profile import Array
from analytic.trench.result import TrenchForces, TrenchResult
from analytic.trench.uniform import averaging_keys, averaging_notes, mean_soil


@dataclass(frozen=True, kw_only=True)
class TrialBodies:
    """Trial bodies are at full strength, with forces in kN. All arrays broadcast together.

    `thrust` is what the slurry must supply (-inf if the body cannot move), `water` is the part
    of it due to the groundwater, and `unit_support` the force of a slurry of unit weight 1.
    `reach` is the body's extent from the face, and `angle` that of its base or chord (radians).
    """

    thrust: Array
    water: Array
    unit_support: Array
    weight: Array
    side_shear: Array
    reach: Array
    angle: Array
    wall: GuideWall
    shear_support: Array | float = 0.0

    @property
    def slurry_weight(self) -> Array:
        """This is the least unit weight of slurry that holds each body."""
        return weight_to_hold(self.thrust - self.shear_support, self.unit_support, self.wall)


def weight_ratio_result(
    problem: TrenchProblem,
    critical: Callable[[Array], TrialBodies],
    surface: Callable[[float, TrialBodies], Array],
    notes: Iterable[Notice],
    *,
    slurry_shear: bool = False,
) -> TrenchResult:
    """Search the toes. `critical` gives the worst body at each, and `surface` a body's outline."""
    problem.need_slurry()
    curve = problem.search(
        lambda toes: critical(toes).slurry_weight.ravel() / problem.slurry_weight
    )
    body = critical(np.array([curve.toe]))
    if not np.isfinite(body.thrust).all():
        raise NotApplicable("no body of this shape can slide with its toe in the trench")
    uses = LENGTH | averaging_keys(problem)
    if slurry_shear and problem.site.slurry and problem.site.slurry.shear_strength:
        uses |= WIDTH | {"slurry.shear_strength"}
    fields = problem.fields(
        curve,
        curve.peak * problem.slurry_weight * problem.required_factor,
        notes=[*notes, *averaging_notes(problem, curve.toe)],
        warnings=_body_warnings(problem, body, critical),
        uses=uses,
    )
    return TrenchResult(
        definition="slurry-weight-ratio",
        forces=TrenchForces(
            per_metre=False,
            slurry=(problem.slurry_weight * body.unit_support + body.shear_support).item(),
            water=body.water.item(),
            earth=(body.thrust - body.water).item(),
            weight=body.weight.item(),
            side_shear=body.side_shear.item(),
            guide_wall=body.wall.beyond_slurry(problem.slurry_weight).item(),
        ),
        surface=tuple((x, z) for x, z in surface(curve.toe, body).tolist()),
        angle=np.degrees(body.angle).item(),
        **fields,
    )


def _body_warnings(
    problem: TrenchProblem, body: TrialBodies, critical: Callable[[Array], TrialBodies]
) -> list[Notice]:
    """Warn if the body's base is in tension, or if the panel is too long for its shape."""
    floor = np.array([problem.trench.depth], dtype=float)
    rankine_reach = floor * np.sqrt(active_coefficient(mean_soil(problem, floor).friction))
    conditions = {
        "base-in-tension": (body.side_shear > body.weight),
        "panel-too-long": critical(floor).reach > (1 + 1e-3) * rankine_reach,
    }
    return [notice(code) for code, applies in conditions.items() if applies.all()]


def plane_outline(toe: float, body: TrialBodies) -> Array:
    """Return a line from the toe along a plane base, then straight up to the ground if need be."""
    reach = body.reach.item()
    depth = toe - reach * np.tan(body.angle.item())
    below_ground = [[reach, depth]] if depth > 1e-9 * toe else []
    return np.array([[0.0, toe], *below_ground, [reach, 0.0]])
