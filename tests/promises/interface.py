"""Lists what a program can rely on in fela, one fact a line.

To record a release, add its folder to `RELEASES` and run this file with that release on the path.
It writes the facts that no earlier release had into the folder's `interface.txt`.
"""

import argparse
import csv
import inspect
import io
import json
import shutil
from contextlib import chdir, redirect_stdout
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args, get_type_hints

import analytic
import fela
from fela.cli import COMMANDS, main

FIRST = Path(__file__).parent / "0.1.0"
SECOND = Path(__file__).parent / "0.1.0-44d1350"
RELEASES = FIRST, SECOND
PACKAGES = (
    *("fela", "fela.output", "fela.studies", "fela.usermesh", "fela.elastoplastic"),
    *("analytic", "analytic.site"),
)
RUNS = (
    "bounds saved/footing.toml --elements 40 --steps 0 --out new.fela",
    "verify saved/slope.fela",
    "analytic saved/trench.toml --method wedge-3d --method slices-3d",
    "analytic cases/pond.toml --method bishop --method spencer --codes",
    "analytic cases/pit.toml --codes",
    "analytic cases/gravity-wall.toml --method wall-sliding --method wall-overturning",
    "sweep saved/footing.toml --vary layers.1.cohesion=20,30 --elements 40 --steps 0 --workers 0"
    " --out saved/sweep.csv",
    "compare saved/trench.fela --method wedge-3d --out compared",
    "calibrate --ratios 0.5,1 --elements 100 --steps 0 --workers 0 --out saved/calibration",
    "bounds second/saved/strutted-wall.fela --gap 90",
    "bounds second/saved/seismic.fela --gap 90",
    "bounds second/saved/load.fela --gap 90",
    "verify second/saved/dam.fela",
    "seepage second/saved/seepage.toml --save flow.png",
    "elastoplastic second/saved/slurry-weight.toml --elements 20 --steps 0 --out reduction",
    "analytic second/saved/slurry-weight.toml --method wedge-silo --method earth-pressure",
    "analytic second/saved/anchored-wall.toml",
    "compare second/saved/gravity-wall.fela --method wall-sliding --out compared-wall",
)
WRITTEN = (
    "new.fela/result.json",
    "saved/sweep.csv",
    "compared/compare.csv",
    "saved/calibration/calibration.csv",
    "saved/calibration/calibration.json",
    "saved/calibration/relation.json",
    "second/saved/fit/fit.csv",
    "second/saved/fit/fit.json",
)
FILE_LAYOUT = "files", "model", "inputs_digest", "proofs", "checksum"
"""These keys of result.json belong to its format version, and may change with it."""


def names():
    public = {"fela.geometry.build_model": import_module("fela.geometry").build_model}
    for package in map(import_module, PACKAGES):
        public |= {f"{package.__name__}.{name}": getattr(package, name) for name in package.__all__}
    for name, value in public.items():
        yield name
        if inspect.isclass(value):
            bases = (base.__name__ for base in value.__mro__[1:-1])
            yield from (f"{name} is a {base}" for base in bases if not base.startswith("_"))
            yield from _members(name, value)
            if is_dataclass(value):
                yield from _parameters(name, value)
        elif callable(value):
            yield from _parameters(name, value)
            for kind in _returned(value):
                if kind not in public.values():
                    yield from _members(f"{name}()", kind)
    yield from (f"fela.output.VIEWS has {view}" for view in public["fela.output.VIEWS"])


def _parameters(name, function):
    for place, (key, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{name} takes any {parameter.kind.description} arguments"
            continue
        if key == "self":
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{name} takes {key} in place {place}"
        if parameter.default is parameter.empty:
            yield f"{name} requires {key}"
        else:
            yield f"{name} defaults {key} to {_spelt(parameter.default)}"
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{name} takes {key}"


def _spelt(value):
    if is_dataclass(value):  # its own fields may grow
        return type(value).__name__
    return getattr(value, "__name__", None) or repr(value)


def _members(name, kind):
    declared = [field.name for field in fields(kind)] if is_dataclass(kind) else []
    inherited = [name for base in (Exception, str) if issubclass(kind, base) for name in dir(base)]
    for member in sorted({*declared, *dir(kind)}):
        if not member.startswith("_") and member not in inherited:
            yield f"{name}.{member}"
            if callable(method := getattr(kind, member, None)):
                yield from _parameters(f"{name}.{member}", method)


def _returned(function):
    try:
        hint = get_type_hints(function).get("return")
    except NameError:  # named for the type checker alone
        return []
    return [kind for kind in (hint, *get_args(hint)) if is_dataclass(kind)]


def flags():
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"fela.cli.{command}").add_arguments(parser)
        for place, action in enumerate(parser._get_positional_actions()):
            counts = {None: "1", "?": "01", "+": "1n", "*": "01n"}[action.nargs]
            yield from (f"fela {command} argument {place} takes {n} values" for n in counts)
        for action in parser._get_optional_actions():
            for flag in (f"fela {command} {option}" for option in action.option_strings):
                yield f"{flag} takes {'no' if action.nargs == 0 else 'a'} value"
                yield from (f"{flag} takes {choice}" for choice in action.choices or ())
                if isinstance(action, argparse._AppendAction):
                    yield f"{flag} repeats"
                if action.required:
                    yield f"fela {command} requires {flag}"
    yield from (f"fela analytic --method takes {name}" for name in analytic.method_names())


def cases():
    """What each key of a case file means, and the key by which a sweep knows the case again."""

    def unsolved(case):
        raise fela.AnalysisError

    for path in (path for release in RELEASES for path in sorted(release.glob("cases/*.toml"))):
        case = fela.load_case(path)
        for key, value in leaves(fela.case_to_dict(case)):
            yield f"{path.name} {key} = {Path(value).name if key.endswith('.file') else value}"
        if (case.site or case.mesh).fields:
            continue  # its key holds the folder of its table, which differs between checkouts
        (record,) = fela.sweep(case, workers=0, evaluate=unsolved)
        yield f"{path.name} has the case_key {record.case_key}"


def outputs():
    with TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copytree(FIRST, ".", dirs_exist_ok=True)
        shutil.copytree(SECOND, "second")
        fit_again(Path("second/saved"))
        for words in map(str.split, RUNS):
            with redirect_stdout(io.StringIO()) as printed:
                assert main([*words, "--json"]) == 0, words
            for key in _keys(json.loads(printed.getvalue())):
                yield f"fela {words[0]} {Path(words[1]).stem} --json gives {key}"
        for path in map(Path, WRITTEN):
            text = path.read_text("utf-8-sig")
            is_table = path.suffix == ".csv"
            for key in next(csv.reader(text.splitlines())) if is_table else _keys(json.loads(text)):
                if not key.startswith(FILE_LAYOUT):
                    yield f"{path.name} has {key}"


def fit_again(saved, **options):
    """Repeat the fit that the second release saved. Its bounds are read from the saved sweep."""

    def stability_number(site, a=4.0):
        soil = site.layers[0]
        net_weight = soil.unit_weight - site.slurry.unit_weight
        return a * soil.cohesion / (net_weight * site.trench.depth)

    points = fela.vary(saved / "slurry-weight.toml", {"trench.depth": [6, 8, 10]})
    options |= {"elements": 40, "steps": 0, "workers": 0}
    return fela.fit(stability_number, points, folds=3, out=saved / "fit", **options)


def _keys(data):
    for path, _ in leaves(data):
        parts = ["*" if part.isdigit() else part for part in path.split(".")]
        if "case" not in parts[:-1]:  # cases() has those
            yield ".".join(parts).rstrip(".*")


def leaves(data, path=""):
    """Each dotted key in nested data, with its value."""
    if isinstance(data, dict | list | tuple) and data:
        for key, value in data.items() if isinstance(data, dict) else enumerate(data, 1):
            yield from leaves(value, f"{path}.{key}" if path else key)
    else:
        yield path, data


PARTS = names, flags, cases, outputs


def recorded(releases=RELEASES):
    paths = (release / "interface.txt" for release in releases)
    return [line for path in paths for line in path.read_text("utf-8").splitlines()]


if __name__ == "__main__":
    earlier = set(recorded(RELEASES[:-1]))
    facts = dict.fromkeys(f"{part.__name__}: {fact}" for part in PARTS for fact in part())
    text = "".join(f"{fact}\n" for fact in facts if fact not in earlier)
    (RELEASES[-1] / "interface.txt").write_text(text, "utf-8")
