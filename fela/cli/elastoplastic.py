"""`fela elastoplastic CASE` estimates F by strength reduction with displacement elements."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fela.cli.options import add_json_option, add_out_option, positive_number, whole_number
from fela.cli.printing import note, print_json, print_table, print_warnings, say
from fela.preprocessing import as_case, stem_of
from fela.system import require_writable_folder

if TYPE_CHECKING:
    from fela.elastoplastic import Reduction


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument("case", type=Path, metavar="CASE", help="a case file, or a saved result")
    add_out_option(
        parser,
        "for the report, pictures and VTU file (default: the case's name with -elastoplastic)",
    )
    add_json_option(parser)
    add = parser.add_argument_group("how far to refine (by default, until F settles)").add_argument
    add("--elements", type=whole_number(1), metavar="N", help="about N in the first mesh")
    add("--steps", type=whole_number(0), metavar="K", help="K refinements (0: none)")
    add(
        "--max-time",
        type=positive_number,
        metavar="S",
        help="begin no mesh that would end after S seconds (default: 60, and 300 in 3D)",
    )


def run(args: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    from fela.elastoplastic import strength_reduction
    from fela.output import save_reduction

    case = as_case(args.case)
    print_warnings(case.warnings)
    out = args.out or Path(f"{stem_of(args.case)}-elastoplastic")
    require_writable_folder(out)
    result = strength_reduction(
        args.case,
        elements=args.elements,
        steps=args.steps,
        max_time=args.max_time,
        progress=_print_step,
    )
    print_warnings(warning for warning in result.warnings if warning not in case.warnings)
    if args.json:
        print_json(result.to_dict())
    else:
        _print_summary(result)
    written = save_reduction(result, out)
    (note if args.json else say)(f"Saved in {out}: {', '.join(path.name for path in written)}")
    return 0


def _print_step(step: dict[str, Any]) -> None:
    outcome = "equilibrium" if step["converged"] else "no convergence"
    note(
        f"mesh {step['mesh']}, {step['elements']} elements: F = {step['factor']:.4f}, "
        f"{outcome} after {step['iterations']} iteration{'s' * (step['iterations'] != 1)}"
    )


def _print_summary(result: "Reduction") -> None:
    from fela.elastoplastic import NO_BOUND
    from fela.output import criteria_rows, soil_rows

    if result.case and result.case.title:
        say(result.case.title)
    if math.isfinite(result.safety_factor):
        mesh = f", on {len(result.fields.mesh.cells)} elements" if result.fields else ""
        say(f"F = {result.safety_factor:.3f} by elastoplastic strength reduction{mesh}")
    if result.statement:
        say(result.statement)
    say(NO_BOUND)
    for header, *rows in filter(None, (criteria_rows(result), soil_rows(result))):
        say()
        print_table(header, rows)
    say()
