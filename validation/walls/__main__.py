"""Bound walls and rigid bodies in default runs, and fail if any claim about them does not hold."""

import argparse
import sys
import time
import tomllib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import fela
from analytic.site import Anchor, Strut, Wall
from fela.case.examples import example_text
from fela.text.wording import bracket_with_gap
from validation.walls import embedment
from validation.walls.problems import EXACT, braced

Row = tuple[str, ...]
EXAMPLES = "strutted-wall", "anchored-wall", "gravity-wall", "inclined-footing", "nailed-slope"
FAILS = "FAILS"


def exact() -> Iterator[Row]:
    yield "problem", "exact F", "bounds", "within them"
    for name, (site, factor) in EXACT.items():
        result = fela.bounds(site)
        holds = result.lower <= factor <= result.upper
        yield name, f"{factor:.4f}", _bracket(result), _verdict(holds)


def fixed_wall() -> Iterator[Row]:
    yield "wall", "bounds", "overlaps the fixed wall's"
    fixed, strong = (
        fela.bounds(braced(wall), gap=0.3) for wall in (None, Wall(plastic_moment=1e6))
    )
    yield "fixed", _bracket(fixed), ""
    overlaps = strong.lower <= fixed.upper and fixed.lower <= strong.upper
    yield "very strong, smooth, with three struts", _bracket(strong), _verdict(overlaps)


def capacities() -> Iterator[Row]:
    yield "capacity", "value", "bounds", "not under the one before"
    site = braced(Wall(plastic_moment=600, roughness=0.5))
    assert site.excavation is not None
    pit = replace(site.excavation, struts=(Strut(depth=1), Strut(depth=6)))
    changes: dict[str, Callable[[float], dict[str, object]]] = {
        "plastic moment": lambda value: {"wall": Wall(plastic_moment=value, roughness=0.5)},
        "strut": lambda value: {"struts": (Strut(depth=1), Strut(depth=6, capacity=value))},
        "anchor": lambda value: {
            "struts": (Strut(depth=1),),
            "anchor": Anchor(depth=6, length=25, angle=10, capacity=value),
        },
    }
    for name, change in changes.items():
        values = 50, 200, 800, 3200
        found = [fela.bounds(replace(site, excavation=replace(pit, **change(v)))) for v in values]  # type: ignore[arg-type]
        for value, (before, result) in zip(values, pairwise([found[0], *found]), strict=True):
            yield name, f"{value}", _bracket(result), _verdict(result.upper >= before.lower)


def examples() -> Iterator[Row]:
    yield "example", "bounds", "processor seconds", "within ±1%"
    for name in EXAMPLES:
        began = time.process_time()
        result = fela.bounds(fela.case_from_dict(tomllib.loads(example_text(name))))
        yield (
            name,
            _bracket(result),
            f"{time.process_time() - began:.0f}",
            _verdict(result.gap_percent <= 1),
        )


PARTS: dict[str, Callable[[], Iterable[Row]]] = {
    "exact": exact,
    "fixed-wall": fixed_wall,
    "capacities": capacities,
    "examples": examples,
    "embedment": lambda: [embedment.HEADER, *embedment.rows()],
}


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m validation.walls", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"only these, of: {', '.join(PARTS)}"
    )
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "results" / "walls")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"no part is named {unknown[0]!r}; choose from {', '.join(PARTS)}")
    options.out.mkdir(parents=True, exist_ok=True)
    failed = False
    for name in options.parts or PARTS:
        header, *rows = PARTS[name]()
        table = "".join(
            f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows)
        )
        (options.out / f"{name}.md").write_text(table, "utf-8")
        print(table, flush=True)
        failed |= FAILS in table
    return int(failed)


def _bracket(result: fela.Result) -> str:
    return bracket_with_gap(result.to_dict())


def _verdict(holds: bool) -> str:
    return "yes" if holds else FAILS


if __name__ == "__main__":
    sys.exit(main())
