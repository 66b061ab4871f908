"""Compiled kernels call SciPy's BLAS and LAPACK through these, with their arguments' addresses."""

import sys
from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address

from fela.errors import AnalysisError

BYTES = 8
"""An entry of a matrix takes this many bytes."""

INTEGER = np.int64
"""Sizes are passed in 64 bits. A BLAS with 32-bit integers reads the low half, which is first."""

if sys.byteorder != "little":
    raise AnalysisError("fela's solver needs a little-endian processor, such as x86-64 or Arm")


def _routine(library: str, name: str, arguments: int) -> Any:
    # A named symbol, unlike a ctypes pointer, lets numba cache the kernels that call it.
    try:
        address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    except (ImportError, ValueError, AttributeError) as error:
        raise AnalysisError(
            f"the solver needs {name} from SciPy's {library.upper()}, which cannot be loaded "
            f"({error}). Run `pip install --force-reinstall scipy`"
        ) from None
    binding.add_symbol(f"fela_{name}", address)
    return types.ExternalFunction(f"fela_{name}", types.void(*[types.uintp] * arguments))


potrf = _routine("lapack", "dpotrf", 5)
trsm = _routine("blas", "dtrsm", 11)
syrk = _routine("blas", "dsyrk", 10)
gemv = _routine("blas", "dgemv", 11)
gemm = _routine("blas", "dgemm", 13)
