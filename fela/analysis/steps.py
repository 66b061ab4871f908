"""The history of a run as it is made: one entry for the first mesh, and one for each refinement."""

from collections.abc import Callable, Sequence

from fela.result import Entry, Result


class StepLog:
    """A step is complete when both bounds have taken it. Until then its entry is provisional.

    A larger block or a second face also takes steps. Any past `most` share the last entry.
    """

    def __init__(
        self, earlier: Sequence[Entry], most: float, progress: Callable[[Entry], None] | None
    ) -> None:
        self.entries, self._progress = list(earlier), progress
        self._last = max(len(earlier) - 1, 0) + most
        self._is_open = self._is_due = False

    def add(self, found: Result, seconds: float, *, is_complete: bool) -> None:
        entries = self.entries
        last = entries[-1] if entries and not is_complete else None
        if last and last == found.history_entry(last["step"], last["seconds"]):
            return
        if self._is_open or len(entries) > self._last:
            entries.pop()
        entries.append(found.history_entry(len(entries), seconds))
        self._is_open, self._is_due = not is_complete, True

    def report(self, *, at_end: bool = False) -> None:
        """Tells of the last entry, once it is complete or the run is over."""
        if self._is_due and (at_end or not self._is_open):
            self._is_due = False
            if self._progress is not None:
                self._progress(self.entries[-1])
