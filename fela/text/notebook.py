"""This module shows tables and progress in Jupyter. It escapes all text, as any may be a user's."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
from typing import Any

from fela.text.wording import bracket_with_gap

MAX_ROWS = 60
_is_quiet = ContextVar("quiet", default=False)


def in_notebook() -> bool:
    """Return whether this code runs in a Jupyter kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def as_html(text: object) -> str:
    """Escape text, and put each dollar sign in a tag so that a notebook sees no mathematics."""
    return escape(str(text)).replace("$", "<span>$</span>")


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    """Return an HTML table of the first `MAX_ROWS` rows."""

    def line(tag: str, cells: Sequence[object]) -> str:
        tagged = (
            f'<{tag} style="text-align:left;padding-right:1em">{as_html(cell)}</{tag}>'
            for cell in cells
        )
        return f"<tr>{''.join(tagged)}</tr>"

    rows = list(rows)
    parts = [f"<p><b>{as_html(caption)}</b></p>"] if caption else []
    parts += ['<table class="tex2jax_ignore mathjax_ignore">']
    parts += [f"<thead>{line('th', header)}</thead>"] if header else []
    parts += ["<tbody>", *(line("td", row) for row in rows[:MAX_ROWS]), "</tbody></table>"]
    if len(rows) > MAX_ROWS:
        parts.append(f"<p>and {len(rows) - MAX_ROWS} more rows</p>")
    return "".join(parts)


def html_list(sentences: Iterable[str]) -> str:
    """Return the distinct sentences as an HTML list, or nothing if there are none."""
    items = "".join(f"<li>{as_html(sentence)}</li>" for sentence in dict.fromkeys(sentences))
    return items and f"<ul>{items}</ul>"


@contextmanager
def hide_progress() -> Iterator[None]:
    """Hide the progress of a run inside a sweep, which shows its progress itself."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def live_output(first: str) -> Callable[[str, str], None] | None:
    """Show a line, and return a function of (text, HTML) to replace it. Outside Jupyter, None."""
    if _is_quiet.get() or not in_notebook():
        return None
    from IPython.display import display

    handle = display({"text/plain": first}, raw=True, display_id=True)
    return lambda text, html: handle.update({"text/plain": text, "text/html": html}, raw=True)


def step_progress() -> Callable[[Mapping[str, Any]], None] | None:
    """Return a function that adds each step of a run to a table, or None outside a notebook."""
    if (show := live_output("Solving on the first mesh…")) is None:
        return None
    rows: dict[int, list[object]] = {}

    def add(step: Mapping[str, Any]) -> None:
        bracket, elements = bracket_with_gap(step), "{lower} / {upper}".format(**step["elements"])
        rows[step["step"]] = [step["step"], f"{step['seconds']:.1f}", bracket, elements]
        header = ["step", "time (s)", "bounds", "elements"]
        show(f"step {step['step']}: {bracket}", html_table(header, list(rows.values())[-MAX_ROWS:]))

    return add
