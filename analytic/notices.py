"""A warning is data: a code and values, with the sentence that is shown for them."""

import json
from collections.abc import Callable, Iterable, Mapping
from string import Formatter
from typing import Any

from analytic.words import WORDS

Words = Mapping[str, str | Callable[..., str]]
"""A table of words gives each code a format string, or a function that makes its sentence.

In a format string a list is joined by commas, or by the word in ``{names:and}`` or ``{names:or}``.
"""

PLAIN_TEXT = "text"
"""This is the code of a sentence that has no other, such as a warning of the user's own method."""


class Notice(str):
    """A notice is a warning that prints as its sentence, and has a code for programs.

    Parameters
    ----------
    text : str
        The sentence. Its words may change from one release to the next.
    code : str
        The kind of warning, such as ``"mechanism-at-edge"``. Test this, and not the words.
    values : dict, optional
        The numbers and names that the sentence gives, as JSON data.

    Examples
    --------
    >>> warning = Notice("The gap is over 2%.", "gap-not-reached", {"gap": 2})
    >>> warning.code, warning.values["gap"], warning.endswith("2%.")
    ('gap-not-reached', 2, True)
    """

    code: str
    values: dict[str, Any]

    def __new__(cls, text: str, code: str, values: Mapping[str, Any] | None = None) -> "Notice":
        self = super().__new__(cls, text)
        self.code, self.values = code, dict(values or {})
        return self

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return str(self), self.code

    def located(self, place: str, /, **values: Any) -> "Notice":
        """Return the notice with a place, such as a file or a layer, in front of its sentence.

        Parameters
        ----------
        place : str
            The place in words.
        **values
            The place as data, such as ``layer=2``. With none, the words become the value `place`.
        """
        inner = self.values.get("place")
        values = values or {"place": f"{place}: {inner}" if inner else place}
        return Notice(f"{place}: {self}", self.code, self.values | _as_json(values))

    def to_dict(self) -> dict[str, Any]:
        """Return the `code`, the `values` and the `text` as JSON data."""
        return {"code": self.code, "values": self.values, "text": str(self)}


class _ListFormatter(Formatter):
    """This formatter joins the items of a list, as `Words` describes."""

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if isinstance(value, list | tuple):
            return [self.convert_field(item, conversion) for item in value]
        return super().convert_field(value, conversion)

    def format_field(self, value: Any, spec: str) -> str:
        if not isinstance(value, list):
            return format(value, spec)
        if spec in ("and", "or"):
            return f" {spec} ".join(filter(None, (", ".join(value[:-1]), value[-1])))
        return ", ".join(format(item, spec) for item in value)


def _as_json(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values as they are after saving: lists for arrays, and None for infinity."""
    text = json.dumps(dict(values), default=lambda array: array.tolist())
    return dict(json.loads(text, parse_constant=lambda _: None))


def worded(words: Words, code: str, values: Mapping[str, Any]) -> Notice:
    """Return the notice with this code and these values, in the given table's words."""
    template = words[code]
    if isinstance(template, str):
        return Notice(_ListFormatter().vformat(template, (), values), code, _as_json(values))
    return Notice(template(**values), code, _as_json(values))


def notice(code: str, /, **values: Any) -> Notice:
    """Return a notice about a site or a simplified method, worded by `analytic.words`."""
    return worded(WORDS, code, values)


def as_notice(warning: str) -> Notice:
    """Return the warning as a notice. A user's plain string gets the code "text"."""
    return warning if isinstance(warning, Notice) else Notice(warning, PLAIN_TEXT)


def codes_of(warnings: Iterable[str]) -> list[str]:
    """Return the codes of these warnings, in order. A user's plain string has the code "text"."""
    return [as_notice(warning).code for warning in warnings]


def distinct(warnings: Iterable[str]) -> tuple[Notice, ...]:
    """Return the warnings in order, without those that repeat an earlier code and its values."""
    first: dict[tuple[str, str], Notice] = {}
    for warning in map(as_notice, warnings):
        content = warning if warning.code == PLAIN_TEXT else warning.values
        first.setdefault((warning.code, json.dumps(content, sort_keys=True)), warning)
    return tuple(first.values())


def warnings_as_json(warnings: Iterable[str]) -> dict[str, list[Any]]:
    """Return the keys `warnings` and `notices`, which every JSON output has side by side."""
    notices = [as_notice(warning) for warning in warnings]
    return {"warnings": list(map(str, notices)), "notices": [each.to_dict() for each in notices]}
