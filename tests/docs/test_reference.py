"""The Python reference shows each part of a numpydoc docstring."""

import inspect

from docs.make.reference import markdown_blocks


def test_sections_become_lists_and_code_blocks():
    docstring = """Bound a case.

    The load is
    multiplied:

        q = α·q₀

    Parameters
    ----------
    gap : float, optional
        The width of the bracket,
        in per cent.
    **options
        Further keywords.

    Returns
    -------
    Result

    Examples
    --------
    >>> 1 + 1  # doctest: +SKIP
    2
    """
    assert list(markdown_blocks(inspect.cleandoc(docstring))) == [
        "Bound a case.",
        "The load is multiplied:",
        "```text\nq = α·q₀\n```",
        "**Parameters**",
        "- `gap` (float, optional): The width of the bracket, in per cent.\n"
        "- `**options`: Further keywords.",
        "**Returns**",
        "- `Result`",
        "**Examples**",
        "```pycon\n>>> 1 + 1\n2\n```",
    ]
