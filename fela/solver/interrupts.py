"""Keeps Ctrl-C for the main thread while another package's solver runs in a worker thread.

SCS and OSQP put in a handler of their own, end their solve and tell nobody. When two threads do so
at once, they do not put Python's handler back either. Clarabel and OSQP hold the GIL while they set
up, so that no Python code runs at all.
"""

import ctypes
import os
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from signal import SIGINT
from socket import MSG_PEEK
from typing import Any, TypeVar

import numpy as np

from fela.solver.compiled import kernel
from fela.system import ctrl_c

T = TypeVar("T")
PERIOD = 0.005
"""A solver may hold the signal handler for this many seconds."""

# Unlike the signal module, these see the handler that C code has set, and work in any thread.
_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
    ("PyOS_setsig", ctypes.pythonapi)
)
_lock = threading.Lock()
_callers_handler: list[int | None] = []  # once for each solve that is running


def interruptibly(solve: Callable[[], T]) -> T:
    """Calls `solve` and returns its answer, while a Ctrl-C still reaches the main thread."""
    _watch_without_the_gil()
    if threading.current_thread() is threading.main_thread():
        answer = solve()  # here the solver's own handler is the only way to stop it
    else:
        with _handler_kept():
            answer = solve()
    if "interrupted" in _status(answer):
        interrupt_main()
    return answer


@contextmanager
def _handler_kept() -> Iterator[None]:
    """Keeps putting the caller's SIGINT handler back while a solver runs."""
    with _lock:
        handler = _callers_handler[0] if _callers_handler else _handler(SIGINT)
        _callers_handler.append(handler)
    done = threading.Event()

    def keep() -> None:
        while not done.wait(PERIOD):
            _set_handler(SIGINT, handler)

    keeper = threading.Thread(target=keep, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        done.set()
        keeper.join()
        with _lock:
            _set_handler(SIGINT, _callers_handler.pop())


@cache
def _watch_without_the_gil() -> None:
    """Starts a compiled copy of the watchdog of `fela.system.ctrl_c`, which needs no GIL."""
    if ctrl_c.signals is None or os.name != "posix":
        return
    libc, number, size = ctypes.CDLL(None), ctypes.c_int, ctypes.c_size_t
    receive = ctypes.CFUNCTYPE(ctypes.c_ssize_t, number, size, size, number)(("recv", libc))
    sleep, end = (ctypes.CFUNCTYPE(None, number)((name, libc)) for name in ("sleep", "_exit"))
    arguments = ctrl_c.signals.fileno(), int(MSG_PEEK), np.zeros(1, np.uint8), receive, sleep, end
    _end_on(0, *arguments)  # compiles it, while the GIL is to be had
    threading.Thread(
        target=_end_on, args=(int(SIGINT), *arguments), name=ctrl_c.THREAD_NAME, daemon=True
    ).start()


@kernel
def _end_on(
    signal: int, socket: int, peek: int, seen: np.ndarray, receive: Any, sleep: Any, end: Any
) -> None:
    while signal:
        if receive(socket, seen.ctypes.data, 1, peek) == 1 and seen[0] == signal:
            sleep(ctrl_c.GRACE_SECONDS)
            end(ctrl_c.INTERRUPTED)
        sleep(1)


def _status(answer: Any) -> str:
    info = answer.get("info") if isinstance(answer, dict) else getattr(answer, "info", None)
    return str(info.get("status") if isinstance(info, dict) else getattr(info, "status", ""))
