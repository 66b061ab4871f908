"""A warning as data: a code and values, with the sentence that is shown for them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from analytic.words import WORDS

Words = Mapping[str, str | Callable[..., str]]
"""For each code, a format string or a function that makes the sentence from the values."""


class Notice(str):
    """A warning. It is a string, so it prints as its sentence, and it has a code for programs.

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

    def located(self, place: str) -> "Notice":
        """Returns the notice with `place`, such as a file or a layer, in front of its sentence."""
        inner = self.values.get("place")
        values = self.values | {"place": f"{place}: {inner}" if inner else place}
        return Notice(f"{place}: {self}", self.code, values)

    def to_dict(self) -> dict[str, Any]:
        """Returns the `code`, the `values` and the `text` as JSON data."""
        return {"code": self.code, "values": self.values, "text": str(self)}


def worded(words: Words, code: str, values: Mapping[str, Any]) -> Notice:
    """Returns the notice with this code and these values, in the given table's words."""
    template = words[code]
    text = template.format(**values) if isinstance(template, str) else template(**values)
    return Notice(text, code, values)


def notice(code: str, /, **values: Any) -> Notice:
    """Returns a notice about a site or a simplified method, worded by `analytic.words`."""
    return worded(WORDS, code, values)


def codes_of(warnings: Iterable[str]) -> list[str]:
    """Returns the codes of these warnings, in order. A user's plain string has the code "text"."""
    return [each.code if isinstance(each, Notice) else "text" for each in warnings]
