"""The Python reference, from the signatures and docstrings of the public names."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import analytic

MODULES = "fela", "fela.output", "fela.studies", "fela.usermesh", "fela.elastoplastic", "analytic"
MEMBERS = {
    "Result": ("save", "plot", "to_pyvista", "to_dict"),
    "MethodFit": ("method", "plot", "save", "to_dataframe"),
    "Formulation": ("solve",),
}
INTRODUCTION = """# Python reference

This page comes from the docstrings. A command's options are its
function's keywords, with underscores, and `--yield` is `yield_`. Nothing is saved unless you give
`out`. An open bound is infinite."""
METHODS = """Each [simplified method](methods.md) is a function of a site, such as
`analytic.wedge_silo(site)`. It returns a frozen result with the keys of
[`fela analytic --json`](commands.md#analytic)."""
SITES = """## `analytic.site`

A site needs no file. These frozen classes have the keys of the [case file](case-file.md) as fields;
change one with `dataclasses.replace`."""


def page() -> str:
    parts, seen = [INTRODUCTION], {name.replace("-", "_") for name in analytic.method_names()}
    for title in MODULES:
        module = import_module(title)
        names = [name for name in module.__all__ if name not in seen and not name.isupper()]
        names.sort(key=lambda name: (name[0].isupper(), name))
        seen.update(names)
        lines = (line for name in names for line in _entries(name, getattr(module, name)))
        parts += [f"## `{title}`", "\n".join(lines)]
    classes = ", ".join(f"`{name}`" for name in import_module("analytic.site").__all__)
    return "\n\n".join([*parts, METHODS, SITES, f"{classes}."]) + "\n"


def _entries(name: str, thing: Any) -> Iterator[str]:
    yield f"- {_entry(name, thing)}"
    for member in MEMBERS.get(name, ()):
        yield f"  - {_entry(member, getattr(thing, member))}"


def _entry(name: str, thing: Any) -> str:
    if not (text := " ".join((inspect.getdoc(thing) or "").split())):
        raise ValueError(f"{name} is public, and needs a docstring")
    if inspect.isclass(thing):
        return f"**`{name}`**: {text}"
    given = inspect.signature(thing).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    return f"**`{name}`**`{inspect.Signature(bare)}`: {text}"
