"""A front is a dense panel of a supernode's columns, with the update matrix of the other rows."""

import numpy as np

from fela.solver.compiled import subroutine
from fela.solver.linear.cholesky.blas import BYTES, gemm, potrf, syrk, trsm
from fela.solver.linear.cholesky.branches import BAND

STRIP = 32
"""One triangular solve takes this many columns, and leaves the rest to the faster product."""


@subroutine
def eliminate(
    panel: np.ndarray,
    update: np.ndarray,
    height: int,
    width: int,
    positive: int,
    integers: np.ndarray,
    reals: np.ndarray,
    letters: np.ndarray,
) -> bool:
    """Factors a panel strip by strip, and adds its part of the Schur complement to `update`."""
    u, size = np.uintp, BYTES
    text, numbers, factors = letters.ctypes.data, integers.ctypes.data, reals.ctypes.data
    lower, right, transposed, plain = text, text + u(1), text + u(2), text + u(3)
    m, n, k, lead = numbers, numbers + u(8), numbers + u(16), numbers + u(24)
    info, stride = numbers + u(32), numbers + u(40)
    one, alpha = factors, factors + u(size)
    base, reals[0], integers[3] = panel.ctypes.data, 1.0, height
    for begin, end, sign in ((0, positive, 1.0), (positive, width, -1.0)):
        if begin == end:
            continue
        if sign < 0:
            for entry in range(begin * height, end * height):
                panel[entry] = -panel[entry]
        for start in range(begin, end, STRIP):
            stop = min(start + STRIP, end)
            corner = base + u(size * (start * height + start))
            integers[0], integers[1] = height - stop, stop - start
            potrf(lower, n, corner, lead, info)
            if integers[4] != 0:
                return False
            under = corner + u(size * (stop - start))
            trsm(right, lower, transposed, plain, m, n, one, corner, lead, under, lead)
            # After j strips, the last (lowest set bit of j) of them update as many ahead.
            strips = (start - begin) // STRIP + 1
            span = (strips & -strips) * STRIP
            back, ahead = stop - span, min(stop + span, end)
            if stop == end:
                back, ahead = begin, width
            if ahead > stop:
                integers[1], integers[2], reals[1] = ahead - stop, stop - back, -1.0
                done = base + u(size * (back * height + stop))
                target = base + u(size * (stop * height + stop))
                syrk(lower, plain, n, k, alpha, done, lead, one, target, lead)
                integers[0], skip = height - ahead, u(size * (ahead - stop))
                low, aim = done + skip, target + skip
                gemm(plain, transposed, m, n, k, alpha, low, lead, done, lead, one, aim, lead)
        integers[2], reals[1] = end - begin, -sign
        for start in range(0, height - width, BAND):
            tall = height - width - start
            wide = min(BAND, tall)
            integers[0], integers[1], integers[5] = tall - wide, wide, tall
            done = base + u(size * (begin * height + width + start))
            band = update.ctypes.data + u(size * (column_start(start, height - width) + start))
            syrk(lower, plain, n, k, alpha, done, lead, one, band, stride)
            if tall > wide:
                low, aim = done + u(size * wide), band + u(size * wide)
                gemm(plain, transposed, m, n, k, alpha, low, lead, done, lead, one, aim, stride)
    return True


@subroutine
def column_start(column: int, order: int) -> int:
    """Returns where row 0 of an update matrix's column would lie. Its band may begin lower."""
    top = column // BAND * BAND
    return top * order - top * (top - BAND) // 2 + (column - top) * (order - top) - top
