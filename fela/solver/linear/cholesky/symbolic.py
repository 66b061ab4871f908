"""Orders a symmetric pattern and finds its supernodes, on a graph of groups of equal rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fela.solver.compiled import kernel
from fela.solver.linear.cholesky import ordering

PASS_COST = 30.0
"""Passing one entry of an update matrix to the parent takes as long as this many flops."""

FRONT_COST = 2e4
"""Starting a front takes as long as this many flops."""


@dataclass(frozen=True)
class Supernodes:
    """The supernodes are in postorder. Each stores its columns as one dense, column-major panel."""

    rank: np.ndarray  # (rows,), each row's place in the elimination order
    first: np.ndarray  # (supernodes + 1,), the first column
    row_starts: np.ndarray  # (supernodes + 1,), into `rows`
    rows: np.ndarray  # the rows of each panel, beginning with the supernode's columns
    parent: np.ndarray
    panel_starts: np.ndarray  # (supernodes + 1,)
    positive: np.ndarray  # (supernodes,), how many leading pivots are positive; the rest are not

    @cached_property
    def order(self) -> np.ndarray:
        """This array gives the row at each place of the elimination order."""
        return np.argsort(self.rank)

    @property
    def flops_by_node(self) -> np.ndarray:
        height, width = np.diff(self.row_starts).astype(float), np.diff(self.first)
        return (height**3 - (height - width) ** 3) / 3

    @property
    def flops(self) -> float:
        return float(self.flops_by_node.sum())


def analyse(
    graph: sparse.csr_array,
    group: np.ndarray,
    negative: np.ndarray,
    order: np.ndarray | None = None,
) -> Supernodes:
    """Returns the supernodes of a pattern, and orders it unless `order` is given.

    `graph` joins groups of equal rows, `group` gives the group of each row, and `negative` marks
    the groups whose pivots are negative.
    """
    size = np.bincount(group)
    graph = sparse.csr_array(sparse.triu(graph, 1) + sparse.triu(graph, 1).T)
    if order is None:
        graph.sort_indices()
        order = ordering.best_ordering()(graph, size) if graph.nnz else np.arange(len(size))
    ordered = graph[order][:, order]
    tree, below = _elimination_tree(*_structure(ordered), size[order])
    node, parent = _amalgamate(tree, size[order], below)
    regrouped = np.lexsort((negative[order], node))
    order, node = order[regrouped], node[regrouped]

    first_group = np.searchsorted(node, np.arange(len(parent) + 1))
    starts, members = _panel_groups(*_structure(graph[order][:, order]), first_group, parent)
    members = members[np.lexsort((members, np.repeat(np.arange(len(parent)), np.diff(starts))))]
    offset = np.append(0, np.cumsum(size[order]))
    lengths = size[order][members]
    ends = np.append(0, np.cumsum(lengths))
    rows = np.repeat(offset[members] - ends[:-1], lengths) + np.arange(ends[-1])
    first, row_starts = offset[first_group], ends[starts]
    return Supernodes(
        rank=np.argsort(np.argsort(np.argsort(order)[group], kind="stable")),
        first=first,
        row_starts=row_starts,
        rows=rows,
        parent=parent,
        panel_starts=np.append(0, np.cumsum(np.diff(first) * np.diff(row_starts))),
        positive=np.bincount(node, size[order] * ~negative[order]).astype(np.int64),
    )


def _structure(graph: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    return graph.indptr.astype(np.int64), graph.indices.astype(np.int64)


@kernel
def _elimination_tree(
    starts: np.ndarray, neighbours: np.ndarray, size: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Returns each group's parent, and the number of rows under it in the factor."""
    count = len(size)
    parent, seen = np.full(count, -1), np.full(count, -1)
    below = np.zeros(count, np.int64)
    for row in range(count):
        seen[row] = row
        for entry in range(starts[row], starts[row + 1]):
            column = neighbours[entry]
            while column < row and seen[column] != row:
                if parent[column] < 0:
                    parent[column] = row
                seen[column] = row
                below[column] += size[row]
                column = parent[column]
    return parent, below


@kernel
def _amalgamate(
    tree: np.ndarray, size: np.ndarray, below: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Merges a child into its parent where that saves time. Gives supernodes in postorder."""
    count = len(tree)
    width, descendants = size.copy(), np.zeros(count, np.int64)
    merged = np.zeros(count, np.bool_)
    for child in range(count):
        above = tree[child]
        if above >= 0:
            wasted = width[child] * float((width[above] + below[above]) ** 2 - below[child] ** 2)
            merged[child] = wasted < PASS_COST * below[child] ** 2 / 2 + FRONT_COST
            if merged[child]:
                width[above] += width[child]
            descendants[above] += descendants[child] + (not merged[child])

    total = count - int(merged.sum())
    node, parent = np.empty(count, np.int64), np.full(total, -1)
    vacant = np.empty(total + 1, np.int64)  # the last free number under each supernode
    vacant[total] = total - 1
    for child in range(count - 1, -1, -1):
        host = node[tree[child]] if tree[child] >= 0 else total
        if merged[child]:
            node[child] = host
            continue
        node[child] = vacant[host]
        vacant[host] -= descendants[child] + 1
        vacant[node[child]] = node[child] - 1
        if host < total:
            parent[node[child]] = host
    return node, parent


@kernel
def _panel_groups(
    starts: np.ndarray, neighbours: np.ndarray, first: np.ndarray, parent: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Returns each panel's groups: its columns', its neighbours' and those its children pass on."""
    count = len(parent)
    panel_starts = np.zeros(count + 1, np.int64)
    members = np.empty(0, np.int64)
    seen = np.full(first[-1], -1)
    waiting, pending, used = np.empty(count, np.int64), 0, 0
    for node in range(count):
        if used + first[-1] > len(members):
            members = np.concatenate((members, np.empty(used + first[-1], np.int64)))
        for column in range(first[node], first[node + 1]):
            members[used] = column
            used += 1
        source = neighbours[starts[first[node]] : starts[first[node + 1]]]
        while True:
            for other in source:
                if other >= first[node + 1] and seen[other] != node:
                    seen[other] = node
                    members[used] = other
                    used += 1
            if pending == 0 or parent[waiting[pending - 1]] != node:
                break
            pending -= 1
            source = members[panel_starts[waiting[pending]] : panel_starts[waiting[pending] + 1]]
        panel_starts[node + 1] = used
        waiting[pending] = node
        pending += 1
    return panel_starts, members[:used]
