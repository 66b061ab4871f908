"""What a sweep asks of one case, spelt so that the same request is known again in a later run."""

import inspect
import re
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from analytic.site.ground import OWN
from fela.case import Case
from fela.errors import InputError
from fela.studies.sweeps.corrections import REVISION, later_correction_of

_LIMIT = re.compile(r"(?:^| )(?:gap|max_time|steps)=\S+")


def spelt_options(
    case: Case | None, options: Mapping[str, Any], evaluate: Callable[..., Any], is_ours: bool
) -> str:
    """One spelling for one request: sorted, and without what is at its default.

    A `start` changes the way to the answer and not the question, so it is left out.
    """
    signature = inspect.signature(evaluate)
    try:
        signature.bind(None, **options)
    except TypeError as error:
        raise InputError(f"options of the bounds: {error}") from None
    defaults = {name: parameter.default for name, parameter in signature.parameters.items()}
    given = {name: value for name, value in options.items() if name != "start"}
    if "criteria" in given:
        given["criteria"] = _spelt_criteria(case, given["criteria"])
    words = [
        f"{name}={float(value):.12g}" if isinstance(value, Real) else f"{name}={value}".lower()
        for name, value in sorted(given.items())
        if value != defaults.get(name)
    ]
    if is_ours and case and later_correction_of(case):
        words.append(REVISION)
    if not is_ours:
        words.append(f"evaluate={getattr(evaluate, '__name__', type(evaluate).__name__)}")
    return " ".join(words)


def without_limits(options: str) -> str:
    """Spelt options without those that only say how far to refine."""
    return _LIMIT.sub("", options).strip()


def _spelt_criteria(case: Case | None, criteria: Any) -> str | None:
    """Each soil's number, and its function's name with a digest of what it compiles to."""
    if case is None or criteria is None:
        return None
    from fela.analysis.user_criteria import with_criteria  # it takes seconds to import

    try:
        named = with_criteria(case, criteria)[0]
    except InputError:
        return "invalid"  # the analysis refuses this case in the same way, and its row says why
    assert isinstance(named, Case)
    soils = named.site.soils if named.site else named.mesh.soils if named.mesh else ()
    names = (soil.criterion or "" for soil in soils)
    own = [f"{n}:{name.removeprefix(OWN)}" for n, name in enumerate(names, 1) if OWN in name]
    return ",".join(own) or None
