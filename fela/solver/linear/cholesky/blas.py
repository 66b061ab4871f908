"""Compiled kernels call SciPy's BLAS and LAPACK through these, with their arguments' addresses."""

from typing import Any

from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address

BYTES = 8
"""An entry of a matrix takes this many bytes."""


def _routine(library: str, name: str, arguments: int) -> Any:
    # A named symbol, unlike a ctypes pointer, lets numba cache the kernels that call it.
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    binding.add_symbol(f"fela_{name}", address)
    return types.ExternalFunction(f"fela_{name}", types.void(*[types.uintp] * arguments))


potrf = _routine("lapack", "dpotrf", 5)
trsm = _routine("blas", "dtrsm", 11)
syrk = _routine("blas", "dsyrk", 10)
gemv = _routine("blas", "dgemv", 11)
gemm = _routine("blas", "dgemm", 13)
