"""What a result gives beside its bounds and does not prove: an estimate, and sensitivities."""

from collections.abc import Iterator
from contextlib import suppress
from math import isclose, isfinite
from typing import Any
from weakref import WeakKeyDictionary

from fela.case import Case
from fela.certificate import RejectedError
from fela.certificate.proved_bounds import Bracket
from fela.model.fields import Field
from fela.result.selection import Pair
from fela.sensitivity import Derivatives, derivatives

SAME_RATE = 2e-3
"""Another machine's arithmetic can tip the last of a derivative's four digits."""

_KNOWN: WeakKeyDictionary[Field, tuple[object, Derivatives | None]] = WeakKeyDictionary()


def estimate_in(bracket: Bracket) -> float | None:
    """The middle. Either bound may be the nearer one, as validation/estimate.py shows."""
    middle = (bracket.lower + bracket.upper) / 2
    return middle if isfinite(middle) else None


def derivatives_of(case: Case | None, pair: Pair) -> Derivatives | None:
    """They are kept with the mechanism, as a result is copied many times while it is saved."""
    stress, mechanism = pair
    if stress is None or mechanism is None:
        return None
    inputs = case, stress.field, mechanism.problem, mechanism.value
    if mechanism.field not in _KNOWN or _KNOWN[mechanism.field][0] != inputs:
        found = None
        with suppress(RejectedError):  # a loaded field may be damaged; `verify` says so
            found = derivatives(case, mechanism, stress)
        _KNOWN[mechanism.field] = inputs, found
    return _KNOWN[mechanism.field][1]


def false_sensitivities(data: dict[str, Any], derived: dict[str, Any]) -> Iterator[str]:
    """Both are the data of result.json."""
    saved, wanted = data["sensitivities"], derived["sensitivities"]
    if (saved is None) != (wanted is None) or set(saved or ()) != set(wanted or ()):
        yield "the saved sensitivities are not by the fields that the case has"
        return
    noise = 1e-9 * max(map(abs, (wanted or {}).values()), default=0.0)
    for key, rate in (wanted or {}).items():
        if not isclose(saved[key], rate, rel_tol=SAME_RATE, abs_tol=noise):
            yield f"the saved sensitivity to {key} is {saved[key]}; the fields give {rate}"
