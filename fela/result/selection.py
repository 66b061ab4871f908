"""This module selects the proofs that make a case's bracket, and those that stand beside it.

Proofs may come from blocks of different size, from a slope shaken either way, from both ends of a
multiplier's range, and from the ground without its live loads. Each shows by its problem what it is
a proof of, so none needs a label.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fela.case import Case
from fela.certificate import Bracket, ProvedBound, bracket_of
from fela.model import Model, Truncation

Face = Literal["left", "right"]


class Pair(NamedTuple):
    """A pair is the stress field and the mechanism of one bracket. Either may be missing."""

    stress: ProvedBound | None
    mechanism: ProvedBound | None


@dataclass(frozen=True)
class Selection:
    """A selection holds the proofs for one end of the range, by shaken face or else under None."""

    by_face: dict[Face | None, list[ProvedBound]]

    @classmethod
    def of(
        cls,
        case: Case | None,
        model: Model,
        proofs: Sequence[ProvedBound],
        *,
        other_end: bool = False,
        is_unloaded: bool = False,
    ) -> "Selection":
        """Sort proofs by face, given any `model` of the case. Of equal proofs the first wins."""
        kind = other_end, is_unloaded
        at_end = [p for p in proofs if (p.problem.other_end, p.problem.is_unloaded) == kind]
        if shaken_face(case, model) is None:
            return cls({None: at_end})
        faces: tuple[Face, ...] = "left", "right"
        return cls(
            {f: [p for p in at_end if shaken_face(case, p.problem.model) == f] for f in faces}
        )

    @property
    def pairs(self) -> dict[Face | None, Pair]:
        """These are the best stress field and mechanism for each face."""
        return {face: _on_the_same_ground(proofs) for face, proofs in self.by_face.items()}

    @property
    def headline(self) -> Pair:
        """This pair gives the result's bracket, which is that of the worse face."""
        return _worse(self.pairs.values())

    @property
    def half_space(self) -> Bracket:
        """This bracket is proved with no assumed base or sides."""
        return bracket_of(*_worse(map(_with_nothing_assumed, self.by_face.values())))

    @property
    def truncation(self) -> Truncation | None:
        """These are the nearest supports that any stress field assumes, with which all hold."""
        if self.headline.stress is None:
            return None
        models = [pair.stress.problem.model for pair in self.pairs.values() if pair.stress]
        assumed = [model.truncation for model in models if model.truncation]
        depths = [
            truncation.base_depth for truncation in assumed if truncation.base_depth is not None
        ]
        sides = _nearest([truncation.sides for truncation in assumed if truncation.sides])
        ends = _nearest([truncation.ends for truncation in assumed if truncation.ends])
        return Truncation(min(depths, default=None), sides, ends) if assumed else None

    @property
    def kept(self) -> list[ProvedBound]:
        """These are the proofs that no other proof makes redundant."""
        kept: list[ProvedBound | None] = []
        for proofs in self.by_face.values():
            pair = _on_the_same_ground(proofs)
            stress = pair.stress or next(iter(_ranked(proofs, static=True)), None)
            kept += [stress, pair.mechanism, *_with_nothing_assumed(proofs)]
        return [proof for proof in dict.fromkeys(kept) if proof]


def shaken_face(case: Case | None, model: Model) -> Face | None:
    """Return the face that a model is shaken toward, if the case asks for the worse of two."""
    if not (case and case.site and case.site.structure.shaken_faces):
        return None
    sideways = sum(force.vector[0] for soil in model.soils for force in soil.body_forces)
    return "right" if sideways > 0 else "left" if sideways < 0 else None


def _nearest(pairs: list[tuple[float, float]]) -> tuple[float, float] | None:
    return (max(low for low, _ in pairs), min(high for _, high in pairs)) if pairs else None


def _ranked(proofs: Iterable[ProvedBound], *, static: bool) -> list[ProvedBound]:
    return sorted((p for p in proofs if p.is_static == static), key=lambda p: p.merit, reverse=True)


def _on_the_same_ground(proofs: list[ProvedBound]) -> Pair:
    """Return the best pair whose mechanism lies within the block of its stress field.

    A stress field on a shallow base and a mechanism that passes under it bracket nothing.
    """
    stresses, mechanisms = _ranked(proofs, static=True), _ranked(proofs, static=False)
    for mechanism in mechanisms:
        for stress in stresses:
            if _lies_within(mechanism.problem.model, stress.problem.model.truncation):
                return Pair(stress, mechanism)
    return Pair(None, mechanisms[0]) if mechanisms else Pair(next(iter(stresses), None), None)


def _with_nothing_assumed(proofs: list[ProvedBound]) -> Pair:
    """Return the best pair that needs no assumed base or sides.

    A mechanism is admissible in any ground that holds its block, so it always counts.
    """
    stresses = (p for p in _ranked(proofs, static=True) if p.problem.model.truncation is None)
    return Pair(next(stresses, None), next(iter(_ranked(proofs, static=False)), None))


def _worse(pairs: Iterable[Pair]) -> Pair:
    """Return the pair of the governing face.

    The ground stands if it does so for every face, and collapses if it does so for any.
    """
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
