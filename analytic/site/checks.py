"""These checks validate input. Each raises an InputError that starts with the field's name."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from math import isfinite
from numbers import Real

from analytic.errors import InputError

LARGEST = 1e12  # far above any real quantity, and small enough that products do not overflow


def check_number(
    name: str,
    value: object,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
    optional: bool = False,
) -> None:
    """Require a finite number within the given limits. None passes only if `optional`."""
    if value is None and optional:
        return
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    if isinstance(value, float) and not isfinite(value):
        raise InputError(f"{name} must be finite, not {value}")
    if value < -LARGEST or not value <= LARGEST:
        raise InputError(f"{name} is beyond the limit of ±{LARGEST:g}")
    number = float(value)
    for broken, rule, limit in (
        (above is not None and number <= above, "greater than", above),
        (at_least is not None and number < at_least, "at least", at_least),
        (below is not None and number >= below, "less than", below),
        (at_most is not None and number > at_most, "at most", at_most),
    ):
        if broken:
            raise InputError(f"{name} must be {rule} {limit:.10g}, not {number:.10g}")


def check_positive(name: str, value: object, *, optional: bool = False) -> None:
    """Require a finite number greater than 0."""
    check_number(name, value, above=0, optional=optional)


def check_non_negative(name: str, value: object, *, optional: bool = False) -> None:
    """Require a finite number of at least 0."""
    check_number(name, value, at_least=0, optional=optional)


def check_angle(name: str, value: object, *, optional: bool = False) -> None:
    """Require an angle in degrees, from 0 up to but not including 90."""
    check_number(name, value, at_least=0, below=90, optional=optional)


def check_choice(name: str, value: object, choices: Iterable[object]) -> None:
    """Require one of the `choices`, and suggest the nearest if the value is none of them."""
    options = list(choices)
    if value not in options:
        words = [option for option in options if isinstance(option, str)]
        listed = ", ".join(map(repr, words))
        raise InputError(f"{name} must be one of {listed}, not {value!r}{suggestion(value, words)}")


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return the end of a message that offers the nearest known word, or "" if none is near."""
    spellings = {name.casefold(): name for name in known}
    near = get_close_matches(str(word).casefold()[:100], spellings, n=1)
    return f"; did you mean {spellings[near[0]]!r}?" if near else ""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None
