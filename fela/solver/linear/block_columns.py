"""The matrix A of the equalities is stored by its columns, one block of variables at a time."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fela.solver.compiled import kernel
from fela.solver.linear.cholesky.nested_dissection import Dissection


@dataclass(frozen=True, eq=False)
class Columns:
    """Block i enters the `rows[starts[i]:starts[i + 1]]`, each with one line of `entries`."""

    starts: np.ndarray  # (blocks + 1,)
    rows: np.ndarray
    entries: np.ndarray  # (len(rows), width): the coefficients of a block's first variables
    height: int  # the number of rows of A
    dissection: Dissection | None = None  # of the blocks, if the caller knows their mesh

    def __post_init__(self) -> None:
        for name, kind in (("starts", np.int64), ("rows", np.int64), ("entries", np.float64)):
            object.__setattr__(self, name, np.ascontiguousarray(getattr(self, name), kind))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def width(self) -> int:
        return int(self.entries.shape[1])

    @property
    def owners(self) -> np.ndarray:
        """This array gives the block of each line of `entries`."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def times(self, x: np.ndarray) -> np.ndarray:
        """Returns A·x, for x of shape (blocks, at least `width`)."""
        return _times(self.starts, self.rows, self.entries, np.ascontiguousarray(x), self.height)

    def transposed_times(self, y: np.ndarray, variables: int | None = None) -> np.ndarray:
        """Returns Aᵀ·y as (blocks, variables). Variables past the `width` get zero."""
        return _transposed_times(self.starts, self.rows, self.entries, y, variables or self.width)

    def of_blocks(self, chosen: np.ndarray) -> "Columns":
        """Returns the columns of the chosen blocks, whose numbers must rise."""
        if len(chosen) == len(self):
            return self
        sizes = np.diff(self.starts)[chosen]
        starts = np.append(0, np.cumsum(sizes))
        kept = np.repeat(self.starts[chosen] - starts[:-1], sizes) + np.arange(starts[-1])
        entries, dissection = self.entries.take(kept, axis=0), self.dissection
        return Columns(
            starts, self.rows[kept], entries, self.height, dissection and dissection.of(chosen)
        )

    def as_sparse(self, variables: int) -> sparse.coo_array:
        """Returns A as a sparse matrix of shape (height, blocks · variables)."""
        line, local = np.nonzero(self.entries)
        places = self.rows[line], self.owners[line] * variables + local
        return sparse.coo_array(
            (self.entries[line, local], places), (self.height, len(self) * variables)
        )


@kernel
def _times(
    starts: np.ndarray, rows: np.ndarray, entries: np.ndarray, x: np.ndarray, height: int
) -> np.ndarray:
    result = np.zeros(height)
    for block in range(len(x)):
        for line in range(starts[block], starts[block + 1]):
            total = 0.0
            for i in range(entries.shape[1]):
                total += entries[line, i] * x[block, i]
            result[rows[line]] += total
    return result


@kernel
def _transposed_times(
    starts: np.ndarray, rows: np.ndarray, entries: np.ndarray, y: np.ndarray, variables: int
) -> np.ndarray:
    result = np.zeros((len(starts) - 1, variables))
    for block in range(len(result)):
        for line in range(starts[block], starts[block + 1]):
            multiplier = y[rows[line]]
            for i in range(entries.shape[1]):
                result[block, i] += entries[line, i] * multiplier
    return result
