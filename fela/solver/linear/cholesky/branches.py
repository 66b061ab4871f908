"""Cuts the tree of supernodes into pieces that threads can take, and lays out their memory."""

from dataclasses import dataclass

import numpy as np

from fela.solver.compiled import kernel
from fela.solver.linear.cholesky.symbolic import Supernodes

MIN_FLOPS = 3e9
"""A factorisation with fewer flops than this stays in one piece."""

BAND = 384
"""An update matrix is stored in bands of so many columns, each without the rows above it."""

LARGEST_BRANCH = 0.5
"""No piece has more than this fraction of the flops. More pieces would take more memory."""


@dataclass(frozen=True)
class Branches:
    """The pieces are ranges of supernodes, with the longest path to the root first."""

    spans: list[tuple[int, int]]
    below: list[list[int]]  # the pieces whose update matrices each one takes
    update_starts: np.ndarray  # (supernodes,)
    room: int  # for all update matrices


def split_tree(nodes: Supernodes) -> Branches:
    """Splits the tree into pieces, and places their update matrices in memory."""
    parent, flops = nodes.parent, nodes.flops_by_node
    largest = LARGEST_BRANCH * flops.sum() if flops.sum() > MIN_FLOPS else np.inf
    starts = _piece_starts(parent, flops, largest)
    ends = np.append(starts[1:], len(parent))
    piece = np.repeat(np.arange(len(starts)), ends - starts)
    passes_on = (parent >= 0) & (piece[parent] != piece)
    links = np.unique(np.column_stack([piece, piece[parent]])[passes_on], axis=0)
    way = np.add.reduceat(flops, starts) + 1
    for child, above in links[::-1]:
        way[child] += way[above]
    order = np.argsort(-way, kind="stable")
    place = np.argsort(order)

    order_of_update = np.diff(nodes.row_starts) - np.diff(nodes.first)
    bands = order_of_update // BAND
    sizes = order_of_update**2 - bands * BAND * (order_of_update - BAND * (bands + 1) // 2)
    update_starts, room = np.empty_like(parent), 0
    for begin, end in zip(starts, ends, strict=True):
        parents = np.where(parent[begin:end] < end, parent[begin:end] - begin, -1)
        parity, offsets = _stack(parents, sizes[begin:end])
        for side in (0, 1):
            on_side = np.flatnonzero(parity == side)
            update_starts[begin + on_side] = room + offsets[on_side]
            room += int((offsets + sizes[begin:end])[on_side].max(initial=0))
    return Branches(
        spans=[(int(starts[number]), int(ends[number])) for number in order],
        below=[place[links[links[:, 1] == number, 0]].tolist() for number in order],
        update_starts=update_starts,
        room=room,
    )


@kernel
def _piece_starts(parent: np.ndarray, flops: np.ndarray, largest: float) -> np.ndarray:
    """A supernode with much work under it is a piece, as is each run of its light children."""
    under = flops.copy()
    for node in range(len(parent)):
        if parent[node] >= 0:
            under[parent[node]] += under[node]
    starts, begin, work, host = [0], 0, 0.0, -2
    for node in range(len(parent)):
        heavy = under[node] > largest
        if heavy or parent[node] < 0 or under[parent[node]] > largest:
            node_work, node_host = (np.inf, -2) if heavy else (under[node], parent[node])
            if begin > 0 and (node_host != host or work + node_work > largest):
                starts.append(begin)
                work = 0.0
            begin, work, host = node + 1, work + node_work, node_host
    return np.array(starts)


@kernel
def _stack(parent: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Update matrices lie on two stacks, by the parity of depth, so that none is ever copied."""
    parity, starts = np.zeros_like(parent), np.zeros_like(parent)
    children, top = np.zeros_like(parent), np.zeros(2, np.int64)
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] >= 0:
            parity[node] = 1 - parity[parent[node]]
            children[parent[node]] += sizes[node]
    for node in range(len(parent)):
        starts[node] = top[parity[node]]
        top[parity[node]] += sizes[node]
        top[1 - parity[node]] -= children[node]
    return parity, starts
