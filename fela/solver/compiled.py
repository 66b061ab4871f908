"""These decorators compile numba kernels, which are cached on disk and release the GIL."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fela.errors import AnalysisError

try:
    import numba

    from fela.solver.kernel_cache.store import KernelCache
except (ImportError, OSError) as error:  # such as a NumPy that is too new for numba
    raise AnalysisError(
        f"the solver needs numba, which cannot be loaded ({error}). "
        "Run `pip install --upgrade --force-reinstall numba`"
    ) from None

if getattr(numba.config, "DISABLE_JIT", False):
    raise AnalysisError("the solver runs only as compiled code, so unset NUMBA_DISABLE_JIT")

Loop = tuple[int, ...] | np.ndarray
LONGEST_UNROLLED, MIN_REPEATS = 12, 1000
OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc"},
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Any:
    """Compiles a function that Python calls."""
    compiled: Any = numba.njit(nogil=True, **OPTIONS)(function)
    compiled._cache = KernelCache(compiled)
    return compiled


def subroutine(function: Callable[..., Any]) -> Any:
    """Compiles a function that only kernels call, which is quicker as it needs no wrapper."""
    options: dict[str, Any] = {**OPTIONS, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def loop_over(length: int, repeats: int) -> Loop:
    """Returns the argument that tells a kernel the length of a loop which it repeats so often.

    A kernel knows the length of a tuple when it compiles, and so unrolls the loop. It must then
    compile again for each length, which only a large problem repays.
    """
    unrolled = 0 < length <= LONGEST_UNROLLED and repeats >= MIN_REPEATS
    return tuple(range(length)) if unrolled else np.arange(length)
