"""A marker is an array of whole numbers on the cells. Each of its values defines a group."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fela.usermesh.raw import Group
from fela.usermesh.shapes import Cells

MAX_MARKERS = 1000  # an array with more values than this numbers cells, not groups
MAIN_ARRAYS = "gmsh:physical", "cell_tags"

Names = Mapping[tuple[int, int], Sequence[str]]
"""The names of groups are looked up by the main marker's value and the cells' dimension."""


def marked_groups(
    blocks: Sequence[Cells], arrays: Mapping[str, Sequence[np.ndarray]], names: Names
) -> Iterator[Group]:
    """Yield a group called "ARRAY=VALUE" for each value of each marker.

    The groups of the main marker also go by their number, and by their `names`.
    """
    arrays = {name: data for name, data in arrays.items() if _is_marker(data)}
    main = next(iter(arrays)) if len(arrays) == 1 else next(filter(arrays.get, MAIN_ARRAYS), None)
    for array, data in arrays.items():
        for block, values in zip(blocks, data, strict=True):
            for value in map(int, np.unique(values)):
                chosen = Cells(block.shape, block.rows[np.ravel(values) == value])
                yield Group(f"{array}={value}", chosen, value if array == main else None)
                if array == main:
                    yield from (Group(name, chosen) for name in names.get((value, block.dim), ()))


def physical_names(fields: Mapping[str, np.ndarray]) -> Names:
    """Return the names of gmsh's physical groups, which a converted mesh may keep."""
    names = defaultdict(list)
    for name, entry in fields.items():
        if np.size(entry) == 2:
            names[tuple(np.ravel(entry).tolist())].append(name)
    return names


def _is_marker(data: Sequence[np.ndarray]) -> bool:
    if any(np.ndim(block) == 0 or np.size(block) != len(block) for block in data):
        return False
    values = np.unique(np.concatenate([np.ravel(block) for block in data]))
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        return False
    return len(values) <= MAX_MARKERS and not np.any(values % 1)
