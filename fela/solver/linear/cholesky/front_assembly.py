"""This module assembles the fronts, from a matrix's entries and from small products A·D·Aᵀ."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fela.solver.compiled import kernel, subroutine
from fela.solver.linear.block_columns import Columns
from fela.solver.linear.cholesky.symbolic import Supernodes


class Entries(NamedTuple):
    """A matrix's entries are listed in the order of their supernodes."""

    starts: np.ndarray  # (supernodes + 1,)
    sources: np.ndarray  # each one's number in the caller's order
    places: np.ndarray  # in the supernode's panel


def locate(nodes: Supernodes, rows: np.ndarray, columns: np.ndarray) -> Entries:
    """Finds each entry's place in the factor's panels. Mirror images share a place."""
    owner = np.repeat(np.arange(len(nodes.parent)), np.diff(nodes.first))
    shape = nodes.rank, owner, nodes.first, nodes.row_starts, nodes.rows
    return Entries(*_locate(rows, columns, *shape))


@kernel
def _locate(
    rows: np.ndarray,
    columns: np.ndarray,
    rank: np.ndarray,
    owner: np.ndarray,
    first: np.ndarray,
    row_starts: np.ndarray,
    panel_rows: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    starts = np.zeros(len(first), np.int64)
    for entry in range(len(rows)):
        starts[owner[min(rank[rows[entry]], rank[columns[entry]])] + 1] += 1
    for node in range(1, len(first)):
        starts[node] += starts[node - 1]
    vacant = starts.copy()
    sources, places = np.empty(len(rows), np.uint32), np.empty(len(rows), np.uint32)
    for entry in range(len(rows)):
        node = owner[min(rank[rows[entry]], rank[columns[entry]])]
        sources[vacant[node]] = entry
        vacant[node] += 1
    local = np.empty(len(rank), np.int64)
    for node in range(len(first) - 1):
        height = row_starts[node + 1] - row_starts[node]
        for k in range(height):
            local[panel_rows[row_starts[node] + k]] = k
        for k in range(starts[node], starts[node + 1]):
            one, other = local[rank[rows[sources[k]]]], local[rank[columns[sources[k]]]]
            places[k] = min(one, other) * height + max(one, other)
    return starts, sources, places


class Products(NamedTuple):
    """The blocks of all families are listed by the front of their first row, which has the rest."""

    starts: np.ndarray  # (supernodes + 1,), into `blocks`
    blocks: np.ndarray
    lines: np.ndarray  # (blocks + 1,), into `ranks`
    ranks: np.ndarray  # the place of each line's row in the order of elimination
    offsets: np.ndarray  # (blocks + 1,), into the entries of all lines in a row


def place_products(nodes: Supernodes, columns: Sequence[Columns]) -> Products:
    def joined(parts: list[np.ndarray]) -> np.ndarray:
        return np.concatenate([np.zeros(0, np.int64), *parts])

    sizes = joined([np.diff(part.starts) for part in columns])
    widths = joined([np.full(len(part), part.width) for part in columns])
    lines, ranks = np.append(0, np.cumsum(sizes)), nodes.rank[joined([c.rows for c in columns])]
    blocks = np.flatnonzero(sizes * widths)
    firsts = np.minimum.reduceat(ranks, lines[:-1][sizes > 0])[widths[sizes > 0] > 0]
    order = np.argsort(firsts, kind="stable")
    starts = np.searchsorted(firsts[order], nodes.first)
    return Products(starts, blocks[order], lines, ranks, np.append(0, np.cumsum(sizes * widths)))


@subroutine
def add_products(
    memory: np.ndarray,
    bases: np.ndarray,
    local: np.ndarray,
    products: Products,
    node: int,
    plain: np.ndarray,
    weighted: np.ndarray,
) -> None:
    """Adds the blocks' products A·D·Aᵀ to a front, whose entry (i, j) is `memory[bases[j] + i]`.

    `plain` holds A, and `weighted` holds A·D.
    """
    u, lines, ranks, offsets = np.uint64, products.lines, products.ranks, products.offsets
    for turn in range(products.starts[node], products.starts[node + 1]):
        block = products.blocks[turn]
        first, count = lines[block], lines[block + 1] - lines[block]
        width = (offsets[block + 1] - offsets[block]) // count
        for i in range(count):
            one, p = local[u(ranks[u(first + i)])], offsets[block] + i * width
            for j in range(i + 1):
                other, q = local[u(ranks[u(first + j)])], offsets[block] + j * width
                total = 0.0
                if width == 6:  # a stress in 3D, for which the loop is unrolled
                    for a in range(6):
                        total += weighted[u(p + a)] * plain[u(q + a)]
                else:
                    for a in range(width):
                        total += weighted[u(p + a)] * plain[u(q + a)]
                place = bases[u(one)] + other if one < other else bases[u(other)] + one
                memory[u(place)] += 2 * total if j < i and one == other else total
