"""`fela calibrate [CASE]` sweeps trench shapes and fits the equivalent length L*/L."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from analytic.trench.fit import METHODS
from fela.cli.options import add_out_option, positive_number, whole_number
from fela.cli.printing import print_json, print_table, print_warnings, say
from fela.cli.study_options import add_study_options, check_failures, study_options
from fela.errors import AnalysisError
from fela.preprocessing import as_case, stem_of
from fela.text import format_bracket

if TYPE_CHECKING:
    from fela.studies import Calibration


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    add = parser.add_argument
    add("case", nargs="?", type=Path, metavar="CASE", help="a trench (default: in uniform clay)")
    add("--ratios", type=ratios, metavar="LIST", help="L/H values (default: 0.1,0.25,0.5,1,2)")
    add(
        "--width-ratios",
        type=ratios,
        metavar="LIST",
        help="B/L values (default: 0.2; a CASE keeps its own B)",
    )
    add("--method", type=str.lower, choices=METHODS, default=METHODS[0], help="whose L* to fit")
    add(
        "--degree",
        type=whole_number(1),
        metavar="K",
        help="of the free fit in ln(L/H), 1 (a power law) to 3 (default: by the number of ratios)",
    )
    add_out_option(
        parser, "for the results; run again to resume (default: calibration, after the case's name)"
    )
    add_study_options(parser)


def ratios(text: str) -> list[float]:
    """Parse a comma-separated list of positive numbers."""
    return [positive_number(item) for item in text.strip(", ").split(",")]


def run(args: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    from fela.studies.calibration import RATIOS, calibrate

    case = as_case(args.case) if args.case else None
    print_warnings(case.warnings if case else ())
    out = args.out or Path(f"{stem_of(args.case)}-calibration" if args.case else "calibration")
    calibration = calibrate(
        case,
        ratios=args.ratios or RATIOS,
        width_ratios=args.width_ratios,
        method=args.method,
        degree=args.degree,
        out=out,
        **study_options(args),
    )
    print_warnings(calibration.warnings)
    if args.json:
        print_json(calibration.to_dict())
    elif calibration.points:
        _print_points(calibration)
        _print_fits(calibration)
        say(f"\nSaved in {out}.")
        if calibration.best:
            say(f"To use the best fit: fela analytic CASE --relation {out / 'relation.json'}")
    check_failures(calibration.failed, len(calibration.failed) + len(calibration.points))
    if not calibration.points:
        raise AnalysisError("no case has a bracket to calibrate against")
    return 0


def _print_points(calibration: "Calibration") -> None:
    points = calibration.rows()
    ends = ("lower", "middle", "upper")
    header = ["L/H", "B/L", f"bounds on {points[0]['measure']}", calibration.method]
    rows = [
        [
            f"{point['length_ratio']:g}",
            f"{point['width_ratio']:.3g}",
            format_bracket(point["lower"], point["upper"]),
            f"{point['method_value']:.4g}",
            *(_format_ratio(point[f"ratio_at_{end}"]) for end in ends),
        ]
        for point in points
    ]
    print_table([*header, "L*/L at lower", "middle", "upper"], rows)
    for row, point in zip(rows, points, strict=True):
        if point["note"]:
            say(f"L/H {row[0]}, B/L {row[1]}: {point['note']}")


def _print_fits(calibration: "Calibration") -> None:
    say()
    if exponent := calibration.exponent:
        say(
            f"exponent: L*/L = (L/H)^{exponent.best:.3f}; the bounds allow {exponent.lower:.3f} "
            f"to {exponent.upper:.3f} (paper: -0.45)"
        )
    else:
        say("exponent: none, since it needs a point with L/H under 1 that has an L*")
    for name, fit in calibration.fits.items():
        say(f"{name}: {fit.formula}, for L/H {fit.length_ratios[0]:g} to {fit.length_ratios[1]:g}")
    if calibration.fits:
        say("with x = ln(L/H) and y = ln(B/L)")
    say()
    print_table(*residual_table(calibration))


def residual_table(calibration: "Calibration") -> tuple[list[str], list[list[object]]]:
    """Return the header and the rows of the table of each fitted form's residuals."""
    summaries = {name: residuals.summary() for name, residuals in calibration.residuals.items()}
    rows = [
        [name, f"{s['rms_percent']:.1f}%", f"{s['worst_percent']:+.1f}%"]
        + [s["safe"], s["within"], s["unsafe"]]
        for name, s in summaries.items()
    ]
    return ["form", "residual in F, rms", "worst", "conservative", "within", "unconservative"], rows


def _format_ratio(value: float | None) -> str:
    return "none" if value is None else f"{value:.3f}"
