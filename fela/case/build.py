"""Dataclasses from plain data and back, by their annotations, with errors that name the field."""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints
from unicodedata import normalize

from analytic.errors import InputError
from analytic.site.checks import check_choice, check_number, located, suggestion

T = TypeVar("T")
_WORDS = {str: "text in quotes", bool: "true or false", int: "a whole number"}


def build(kind: type[T], data: object) -> T:
    """The dataclass `kind` from a table of its fields."""
    table = as_table(data)
    known = {field.name: field for field in fields(kind) if field.init}  # type: ignore[arg-type]
    check_keys(table, known)
    for name, field in known.items():
        if name not in table and field.default is MISSING and field.default_factory is MISSING:
            raise InputError(f"{name} is missing")
    hints = _hints(kind)
    return kind(**{name: convert(name, hints[name], value) for name, value in table.items()})


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def as_table(data: object) -> dict[str, Any]:
    if isinstance(data, list):
        raise InputError("must be one table, headed [name] and not [[name]]")
    if not isinstance(data, Mapping):
        raise InputError(f"must be a table of keys and values, not {data!r}")
    return dict(data)


def as_list(name: str, value: object) -> list[Any]:
    if isinstance(value, Mapping):
        raise InputError(f"{name} must be a list: head each entry with double brackets, [[...]]")
    if not isinstance(value, list | tuple):
        raise InputError(f"{name} must be a list, not {value!r}")
    return list(value)


def check_keys(table: Iterable[str], known: Iterable[str]) -> None:
    names = list(known)
    for key in table:
        if key not in names:
            hint = suggestion(key, names) or f"; the keys are {', '.join(names)}"
            raise InputError(f"unknown key {key!r}{hint}")


def convert(name: str, hint: Any, value: Any) -> Any:
    """`value` as the type `hint`."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return _convert_union(name, arguments, value)
    if origin is Literal:
        if isinstance(value, str):
            value = normalize("NFKC", value).strip().lower()
            value = next((each for each in arguments if str(each).lower() == value), value)
        check_choice(name, value, arguments)
        return value
    if origin is tuple:
        return _convert_tuple(name, arguments, as_list(name, value))
    if origin in (dict, Mapping):
        with located(name):
            return {key: convert(key, arguments[1], item) for key, item in as_table(value).items()}
    if isinstance(hint, type) and is_dataclass(hint):
        with located(name):
            return value if isinstance(value, hint) else build(hint, value)
    if hint is float:
        if isinstance(value, str):
            raise InputError(f"{name} must be a number with no quotes or unit, not {value!r}")
        check_number(name, value)
        return float(value)
    if hint is Path:
        return Path(
            value if isinstance(value, Path) else convert(name, str, value).replace("\\", "/")
        )
    if hint in _WORDS and not (type(value) is hint or (hint is str and isinstance(value, str))):
        raise InputError(f"{name} must be {_WORDS[hint]}, not {value!r}")
    return value


def _convert_union(name: str, options: tuple[Any, ...], value: Any) -> Any:
    if value is None and NoneType in options:
        return None
    errors = []
    for option in options:
        if option is not NoneType:
            try:
                return convert(name, option, value)
            except InputError as error:
                errors.append(error)
    # A list that was meant as one gets the error of the option that is one.
    lists = [get_origin(option) is tuple for option in options if option is not NoneType]
    raise errors[lists.index(True) if isinstance(value, list) and any(lists) else 0]


def _convert_tuple(name: str, hints: tuple[Any, ...], items: list[Any]) -> tuple[Any, ...]:
    if hints[-1] is Ellipsis:
        return tuple(convert(f"{name}[{n}]", hints[0], item) for n, item in enumerate(items, 1))
    if len(items) != len(hints):
        raise InputError(f"{name} must have {len(hints)} values, not {len(items)}")
    return tuple(convert(name, hint, item) for hint, item in zip(hints, items, strict=True))


def plain(value: Any) -> Any:
    """JSON data that `build` turns back into `value`. Fields at a default of None are left out."""
    if is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name))
            for field in fields(value)
            if field.init and not (field.default is None and getattr(value, field.name) is None)
        }
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value) if isinstance(value, Path) else value
