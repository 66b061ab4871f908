"""Check relations between brackets on random sites: `python -m validation.relations`.

It writes validation/results/relations.md, and exits with 1 if a relation is broken or a site gets
no bracket. `--count 1 --seed N --kind K` runs one site again.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

from fela.cli.printing import note
from validation.relations.check import RELATIONS, Outcome, check_site
from validation.relations.sites import KINDS
from validation.study import RESULTS, exit_status, markdown, publish


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=20, help="sites of each kind (default: 20)")
    parser.add_argument("--seed", type=int, default=0, help="that of the first site (default: 0)")
    parser.add_argument("--kind", choices=KINDS, help="one kind of site, instead of all")
    parser.add_argument("--steps", type=int, default=0, help="of refinement (default: 0)")
    parser.add_argument("--out", type=Path, default=RESULTS, metavar="DIR")
    args = parser.parse_args()
    if args.count < 1 or args.seed < 0 or args.steps < 0:
        parser.error("--count must be at least 1, and --seed and --steps at least 0")
    args.out.mkdir(parents=True, exist_ok=True)

    kinds = (args.kind,) if args.kind else KINDS
    outcomes: list[Outcome] = []
    for seed in range(args.seed, args.seed + args.count):
        for kind in kinds:
            found = list(check_site(kind, seed, steps=args.steps))
            note("\n".join(_faults(found)) or f"{kind} {seed}: all hold")
            outcomes += found
    flags = f"--count {args.count} --seed {args.seed} --steps {args.steps}"
    flags += f" --kind {args.kind}" if args.kind else ""
    rows = [
        [relation, *(_cell(outcomes, kind, relation) for kind in kinds)]
        for relation in ("unchanged", *RELATIONS)
    ]
    parts = [
        "# Relations between brackets",
        f"Written by `python -m validation.relations {flags}`. Each cell counts the sites that "
        "passed, of those to which the change applies, and gives their median gap.",
        markdown(["change", *kinds], rows),
        "\n".join(f"- {fault}" for fault in _faults(outcomes)),
    ]
    publish(args.out / "relations.md", parts)
    return int(bool(_faults(outcomes)))


def _faults(outcomes: list[Outcome]) -> list[str]:
    return [f"{o.kind} {o.seed}, {o.relation}: {o.fault}" for o in outcomes if o.fault]


def _cell(outcomes: list[Outcome], kind: str, relation: str) -> str:
    tried = [o for o in outcomes if (o.kind, o.relation) == (kind, relation)]
    gaps = [o.gap for o in tried if not o.fault]
    median = f", ±{np.median(gaps):.1f}%" if gaps else ""
    return f"{len(gaps)} of {len(tried)}{median}" if tried else "-"


if __name__ == "__main__":
    sys.exit(exit_status(main))
