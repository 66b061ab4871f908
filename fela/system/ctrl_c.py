"""This module ends the `fela` command soon after Ctrl-C, whatever the command is busy with.

Python acts on a signal only between calls, and a call to gmsh or VTK can be long. It does write
the signal's number to a socket at once, which another thread can watch.
"""

import os
import signal
import socket
import threading
import time
from contextlib import suppress

INTERRUPTED = 130
"""This is the exit status of a process that Ctrl-C has ended."""

THREAD_NAME = "ctrl-c"
GRACE_SECONDS = 2
"""A command gets this many seconds to finish after Ctrl-C. Its files are whole at any moment."""

pressed = threading.Event()
signals: socket.socket | None = None
"""This socket receives the signals, in the `fela` command only.

A program that imports fela decides for itself when to end.
"""


def watch() -> None:
    """Start a thread that ends the process `GRACE_SECONDS` after Ctrl-C."""
    global signals
    with suppress(OSError):
        signals, writer = socket.socketpair()
        writer.setblocking(False)
        signal.set_wakeup_fd(writer.detach())
        threading.Thread(target=_wait, args=[signals], name=THREAD_NAME, daemon=True).start()


def _wait(signals: socket.socket) -> None:
    while signals.recv(1, socket.MSG_PEEK)[0] != signal.SIGINT:  # it stays for other watchers
        signals.recv(1)
    pressed.set()
    time.sleep(GRACE_SECONDS)
    os._exit(INTERRUPTED)
