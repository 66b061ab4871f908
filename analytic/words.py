"""The sentence of each notice about a site or a simplified method, by its code.

Nothing reads these sentences, so any of them may be reworded. The codes and the names of the values
are saved with results, and must stay.
"""

from collections.abc import Callable

WORDS: dict[str, str | Callable[..., str]] = {}
