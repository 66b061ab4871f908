"""Bound the ten projects. Each group of cases can have its own gap and time limit.

python -m validation.project_bounds run --part 2d --gap 1 --max-time 60
python -m validation.project_bounds run --part 3d --gap 2 --max-time 300
python -m validation.project_bounds run --part width --gap 3 --max-time 200
python -m validation.project_bounds report
"""

from collections.abc import Sequence

from fela.cli.options import whole_number
from validation.project_bounds.cases import PARTS
from validation.project_bounds.report import report
from validation.study import commands, exit_status, solve


def numbers(text: str) -> list[int]:
    return [whole_number(1)(item) for item in text.split(",")]


def main(argv: Sequence[str] | None = None) -> int:
    parser, run, _ = commands(__doc__, "projects")
    run.add_argument("--part", choices=PARTS, required=True)
    run.add_argument("--projects", type=numbers, metavar="LIST", help="only these, of 1 to 10")
    run.add_argument("--methods", type=numbers, metavar="LIST", help="only these, of 1 to 5")
    args = parser.parse_args(argv)
    if args.command == "report":
        return exit_status(lambda: report(args.results))
    chosen = [
        point
        for point in PARTS[args.part]
        if (not args.projects or point.values["project"] in args.projects)
        and (not args.methods or point.values["method"] in args.methods)
    ]
    return exit_status(lambda: solve(chosen, args.results / "sweep.csv", args))


if __name__ == "__main__":
    raise SystemExit(main())
