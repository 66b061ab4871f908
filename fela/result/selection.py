"""Which of the proofs about one case make its bracket, and which stand beside it.

Proofs may come from blocks of different size, from a slope shaken either way, and from both ends of
a multiplier's range. Each shows by its own problem what it is a proof of, so none needs a label.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fela.case import Case
from fela.certificate.proved_bounds import Bracket, ProvedBound, bracket_of
from fela.model import Model, Truncation

Face = Literal["left", "right"]


class Pair(NamedTuple):
    stress: ProvedBound | None
    mechanism: ProvedBound | None


@dataclass(frozen=True)
class Selection:
    """The proofs for one end of the range, by the face that is shaken, or all under None."""

    by_face: dict[Face | None, list[ProvedBound]]

    @classmethod
    def of(
        cls,
        case: Case | None,
        model: Model,
        proofs: Sequence[ProvedBound],
        *,
        other_end: bool = False,
    ) -> "Selection":
        """`model` is any model of the case. Of two equal proofs, the first is taken."""
        own = [proof for proof in proofs if proof.problem.other_end == other_end]
        if shaken_face(case, model) is None:
            return cls({None: own})
        faces: tuple[Face, ...] = "left", "right"
        return cls({f: [p for p in own if shaken_face(case, p.problem.model) == f] for f in faces})

    @property
    def pairs(self) -> dict[Face | None, Pair]:
        return {face: _on_the_same_ground(proofs) for face, proofs in self.by_face.items()}

    @property
    def headline(self) -> Pair:
        return _worse(self.pairs.values())

    @property
    def half_space(self) -> Bracket:
        """What is proved with no assumed base or sides."""
        return bracket_of(*_worse(map(_with_nothing_assumed, self.by_face.values())))

    @property
    def truncation(self) -> Truncation | None:
        """The nearest of the supports that the stress fields assume, as all hold with those."""
        if self.headline.stress is None:
            return None
        models = [pair.stress.problem.model for pair in self.pairs.values() if pair.stress]
        assumed = [model.truncation for model in models if model.truncation]
        depths = [each.base_depth for each in assumed if each.base_depth is not None]
        sides = _nearest([each.sides for each in assumed if each.sides])
        ends = _nearest([each.ends for each in assumed if each.ends])
        return Truncation(min(depths, default=None), sides, ends) if assumed else None

    @property
    def kept(self) -> list[ProvedBound]:
        """The proofs that no other makes needless."""
        kept: list[ProvedBound | None] = []
        for proofs in self.by_face.values():
            pair = _on_the_same_ground(proofs)
            stress = pair.stress or next(iter(_ranked(proofs, static=True)), None)
            kept += [stress, pair.mechanism, *_with_nothing_assumed(proofs)]
        return [proof for proof in dict.fromkeys(kept) if proof]


def shaken_face(case: Case | None, model: Model) -> Face | None:
    """The face that this model is shaken toward, where the case asks for the worse of two."""
    if not (case and case.site and case.site.structure.shaken_faces):
        return None
    sideways = sum(force.vector[0] for soil in model.soils for force in soil.body_forces)
    return "right" if sideways > 0 else "left" if sideways < 0 else None


def _nearest(pairs: list[tuple[float, float]]) -> tuple[float, float] | None:
    return (max(low for low, _ in pairs), min(high for _, high in pairs)) if pairs else None


def _ranked(proofs: Iterable[ProvedBound], *, static: bool) -> list[ProvedBound]:
    return sorted((p for p in proofs if p.is_static == static), key=lambda p: p.merit, reverse=True)


def _on_the_same_ground(proofs: list[ProvedBound]) -> Pair:
    """A stress field on a shallow base and a mechanism that passes under it bracket nothing."""
    stresses, mechanisms = _ranked(proofs, static=True), _ranked(proofs, static=False)
    for mechanism in mechanisms:
        for stress in stresses:
            if _lies_within(mechanism.problem.model, stress.problem.model.truncation):
                return Pair(stress, mechanism)
    return Pair(None, mechanisms[0]) if mechanisms else Pair(next(iter(stresses), None), None)


def _with_nothing_assumed(proofs: list[ProvedBound]) -> Pair:
    """A mechanism is admissible in any ground that holds its block, so it always counts."""
    stresses = (p for p in _ranked(proofs, static=True) if p.problem.model.truncation is None)
    return Pair(next(stresses, None), next(iter(_ranked(proofs, static=False)), None))


def _worse(pairs: Iterable[Pair]) -> Pair:
    """The ground stands if it does so for every face, and collapses if it does so for any."""
    stresses, mechanisms = zip(*pairs, strict=True)
    return Pair(
        min(stresses, key=lambda proof: proof.tightness) if all(stresses) else None,
        max(filter(None, mechanisms), key=lambda proof: proof.tightness, default=None),
    )


def _lies_within(model: Model, truncation: Truncation | None) -> bool:
    if truncation is None:
        return True
    points = model.mesh.points
    rounding = 1e-9 * np.ptp(points, axis=0).max()
    left, right = truncation.sides or (-np.inf, np.inf)
    front, back = truncation.ends or (-np.inf, np.inf)
    return bool(
        np.ptp(points[:, -1]) <= (truncation.base_depth or np.inf) + rounding
        and left - rounding <= points[:, 0].min()
        and points[:, 0].max() <= right + rounding
        and front - rounding <= points[:, 1].min()
        and points[:, 1].max() <= back + rounding
    )
