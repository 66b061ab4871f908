"""Rechecks a saved result from its case and its fields, with no mesher and no solver."""

from dataclasses import dataclass, field, replace
from math import inf
from os import PathLike
from pathlib import Path

from fela.result.assembly import assemble
from fela.result.identity import crossed_bounds, mixed_criterion
from fela.result.recheck import Recheck
from fela.result.result import Result
from fela.storage.index import DamagedError
from fela.storage.loading import read_consistently
from fela.storage.reading import SavedResult
from fela.verification.claims import false_bounds, false_claims, wrong_residuals


@dataclass(frozen=True)
class Verification:
    """`lower` and `upper` are what the fields prove; `problems` say where more is claimed.

    `qualifiers` are those of a `Result`, such as a firm base that the lower bound assumes.
    """

    lower: float
    upper: float
    problems: tuple[str, ...]
    residuals: dict[str, float] = field(default_factory=dict)
    qualifiers: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.problems


def verify(folder: str | PathLike[str]) -> Verification:
    """Derives every claim of a saved result again, and says where the saved one differs."""
    try:
        return read_consistently(Path(folder), _verify_or_salvage)
    except DamagedError as error:
        return Verification(-inf, inf, (str(error),))


def _verify_or_salvage(saved: SavedResult) -> Verification:
    """With a file that cannot be read it fails, and gives what the other files still prove."""
    try:
        with saved.explained():
            return _verify(saved)
    except DamagedError:
        if saved.is_outdated():
            raise
        claimed, faults = saved.intact_proofs()
        if not faults:
            raise
    problems = [f"{saved.folder}: the saved result is damaged: {fault}" for fault in faults]
    if not claimed:
        return Verification(-inf, inf, tuple(problems))
    with saved.explained():
        problem = claimed[-1].problem
        checks = list(map(Recheck(saved.case, problem.model), claimed))
        proved = [proof for proof, _ in checks if proof]
        best = assemble(saved.case, replace(problem, other_end=False), proved)
    problems += [fault for _, found in checks for fault in found]
    return _verification(best, problems)


def _verification(best: Result, problems: list[str]) -> Verification:
    """Fields that cannot be of one problem prove nothing together."""
    conflict = crossed_bounds(best)
    if soil := mixed_criterion(best.proofs):
        conflict = f"the fields are for two different criteria of {soil}"
    if conflict:
        return Verification(-inf, inf, tuple(dict.fromkeys([*problems, conflict])))
    found = tuple(dict.fromkeys(problems))
    return Verification(best.lower, best.upper, found, best.residuals, best.qualifiers)


def _verify(saved: SavedResult) -> Verification:
    result = saved.result()
    recheck = Recheck(result.case, result.model)
    problems = [*saved.edits(), *recheck.model_faults(result.model)]
    problems += filter(None, [crossed_bounds(result)])
    proved, upheld = [], []
    for claimed in result.proofs:
        proof, faults = recheck(claimed)
        problems += faults
        if proof is not None:
            proved.append(proof)
            upheld.append(proof if faults else claimed)
            problems += wrong_residuals(claimed, proof, saved.is_format_1)
    # From the saved values that hold, so that no claim hangs on this machine's last digit.
    expected = assemble(result.case, result.problem, upheld)
    problems += false_bounds(result, expected)
    if len(upheld) == len(result.proofs):  # otherwise all else is wrong too, for that one reason
        problems += false_claims(saved.data, result, expected)
    best = assemble(result.case, result.problem, proved)
    if recheck.model_faults(result.model) and not proved:
        best = replace(best, upper=inf)  # nor does that model show that the case cannot stand
    return _verification(best, problems)
