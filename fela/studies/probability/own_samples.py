"""This module turns the user's own samples into a column of numbers for each dotted field."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from analytic.notices import Notice, as_notice
from fela.case import RandomVariables
from fela.errors import InputError
from fela.studies.sweeps.case_table import read_case_table
from fela.text import notice


def own_columns(samples: Any, random: RandomVariables | None) -> tuple[Any, list[Notice]]:
    """Return the columns by their fields, and the notices about them.

    The columns of a plain array have no names, so they take those of `random`, in its order.
    """
    notes: list[Notice] = []
    if isinstance(samples, str | PathLike) and Path(samples).suffix.lower() in (".npy", ".npz"):
        samples = _read_numpy(Path(samples))
    elif isinstance(samples, str | PathLike):
        samples, remarks = read_case_table(samples, numbers_only=True)
        notes += map(as_notice, remarks)
    if isinstance(samples, list | tuple) and all(isinstance(row, Mapping) for row in samples):
        fields = dict.fromkeys(x for row in samples for x in row if x not in ("name", "title"))
        samples = {field: [row.get(field) for row in samples] for field in fields}
    elif isinstance(samples, np.ndarray) and samples.dtype.names:
        samples = {field: samples[field] for field in samples.dtype.names}
    elif not (isinstance(samples, Mapping) or hasattr(samples, "columns")):
        columns = _named_columns(samples, random)
        return columns, [notice("sample-columns", fields=list(columns))]
    return samples, notes + [notice("random-not-used")] * (random is not None)


def real_array(values: Any) -> np.ndarray:
    """Return the values as floats, or raise `TypeError` where NumPy would drop imaginary parts."""
    if np.iscomplexobj(values):
        raise TypeError("the values are complex")
    return np.array(values, dtype=float)


def _named_columns(samples: Any, random: RandomVariables | None) -> dict[str, np.ndarray]:
    if random is None:
        raise InputError(
            'name the field of each array, as in {"layers.1.su": array}, or list the fields of its '
            "columns in [random]"
        )
    if random.spatial:
        raise InputError(f"a column cannot give the random field {next(iter(random.spatial))}")
    try:
        array = real_array(samples)
    except (TypeError, ValueError):
        raise InputError("the array must hold real numbers, in rows of one length") from None
    fields, columns = list(random.scatters), array[None] if array.ndim == 1 else array.T
    if columns.ndim != 2 or len(columns) != len(fields):
        raise InputError(
            f"the array has the shape {array.shape}. It needs a row for each sample, and a column "
            f"for each of {', '.join(fields)}"
        )
    return dict(zip(fields, columns, strict=True))


def _read_numpy(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with path.open("rb") as stream:
            loaded = np.load(stream, allow_pickle=False)
            return loaded if isinstance(loaded, np.ndarray) else dict(loaded)
    except Exception as error:  # NumPy raises many kinds for a damaged file
        raise InputError(f"{path}: cannot be read as NumPy arrays of numbers") from error
