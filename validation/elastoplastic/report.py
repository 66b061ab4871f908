"""The tables of the study, and what in them misses its limit."""

from dataclasses import replace
from typing import Any

from fela.geometry import build_model
from fela.model import davis
from fela.text.wording import format_bracket
from validation.elastoplastic.problems import PROBLEMS
from validation.study import markdown

Runs = dict[str, dict[str, Any]]
Brackets = dict[str, list[float]]


def outside(factor: float, lower: float, upper: float) -> float:
    """In per cent, from the nearer bound. It is zero inside the bracket."""
    return 100 * (factor / min(max(factor, lower), upper) - 1)


def faults(runs: Runs, brackets: Brackets) -> list[str]:
    found = []
    for name, run in runs.items():
        problem = PROBLEMS[name]
        if problem.within and abs(outside(run["no_convergence"], *brackets[name])) > problem.within:
            found.append(f"{problem.title}: F is more than {problem.within}% outside the bracket.")
        if problem.seconds and run["processor_seconds"] > problem.seconds:
            found.append(f"{problem.title}: it took more than {problem.seconds} s.")
    return found


def pages(runs: Runs, brackets: Brackets) -> list[str]:
    done = {name: runs[name] for name in PROBLEMS if name in runs}
    accuracy = [
        (
            PROBLEMS[name].title,
            format_bracket(*brackets[PROBLEMS[name].bounded_as or name]),
            f"{run['no_convergence']:.4f}",
            f"{outside(run['no_convergence'], *brackets[name]):+.2f}%" if name in brackets else "",
            PROBLEMS[name].published,
            run["elements"],
            run["processor_seconds"],
        )
        for name, run in done.items()
    ]
    header = "problem", "bounds, associated", "F", "outside them by", "published", "elements"
    return [
        "# Elastoplastic strength reduction",
        "Written by `python -m validation.elastoplastic`. F is by no convergence. Example 4 of "
        "Griffiths and Lane has φ = ψ = 0, so its flow is associated too.",
        markdown([*header, "processor seconds"], accuracy),
        *faults(runs, brackets),
        "## A coarse mesh, the three criteria, and Davis's approximations",
        "A coarse mesh has about 400 triangles or 1,000 tetrahedra, and is not refined. Its per "
        "cent is from the nearer bound. A, B and C are the middle of the bracket by each variant.",
        markdown(
            [
                "problem",
                "bounds, associated",
                "coarse mesh",
                "band",
                "jump",
                "no convergence",
                "Davis A, B, C",
            ],
            [_findings(name, run, brackets) for name, run in done.items()],
        ),
    ]


def _findings(name: str, run: dict[str, Any], brackets: Brackets) -> list[str]:
    problem = PROBLEMS[name]
    bracket, coarse, variants = brackets[problem.bounded_as or name], f"{run['coarse']:.3f}", ""
    if problem.bounded_as:
        # In one soil a variant only maps F, so its bounds follow from the associated ones.
        soil = build_model(problem.case).soils[0]
        found = (davis.factor_for(replace(soil, davis=each), sum(bracket) / 2) for each in "ABC")
        variants = ", ".join(f"{factor:.3f}" for factor in found)
    else:
        error = outside(run["coarse"], *bracket)
        coarse += f" ({error:+.1f}%)" if error else " (inside)"
    criteria = (run[key] for key in ("plastic_band", "displacement_jump", "no_convergence"))
    factors = ["not met" if factor is None else f"{factor:.3f}" for factor in criteria]
    return [problem.title, format_bracket(*bracket), coarse, *factors, variants]
