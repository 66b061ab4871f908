"""What the chosen methods say of a site."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import analytic
from analytic import MethodResult, NotApplicable
from analytic.excavation.results import CheckResult
from analytic.site import Site
from analytic.trench.relation import RelationSpec
from fela.errors import InputError
from fela.preprocessing.slices import solved_site
from fela.studies.comparison.own_method import OwnMethod, name_of, own_answer, plain_result
from fela.studies.sweeps.plan import listed
from fela.text.notices import notice

Answers = dict[str, MethodResult | NotApplicable]
Methods = str | OwnMethod | Iterable[str | OwnMethod] | Mapping[str, str | OwnMethod]
_TAKE_A_RELATION = ("equivalent-wedge", "slices-3d")


def named(methods: Methods) -> dict[str, str | OwnMethod]:
    """Each method under the name of its row. A function whose name is taken gets a number."""
    given = list(methods.values() if isinstance(methods, Mapping) else listed(methods))
    for method in given:
        if not (isinstance(method, str) or callable(method)):
            raise InputError(f"methods: expected names or functions of a site, not {method!r}")
    if isinstance(methods, Mapping):
        return {str(name): method for name, method in methods.items()}
    found: dict[str, str | OwnMethod] = {}
    for method in given:
        name = method if isinstance(method, str) else name_of(method)
        if not isinstance(method, str) and (name in found or name in given):
            name = next(new for n in count(2) if (new := f"{name} ({n})") not in found)
        found[name] = method
    return found


def answers(
    site: Site | None,
    methods: Methods | None,
    relations: Iterable[RelationSpec],
    required_factor: float = 1.0,
) -> Answers:
    """A trench method's required slurry weight is the one for the `required_factor`."""
    if site is None:
        return {}
    if site.seepage or site.fields:
        site = solved_site(site)
    options: dict[str, Any] = {}
    if site.trench and required_factor != 1:
        options["required_factor"] = required_factor
    found: Answers = {}
    for name, method in named(analytic.method_names(site) if methods is None else methods).items():
        if isinstance(method, str):
            found[name] = analytic.evaluate(site, method, **options)[method]
        else:
            found[name] = answer = own_answer(method, site)
            if options and isinstance(answer, MethodResult):  # its weight is for another factor
                found[name] = plain_result(answer)
    if (
        site.excavation
        and not site.excavation.wall
        and isinstance(kranz := found.get("kranz"), CheckResult)
    ):
        reason = notice("anchor-not-judged")
        found["kranz"] = replace(kranz, strength_factor=None, notes=(*kranz.notes, reason))
    takers = [name for name in _TAKE_A_RELATION if isinstance(found.get(name), MethodResult)]
    for relation in listed(relations):
        label = relation if isinstance(relation, str | Path) else getattr(relation, "name", "own")
        for name in takers:
            if (name, relation) != ("equivalent-wedge", "paper"):  # that row is there already
                answer = analytic.evaluate(site, name, relation=relation, **options)[name]
                found[f"{name} (L* {label})"] = answer
    return found
