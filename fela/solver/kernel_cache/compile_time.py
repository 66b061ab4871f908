"""Watches numba compile, so that a command can say so and a time limit can allow for it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event


class _Watch(event.Listener):
    """This listener times numba's compilations. They nest, so its clock runs while any is open."""

    def __init__(self) -> None:
        self.alarms: dict[Callable[[], None], float] = {}  # each rings once, at so many seconds
        self._lock, self._open, self._since, self._seconds = threading.Lock(), 0, 0.0, 0.0

    def on_start(self, event: event.Event) -> None:
        with self._lock:
            if not self._open:
                self._since = time.perf_counter()
            self._open += 1
        for callback, due in list(self.alarms.items()):
            if self.seconds() >= due and self.alarms.pop(callback, None) is not None:
                callback()

    def on_end(self, event: event.Event) -> None:
        with self._lock:
            self._open -= 1
            if not self._open:
                self._seconds += time.perf_counter() - self._since

    def seconds(self) -> float:
        with self._lock:
            return self._seconds + (time.perf_counter() - self._since if self._open else 0.0)


_WATCH = _Watch()
event.register("numba:compile", _WATCH)


def seconds_compiling() -> float:
    """Returns the time for which this process has been compiling so far."""
    return _WATCH.seconds()


@contextmanager
def when_compiling(callback: Callable[[], None], after: float) -> Iterator[None]:
    """Calls back once, from a compiling thread, if that goes on for more than `after` seconds."""
    _WATCH.alarms[callback] = _WATCH.seconds() + after
    try:
        yield
    finally:
        _WATCH.alarms.pop(callback, None)
