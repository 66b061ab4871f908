"""This module derives every claim of a result from its proofs, for a run and for a check."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf

from analytic.notices import Notice
from analytic.site import Site
from fela.case import Case
from fela.certificate import (
    Bracket,
    LoadEdge,
    ProvedBound,
    boiling_place,
    bracket_of,
    failing_load_edges,
    is_boundless,
    is_broken_by_water,
    loose_body,
    prove,
    unsupported_depths,
)
from fela.errors import InputError
from fela.model import Problem, Quantity, StressField, VelocityField
from fela.result.derived_notices import caveats
from fela.result.mechanism import datum
from fela.result.recheck import model_mismatches
from fela.result.result import Result
from fela.result.selection import Selection
from fela.result.unloaded import UnloadedGround
from fela.text import notice


def certified_result(
    case: Case | Site | None, problem: Problem, field: StressField | VelocityField
) -> Result:
    """Return the one-sided result that a field proves, ready to be saved, merged and verified.

    It raises `InputError` if the problem's model is not that of the case, and `AnalysisError` if
    the field proves no bound. `case` is None for a model that stands for itself.
    """
    case = Case(site=case) if isinstance(case, Site) else case
    if case is not None and (faults := model_mismatches(case, problem.model)):
        raise InputError(f"problem: its model is not that of the case: {'; '.join(faults)}")
    usual = replace(problem, other_end=False) if problem.other_end else problem
    return assemble(case, usual, [prove(problem, field)])


def assemble(
    case: Case | None,
    problem: Problem,
    proofs: Sequence[ProvedBound],
    remarks: Iterable[str] = (),
    *,
    as_released: bool = False,
) -> Result:
    """Return the tightest result that the proofs give.

    `problem` is the result's problem if none of them gives a bound. `remarks` are the warnings
    about the run, which cannot be derived.

    With `as_released` it follows formats 1 and 2, which left the upper end open beside a huge lower
    bound even if a mechanism was proved.
    """
    usual, other = (Selection.of(case, problem.model, proofs, other_end=e) for e in (False, True))
    (stress, mechanism), statement = usual.headline, None
    unloaded = UnloadedGround.of(case, problem, proofs)
    kept = [*usual.kept, *other.kept]
    kept += unloaded.kept if kept else []
    if not stress and (statement := unloaded.failure_notice(stands_under_load=False)):
        mechanism, kept = None, unloaded.kept
    if stress and is_boundless(stress.problem, stress.value) and (as_released or not mechanism):
        mechanism = None
        statement = notice("no-collapse", quantity=problem.quantity, stands_at=stress.value)
    main = tuple(proof for proof in (stress, mechanism) if proof)
    lower, upper = bracket_of(*main)
    is_open = problem.quantity == "safety-factor" and not stress
    # Releases saved a mechanism alone where a load's edge fails, and that bracket still holds.
    if is_open and (statement := cannot_stand(problem, case, at_load_edges=not mechanism)):
        upper, main, kept = 0.0, (), []
    fields = [proof.field for proof in main]
    result = Result(
        lower=max(lower, unproved(problem.quantity).lower),
        upper=upper,
        statement=statement,
        problem=main[-1].problem if main else problem,
        case=case,
        stress=next((field for field in fields if isinstance(field, StressField)), None),
        velocity=next((field for field in fields if isinstance(field, VelocityField)), None),
        residuals={name: size for proof in main for name, size in proof.residuals.items()},
        main_proofs=main,
        side_proofs=tuple(proof for proof in kept if proof not in main),
    )
    return result.warned(*(case.warnings if case else ()), *caveats(result), *remarks)


def unproved(quantity: Quantity) -> Bracket:
    """Return the bracket that holds before anything is proved."""
    return Bracket(0.0 if quantity == "safety-factor" else -inf)


def cannot_stand(
    problem: Problem, case: Case | None = None, *, at_load_edges: bool = True
) -> Notice | None:
    """Return the statement that the soil fails at any strength, if it does."""
    if is_broken_by_water(problem):
        return notice("wall-broken-by-water")
    if name := loose_body(problem):
        return notice("body-cannot-stand", body=name)
    if (place := boiling_place(problem)) is not None:
        return notice("soil-boils", point=[round(x, 2) + 0.0 for x in place])
    if (depths := unsupported_depths(problem)) is None:
        edge = next(failing_load_edges(problem), None) if at_load_edges else None
        return _load_edge_statement(edge, problem.quantity, case) if edge else None
    banks = problem.model.mesh.points[:, -1].max() - datum(case, problem.model)
    top, bottom = (depth - banks for depth in depths)
    if problem.model.pore_field is not None:
        return notice("face-pushed-out", top=top, bottom=bottom)
    return notice("open-face-fails", top=top, bottom=bottom)


def _load_edge_statement(edge: LoadEdge, quantity: Quantity, case: Case | None) -> Notice:
    """Return the statement of where a load's edge fails, with the remedy that fits there."""
    beside = {origin for load in edge.beside.loads for origin in load.origins}
    loads = [name for load in edge.loaded.loads for name in load.origins if name not in beside]
    if case is None or case.site is None:
        remedy = "mesh"
    elif any(load.source == "slurry" for load in edge.beside.pressures):
        remedy = "guide wall"
    else:
        remedy = "rigid strip" if "surcharge.pressure" in loads else "rigid"
    return notice(
        "load-edge-fails",
        point=[round(x, 3) + 0.0 for x in edge.point],
        loads=loads,
        remedy=remedy,
        zero=quantity if edge.is_multiplied and quantity == "load" else "safety-factor",
    )
