"""The warnings that follow from the case, the model and the fields.

`verify` demands each of them, word for word, of a saved result. So a new one, or new words, need a
new format. The other warnings are remarks on how a run went, which nothing can derive.
"""

from collections.abc import Iterator

from analytic.site.ground import OWN
from analytic.site.remarks import drawdown_warnings
from analytic.site.unusual import unusual_values
from fela.audit.slope_loads import crack_of
from fela.case import Case, case_from_dict, case_to_dict
from fela.certificate.tension import ALLOWANCE
from fela.geometry.build import site_notes
from fela.given_fields.notices import symmetry_notes
from fela.model.problem import Problem
from fela.result.mechanism import reaches_edge
from fela.result.other_end import may_fail_unloaded
from fela.result.result import FORMAT, Result
from fela.result.selection import Selection
from fela.result.structure import ONE_STATE, pulled_struts
from fela.structures.unused import unused_input
from fela.text.wording import format_upper, qualifiers

OTHER_END_UNKNOWN = {
    "gravity": "The bounds are on the largest multiple of the weight that stands. Weight may also "
    "hold the ground against the fixed loads, so a smaller multiple may fail.",
    "load": "The bounds are on the largest load that stands. The load may also hold the ground up, "
    "so a smaller one may fail.",
    "slurry-weight": "The bounds are on the least weight that holds. Far heavier slurry can fail "
    "the ground outward.",
}


def caveats(result: Result, saved_format: int = FORMAT) -> tuple[str, ...]:
    """Those that a result of this format must have."""
    problem = result.problem_of(result.stress)
    site = result.case.site if result.case else None
    found = (
        *(_of_case(result.case) if result.case else ()),
        *(site_notes(site) if site else problem.model.notes),
        *(symmetry_notes(site, problem.model) if site and saved_format >= 3 else ()),
        *(drawdown_warnings(site) if site and saved_format >= 3 else ()),
        *result.model.flow_warnings,
        *(unused_input(result.case) if result.case and saved_format >= 3 else ()),
        *_of_strengths(problem, result),
        *_of_crack(result),
        *_qualifiers(result, saved_format),
        *_why_truncated(result),
        *_of_bounds(result),
    )
    return tuple(dict.fromkeys(found))


def _qualifiers(result: Result, saved_format: int) -> Iterator[str]:
    """Format 2 had none for a trace of tension."""
    data = result._headline()
    yield from qualifiers(data if saved_format >= 3 else data | {"tension_trace": None})


def _of_case(case: Case) -> tuple[str, ...]:
    """Unusual values, also in a case that was not read from a file."""
    if case.site is not None:
        return unusual_values(case.site)
    return case_from_dict(case_to_dict(case)).warnings


def _of_strengths(problem: Problem, result: Result) -> Iterator[str]:
    if any(
        soil.dilation_angle is not None and soil.dilation_angle < soil.friction_angle
        for soil in problem.soils
    ):
        yield (
            "Non-associated flow enters by Davis's reduced strengths. That is an approximation: "
            "the bounds are rigorous for the reduced soil, not for the non-associated one."
        )
    if own := [soil.name for soil in problem.soils if soil.criterion.startswith(OWN)]:
        yield (
            f"The criterion of {', '.join(dict.fromkeys(own))} is the user's own. The bounds hold "
            "for "
            "the conic form of it that is saved with the fields."
        )
    if allowance := result.residuals.get(ALLOWANCE):  # only a field of format 2 has one
        yield (
            "The stress field uses a trace of tensile strength where the soil was given none. That "
            f"can add about {format_upper(100 * allowance, 2)}% here, which has been taken off "
            "its bound."
        )


def _of_crack(result: Result) -> Iterator[str]:
    slope = result.case.site.slope if result.case and result.case.site else None
    if slope is None or slope.crack is None or slope.crack.x is not None:
        return
    if (x := crack_of(slope, result.problem_of(result.stress).model)) is not None:
        yield (
            f"The crack is put at x = {x:.6g} m, where the methods of slices find it worst. The "
            "ground is proved to stand only with the crack there; give it an x to try another."
        )


def _why_truncated(result: Result) -> Iterator[str]:
    assumed = result.truncation
    if assumed is None or result.case is None:
        return
    advice = " Set base_depth to the real depth of firm ground." if assumed.base_depth else ""
    if result.model.given_fields:
        yield (
            "The block is fixed where it ends, as a field of pore pressure or cohesion says "
            "nothing of the ground beyond."
        )
    elif assumed.ends:
        yield (
            "The block has fixed ends, as no simple stress field continues uneven ground along the "
            "trench. They also hold the bank, so check a long slip of that alone as a [slope]."
        )
    elif assumed.sides:
        yield (
            "The block has fixed sides, as no simple stress field carries a seismic force out to "
            f"infinity.{advice}"
        )
    else:
        yield (
            "The ground under the slope is too weak for the simple stress field that continues the "
            f"block downward, and a deeper mechanism may govern.{advice}"
        )


def _of_bounds(result: Result) -> Iterator[str]:
    problem = result.problem
    if not result.certified:
        missing = "stress field" if result.stress is None else "mechanism"
        yield f"No {missing} was proved, so one end of the bracket is open."
    if result.velocity and reaches_edge(problem, result.velocity):
        yield (
            "The mechanism reaches the edge of the meshed block. The bounds hold, but a larger "
            "mechanism may exist, and the gap may not close."
        )
    structure = problem.model.structure
    if result.stress and (structure.bars or any(body.beam for body in structure.bodies)):
        yield ONE_STATE
        yield from pulled_struts(result.case, result.structure)
    is_slurry = problem.quantity == "slurry-weight"
    if is_slurry and result.upper <= 0:
        yield "A weight below zero is a suction: the ground stands with no slurry at all."
    examined = any(Selection.of(result.case, result.model, result.proofs, other_end=True).headline)
    if not examined and (is_slurry or may_fail_unloaded(problem)):
        yield OTHER_END_UNKNOWN[problem.quantity]
