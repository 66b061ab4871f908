"""The slice methods judged against the saved bounds."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from analytic.trench.relation import PACKAGED
from fela.errors import InputError
from fela.studies import Comparison, Record, Verdict
from fela.studies.comparison.method_answers import answers
from fela.studies.comparison.verdict import judge_all
from fela.system.files import write_csv
from fela.text.wording import format_bracket
from validation.project_bounds.cases import PARTS
from validation.projects import TABLE_12
from validation.study import COST, Solved, caveats, cost, markdown, publish_checked, solved

TITLES = {"3d": "Panels, B = 1 m", "2d": "Plane strain", "width": "The effect of the thickness B"}
INTRODUCTION = (
    "Written by `python -m validation.project_bounds report`. A case is project/method. The slices "
    "search the toe depth; Table 12 is the value printed by Huang et al. (2021). A verdict's per "
    "cent is the least distance from the true F. The relations for L\\* were fitted to uniform "
    "undrained clay, and take the toe depth for H."
)
CHECK = (
    "The paper's slices slide as a mechanism, so no plane-strain lower bound may be above its "
    "value in Table 12. No panel may be proved weaker than the same trench in plane strain."
)
PRINTED_ROUNDING = 0.005


def report(folder: Path) -> int:
    found = {part: solved(PARTS[part], folder / "sweep.csv") for part in TITLES}
    if not any(found.values()):
        raise InputError(f"{folder / 'sweep.csv'} has no certified bounds yet")
    sections = ["# The ten projects", INTRODUCTION]
    for part, title in TITLES.items():
        sections.append(f"## {title}")
        if found[part]:
            comparison = _compare(found[part], part)
            write_csv(folder / f"compare_{part}.csv", comparison.rows())
            comparison.plot().savefig(folder / f"compare_{part}.png")
            sections += [_table(comparison), _tally(comparison) if part != "width" else ""]
        sections.append(caveats(PARTS[part], found[part]))
    return publish_checked(folder / "README.md", sections, CHECK, list(faults(found)))


def faults(found: dict[str, Solved]) -> Iterator[str]:
    def pair(record: Record) -> tuple[int, int]:
        return record.values["project"], record.values["method"]

    plane = {pair(record): record for _, record in found["2d"]}
    for key, record in plane.items():
        if record.lower > (printed := TABLE_12[key]["2d"]) + PRINTED_ROUNDING:
            yield f"{record.name}: the lower bound {record.lower:.4g} is above {printed:.2f}."
    for _, panel in found["3d"] + found["width"]:
        if (long := plane.get(pair(panel))) and panel.upper < long.lower:
            yield f"{panel.name}: the upper bound is under the lower bound of {long.name}."


def _compare(found: Solved, part: str) -> Comparison:
    methods = ["slices-2d"] if part == "2d" else ["slices-2d", "slices-3d", "wedge-silo"]
    relations = ["paper", *(name for name, path in PACKAGED.items() if path.exists())]
    return Comparison(
        tuple(
            (record, tuple(judge_all(answers(point.case.site, methods, relations), record)))
            for point, record in found
            if point.case
        )
    )


def _table(comparison: Comparison) -> str:
    rows = [
        [
            record.name,
            format_bracket(record.lower, record.upper),
            *cost(record),
            f"{TABLE_12[record.values['project'], record.values['method']][dimension]:.2f}",
            *map(_cell, verdicts),
        ]
        for record, verdicts in comparison.cases
        for dimension in [record.values["dimension"]]
    ]
    methods = [verdict.method for verdict in comparison.cases[0][1]]
    return markdown(["case", "bounds on F", *COST, "Table 12", *methods], rows)


def _cell(verdict: Verdict) -> str:
    text = verdict.text.replace(" by at least", "").replace(" the bounds", "")
    return text if verdict.safety_factor is None else f"{verdict.safety_factor:.3f}, {text}"


def _tally(comparison: Comparison) -> str:
    names = [record.name for record, _ in comparison.cases]
    columns = zip(*(verdicts for _, verdicts in comparison.cases), strict=True)
    return markdown(
        ["method", "conservative", "within the bounds", "unconservative", "worst"],
        ([column[0].method, *_counts(column), _worst(names, column)] for column in columns),
    )


def _counts(verdicts: Sequence[Verdict]) -> list[int]:
    return [sum(v.verdict == kind for v in verdicts) for kind in ("safe", "within", "unsafe")]


def _worst(names: Sequence[str], verdicts: Sequence[Verdict]) -> str:
    pairs = zip(verdicts, names, strict=True)
    unsafe = [(v.percent or 0, f"{name}: {v.text}") for v, name in pairs if v.verdict == "unsafe"]
    return max(unsafe, default=(0, ""))[1]
