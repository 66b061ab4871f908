"""How the kernels are compiled: once per installation, and free of the interpreter lock."""

from collections.abc import Callable
from typing import Any

import numba

kernel: Callable[[Callable[..., Any]], Any] = numba.njit(
    cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"}
)


def unrolled(count: int) -> tuple[int, ...]:
    """A kernel knows the length of a tuple when it compiles, and so unrolls the loops over it."""
    return tuple(range(count))
