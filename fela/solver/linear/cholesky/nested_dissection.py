"""This module finds a nested dissection of a mesh's cells, and improves it by simulated annealing.

Each node of a binary tree joins two sets of cells, and eliminates the faces between them. Rotating
((A, B), C) into ((A, C), B) changes the flops of just two nodes, so a rotation is cheap to judge.
One tree serves all the patterns on a mesh, and needs METIS only on the small graph of its faces.
"""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy import sparse

from fela.solver.compiled import kernel, subroutine
from fela.solver.linear.cholesky import ordering

PASS_COST = 2.0
"""Passing on an entry of an update matrix costs this many flops, with fronts counted in faces."""

INITIAL_TEMPERATURE, LARGE_FRONT = 0.5, 2e3
"""The initial temperature is this fraction of a rotation's cost, and less in a large front."""

MIN_SWEEPS, MAX_SWEEPS = 40, 3000


@dataclass(frozen=True, eq=False)
class Dissection:
    """The tree's nodes are in postorder, so each comes after all that lie under it."""

    parent: np.ndarray  # by node; −1 at the root
    leaves: np.ndarray  # the node of each cell, or of each block of variables

    def of(self, chosen: np.ndarray) -> "Dissection":
        return replace(self, leaves=self.leaves[chosen])

    def meeting(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """Returns the lowest common ancestor of each pair of nodes."""
        nodes, last = np.minimum(first, last), np.maximum(first, last)
        waiting = np.flatnonzero(nodes < last)
        while len(waiting):
            nodes[waiting] = self.parent[nodes[waiting]]
            waiting = waiting[nodes[waiting] < last[waiting]]
        return nodes


def dissect(count: int, neighbours: np.ndarray, sweeps: float) -> Dissection:
    """Dissects `count` cells.

    `neighbours` (faces, 2) are the cells on the two sides of each face.

    More `sweeps` over the tree give fewer flops.
    """
    children = _first_tree(count, neighbours)
    parent = np.full(2 * count - 1, -1)
    parent[children] = count + np.arange(count - 1)[:, None]
    draws = np.random.default_rng(0).exponential(size=1 << 14)
    turns = int(np.clip(sweeps, MIN_SWEEPS, MAX_SWEEPS))
    _anneal(children, parent, np.ascontiguousarray(neighbours, np.int64), turns, draws)
    number = _postorder(children, int(parent.argmin()))
    renumbered = np.empty_like(parent)
    renumbered[number] = np.where(parent < 0, -1, number[parent])
    return Dissection(renumbered, number[:count])


def _first_tree(count: int, neighbours: np.ndarray) -> np.ndarray:
    """Returns each node's two children, joining cells in the order in which METIS
    eliminates faces.
    """
    faces = np.arange(len(neighbours))
    sides = sparse.csr_array(
        (np.ones(neighbours.size), (faces.repeat(2), neighbours.ravel())), (len(faces), count)
    )
    above = sparse.triu(sides @ sides.T, 1)
    graph = sparse.csr_array(above + above.T)
    order = ordering.best_ordering()(graph, np.ones_like(faces)) if graph.nnz else faces
    across_gaps = ((0, cell) for cell in range(1, count))
    top = list(range(2 * count - 1))
    children: list[list[int]] = []
    for pair in chain(neighbours[order].tolist(), across_gaps):
        if len(children) == count - 1:
            break
        ends = [_root(top, cell) for cell in pair]
        if ends[0] != ends[1]:
            top[ends[0]] = top[ends[1]] = count + len(children)
            children.append(ends)
    return np.array(children, np.int64).reshape(-1, 2)


def _root(top: list[int], node: int) -> int:
    while top[node] != node:
        top[node] = node = top[top[node]]
    return node


def _postorder(children: np.ndarray, root: int) -> np.ndarray:
    count, pairs, backwards, waiting = len(children) + 1, children.tolist(), [], [root]
    while waiting:
        backwards.append(node := waiting.pop())
        waiting += pairs[node - count] if node >= count else ()
    return np.argsort(backwards[::-1])


@kernel
def _anneal(
    children: np.ndarray, parent: np.ndarray, ends: np.ndarray, sweeps: int, draws: np.ndarray
) -> None:
    """Each node has a linked list of the faces that it eliminates, and a count of those left."""
    count, nodes = len(children) + 1, len(parent)
    width, rest, head = np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty_like(parent)
    following, moves = np.empty(len(ends), np.int64), np.empty(len(ends), np.int64)
    for node in range(nodes):
        width[node], rest[node], head[node] = 0, 0, -1
    for face in range(len(ends)):
        a, b = ends[face, 0], ends[face, 1]
        while a != b:
            a, b = (a, b) if a < b else (b, a)
            rest[a] += 1
            a = parent[a]
        width[a], following[face], head[a] = width[a] + 1, head[a], face
    state = 1
    for sweep in range(sweeps):
        temperature = INITIAL_TEMPERATURE * (1 - sweep / sweeps)
        for low in range(count, nodes):
            high = parent[low]
            if high < 0:
                continue
            state = (state * 1103515245 + 12345) % (1 << 31)
            pick, side = state >> 30, 1 if children[high - count, 0] == low else 0
            stays, leaves = children[low - count, pick], children[low - count, 1 - pick]
            comes, shared, face = children[high - count, side], 0, head[high]
            while face >= 0:
                a, b = ends[face, 0], ends[face, 1]
                while parent[a] != low and parent[b] != low:
                    a = a if parent[a] == high else parent[a]
                    b = b if parent[b] == high else parent[b]
                moves[face] = 1 if a == stays or b == stays else 0
                shared, face = shared + moves[face], following[face]
            left, above = rest[stays] + rest[comes] - 2 * shared, width[high] + width[low] - shared
            old = _cost(width[low], rest[low]) + _cost(width[high], rest[high])
            allowed = old if old < LARGE_FRONT else np.sqrt(old * LARGE_FRONT)
            allowed *= temperature * draws[(state >> 16) % len(draws)]
            if shared == 0 or _cost(shared, left) + _cost(above, rest[high]) > old + allowed:
                continue
            face, head[high], head[low] = head[high], head[low], -1
            while face >= 0:
                node, after = low if moves[face] else high, following[face]
                following[face], head[node] = head[node], face
                face = after
            width[low], rest[low], width[high] = shared, left, above
            children[low - count, 1 - pick], children[high - count, side] = comes, leaves
            parent[comes], parent[leaves] = low, high


@subroutine
def _cost(width: int, rest: int) -> float:
    return width * (rest * (rest + width) + width * width / 3) + PASS_COST * rest * rest
