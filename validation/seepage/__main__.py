"""Check seepage against closed forms, bound hydraulic heave, and judge the checks of a floor."""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy.special import ellipk

import analytic
import fela
from fela.elastoplastic import strength_reduction
from fela.text.wording import bracket_with_gap, format_bracket
from validation.seepage import problems
from validation.study import RESULTS, markdown

Row = tuple[str, ...]
FAILS = "FAILS"
STEPS = {"gap": 1, "steps": 9, "max_time": 3600}
"""As a default run, but with no clock, so that a busy machine gives the same table."""

EXIT_LEVELS = {(0.5, 1, 0.5): 0.662382, (10, 10, 2): 3.9396}
"""By length and two heads, from Polubarinova-Kochina's solution."""


def flow() -> Iterator[Row]:
    yield "problem", "value", "exact", "found", "error", "allowed", "processor seconds"
    for share in 0.25, 0.5, 0.75:
        found, seconds = _timed(fela.solve_seepage, problems.sheet_pile(10 * share, 10))
        name, m = f"sheet pile, s/T = {share}", np.sin(np.pi * share / 2)
        discharge = ellipk(1 - m**2) / ellipk(m**2) / 2
        yield _compared(name, "q/(kH)", discharge, found.discharge, 0.3, seconds)
        gradient = _exit_gradient(10 * share, 10)
        yield _compared(name, "exit gradient", gradient, found.exit_gradient, 2, seconds)
    for (length, upper, lower), level in EXIT_LEVELS.items():
        found, seconds = _timed(fela.solve_seepage, problems.dam(length, upper, lower))
        name = f"Charny's dam, L = {length}, H = {upper} and {lower}"
        discharge = (upper**2 - lower**2) / (2 * length)
        yield _compared(name, "q/k", discharge, found.discharge, 0.5, seconds)
        yield _compared(name, "exit level", level, found.exit_level, 2, seconds)
    for contrast in 1e3, 1e6:
        found, seconds = _timed(fela.solve_seepage, problems.kozeny(contrast))
        name = f"Kozeny's dam, with a drain of {contrast:,.0f} k"
        yield _compared(name, "q/k", 2.0, found.discharge, 0.5, seconds)
        # Along the base, the head is √(2·|x|·q/k).
        head = found.pore_pressure.at(np.array([[-4.0, 0.0]]))[0] / problems.WATER
        yield _compared(name, "head 4 m before the drain", 4.0, head, 0.5, seconds)
    found, seconds = _timed(fela.solve_seepage, problems.cored_dam(1e6))
    name = "Charny's dam as a core, in shells of 1,000,000 k"
    yield _compared(name, "q/k", 8**2 / (2 * 2), found.discharge, 0.5, seconds)


def slopes() -> Iterator[Row]:
    yield "slope", "bounds", "Spencer", "elastoplastic", "processor seconds of the bounds", "holds"
    layers = [problems.SILT]
    pond = fela.case_from_dict({"slope": problems.SLOPE | {"pond_depth": 6}, "layers": layers})
    wet = {
        "slope": problems.SLOPE,
        "layers": layers,
        "water": {"depth": 2},
        "seepage": {"reach": 20},
    }
    with tempfile.TemporaryDirectory() as folder:
        rows = (f"{x},{z},4" for x in range(-42, 63, 7) for z in range(-11, 14, 2))
        (table := Path(folder, "heads.csv")).write_text("\n".join(["x,z,head", *rows]), "utf-8")
        cases = {
            "in a pond": pond,
            "the same, from a grid": fela.with_fields(pond, pore_pressure=table),
            "with seepage to its toe": fela.case_from_dict(wet),
        }
        plain = None
        for name, case in cases.items():
            result, seconds = _timed(fela.bounds, case, **STEPS)
            plain, holds = plain or result, result.gap_percent <= 1
            if "grid" in name:
                holds &= result.lower <= plain.upper and plain.lower <= result.upper
            others = analytic.spencer(fela.solved_site(case)), strength_reduction(case, steps=4)
            factors = (f"{each.safety_factor:.3f}" for each in others)
            bracket = bracket_with_gap(result.to_dict())
            yield name, bracket, *factors, f"{seconds:.0f}", "yes" if holds else FAILS


def heave() -> Iterator[Row]:
    """A smooth pile 5 m deep, in 40 m of sand with γ′ = γw."""
    yield "φ", "bounds on H·γw/(D·γ′)", "by the exit gradient (π in deep sand)", "Terzaghi"
    for angle in 20, 30, 40:
        model = problems.with_head_as_load(problems.sheet_pile(5, 40, friction_angle=angle), 0, 1)
        result = fela.bounds(model, quantity="load", **STEPS | {"steps": 6})
        bracket = format_bracket(result.lower / 5, result.upper / 5)
        yield f"{angle}°", bracket, f"{1 / (5 * _exit_gradient(5, 40)):.3f}", "2.825"


def floors() -> Iterator[Row]:
    yield "pit", "bounds on F", "bounds on the head at heave, m", "check", "its ratio", "verdict"
    cases = {f"{w} m wide, wall {d} m under it": problems.pit(w, d) for w, d in ((6, 4), (24, 4))}
    cases["clay over an aquifer"] = problems.pit_over_aquifer(-1)
    for name, case in cases.items():
        result, head = fela.bounds(case, **STEPS | {"gap": 2, "steps": 5}), ""
        if case.site and case.site.seepage:
            model = problems.with_head_as_load(case, -6, 0)
            limit = fela.bounds(model, quantity="load", **STEPS | {"steps": 4})
            head = format_bracket(limit.lower, limit.upper)
        for verdict in fela.verdicts(result, methods=["floor-seepage", "floor-uplift"]):
            if verdict.safety_factor is not None:
                bracket, ratio = bracket_with_gap(result.to_dict()), f"{verdict.safety_factor:.3f}"
                yield name, bracket, head, verdict.method, ratio, verdict.text


PARTS = {"flow": flow, "slopes": slopes, "heave": heave, "floors": floors}


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m validation.seepage", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: {', '.join(PARTS)}")
    parser.add_argument("--out", type=Path, default=RESULTS / "seepage")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"no part is named {unknown[0]!r}; choose from {', '.join(PARTS)}")
    options.out.mkdir(parents=True, exist_ok=True)
    failed = False
    for name in options.parts or PARTS:
        header, *rows = PARTS[name]()
        table = markdown(header, rows) + "\n"
        (options.out / f"{name}.md").write_text(table, "utf-8")
        print(table, flush=True)
        failed |= FAILS in table
    return int(failed)


def _exit_gradient(depth: float, thickness: float) -> float:
    """Beside a sheet pile, for a head of 1 m."""
    m = np.sin(np.pi * depth / (2 * thickness))
    return float(np.pi / (4 * thickness * m * ellipk(m**2)))


def _timed(function: Callable, *arguments: object, **options: object) -> tuple:
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def _compared(
    name: str, value: str, exact: float, found: float, most: float, seconds: float
) -> Row:
    error = 100 * (found / exact - 1)
    allowed = f"{most:g}%" + f" {FAILS}" * bool(abs(error) > most)
    return name, value, f"{exact:.5f}", f"{found:.5f}", f"{error:+.2f}%", allowed, f"{seconds:.1f}"


if __name__ == "__main__":
    sys.exit(main())
