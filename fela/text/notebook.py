"""Tables and progress in Jupyter. All text is escaped, as any of it may be the user's."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
from typing import Any

from fela.text.wording import bracket_with_gap

MOST_ROWS = 60
_is_quiet = ContextVar("quiet", default=False)


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def as_html(text: object) -> str:
    """A notebook reads mathematics between two dollar signs, unless a tag stands between them."""
    return escape(str(text)).replace("$", "<span>$</span>")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        own = (
            f'<{tag} style="text-align:left;padding-right:1em">{as_html(cell)}</{tag}>'
            for cell in cells
        )
        return f"<tr>{''.join(own)}</tr>"

    rows = list(rows)
    parts = [f"<p><b>{as_html(caption)}</b></p>"] if caption else []
    parts += ['<table class="tex2jax_ignore mathjax_ignore">']
    parts += [f"<thead>{line('th', header)}</thead>"] if header else []
    parts += ["<tbody>", *(line("td", row) for row in rows[:MOST_ROWS]), "</tbody></table>"]
    if len(rows) > MOST_ROWS:
        parts.append(f"<p>and {len(rows) - MOST_ROWS} more rows</p>")
    return "".join(parts)


def remarks(sentences: Iterable[str]) -> str:
    items = "".join(f"<li>{as_html(sentence)}</li>" for sentence in dict.fromkeys(sentences))
    return items and f"<ul>{items}</ul>"


@contextmanager
def quiet() -> Iterator[None]:
    """For a run inside a sweep, which shows progress of its own."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def live_output(first: str) -> Callable[[str, str], None] | None:
    """Shows a line of text, and returns what replaces it by (text, HTML). None if no notebook."""
    if _is_quiet.get() or not in_notebook():
        return None
    from IPython.display import display

    handle = display({"text/plain": first}, raw=True, display_id=True)
    return lambda text, html: handle.update({"text/plain": text, "text/html": html}, raw=True)


def step_progress() -> Callable[[Mapping[str, Any]], None] | None:
    """A table that grows by a row with each step of a run."""
    if (show := live_output("Solving on the first mesh…")) is None:
        return None
    rows: dict[int, list[object]] = {}

    def add(step: Mapping[str, Any]) -> None:
        bracket, elements = bracket_with_gap(step), "{lower} / {upper}".format(**step["elements"])
        rows[step["step"]] = [step["step"], f"{step['seconds']:.1f}", bracket, elements]
        header = ["step", "time (s)", "bounds", "elements"]
        show(f"step {step['step']}: {bracket}", table(header, list(rows.values())[-MOST_ROWS:]))

    return add
