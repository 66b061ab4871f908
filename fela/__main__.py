"""This is the entry point of `fela` and `python -m fela`. It makes the process end promptly."""

import os
import sys
import threading
from typing import NoReturn

from fela.system import ctrl_c


def run() -> NoReturn:
    """Run the command line, and exit with its status without waiting for solver threads."""
    ctrl_c.watch()
    try:
        from fela.cli import main
        from fela.system import redirect_library_caches

        redirect_library_caches()
        status = main()
    except KeyboardInterrupt:
        _exit_now(ctrl_c.INTERRUPTED)
    except Exception:
        if not ctrl_c.pressed.wait(0.1):  # during an import, Ctrl-C can raise other errors
            raise
    if ctrl_c.pressed.is_set():
        _exit_now(ctrl_c.INTERRUPTED)
    if sum(thread.name != ctrl_c.THREAD_NAME for thread in threading.enumerate()) > 1:
        _exit_now(status)  # a solver that is still at work would delay the exit, or crash in it
    sys.exit(status)


def _exit_now(status: int) -> NoReturn:
    try:
        print(end="", flush=True)
    finally:
        os._exit(status)


if __name__ == "__main__":
    run()
