"""This module finds the sparsity pattern of the normal equations, and their factor's supernodes."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fela.model import number_rows
from fela.solver.linear.block_columns import Columns
from fela.solver.linear.cholesky.symbolic import Supernodes, analyse

LABELS = 1 << 44
"""Random labels are under this, so that sums of hundreds of them are exact in a float."""


def supernodes(columns: Sequence[Columns], coupling: sparse.coo_array, negative: int) -> Supernodes:
    """Returns the supernodes. Each block's rows, or each leaf's of a dissection, form a clique."""
    count, dissections = columns[0].height, [part.dissection for part in columns]
    tree = dissections[0] if all(dissections) else None
    sizes = np.concatenate([np.diff(part.starts) for part in columns])
    cliques = (
        np.concatenate([d.leaves for d in dissections if d]) if tree else np.arange(len(sizes))
    )
    rows, height = np.concatenate([part.rows for part in columns]), cliques.max(initial=0) + 1
    touches = _incidence(rows, np.repeat(cliques, sizes), (count, int(height)))
    is_negative = np.arange(count) >= count - negative
    labels = np.random.default_rng(0).integers(LABELS, size=max(touches.shape)).astype(float)

    # Rows with the same neighbours have the same sum of random labels. Others may by chance,
    # so a group takes the neighbours of all its rows: a front that lacked one would overrun.
    keys, (one, other) = [touches @ labels[:height], is_negative], coupling.coords
    is_loose = np.diff(touches.indptr) == 0 if tree else np.ones(count, bool)
    pulls = np.bincount(one, labels[other], count) + np.bincount(other, labels[one], count)
    group = number_rows(np.column_stack([*keys, pulls * is_loose]))
    member = np.empty(group.max() + 1, np.int64)
    member[group] = np.arange(count)
    grouped = _incidence(group, np.arange(count), (len(member), count)) @ touches
    joined = _incidence(group[one], group[other], (len(member),) * 2)
    joined = joined + joined.T
    graph = sparse.csr_array(grouped @ grouped.T + joined)
    if not tree:
        return analyse(graph, group, is_negative[member])

    # A row in no block goes with those to which it is coupled.
    leaves = sparse.csr_array(grouped + (joined @ grouped) * is_loose[member, None])
    leaves.eliminate_zeros()
    starts, turn = leaves.indptr[:-1], np.full(len(member), len(tree.parent))
    placed = np.diff(leaves.indptr) > 0
    ends = (each.reduceat(leaves.indices, starts[placed]) for each in (np.minimum, np.maximum))
    turn[placed] = tree.meeting(*ends)
    return analyse(graph, group, is_negative[member], np.argsort(turn, kind="stable"))


def _incidence(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    """Returns a matrix with a one at each given place, however often the place is given."""
    is_new = np.ones(len(rows), bool)
    is_new[1:] = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])
    matrix = sparse.csr_array((np.ones(is_new.sum()), (rows[is_new], columns[is_new])), shape)
    matrix.data[:] = 1.0
    return matrix
