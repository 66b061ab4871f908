"""Chooses the edges to split, from one bound's own stresses and multipliers.

Along an edge, Δσ : Δε between neighbouring coefficients is what the convex-hull condition gives
away: it vanishes where the flow keeps its direction, however intense the flow is. Splitting the
edges on which it is largest stretches cells along shear bands and fans.
"""

import numpy as np

from fela.conic import mandel
from fela.elements.discretisation import Discretisation
from fela.model import Mesh, bernstein
from fela.model.split import Edges, find_edges, local_edges
from fela.refine.fans import around_corners
from fela.refine.margins import margin_scores
from fela.refine.plastic_flow import PlasticFlow
from fela.refine.settings import RefinementSettings
from fela.refine.structure_edges import structure_scores


def edge_scores(
    equations: Discretisation, mesh: Mesh, flow: PlasticFlow, settings: RefinementSettings
) -> np.ndarray:
    """(cells, local edges): about what the bound loses along each."""
    scores = _scores(equations, mesh, flow, settings.dissipation_weight)
    scores += structure_scores(equations, mesh, flow, settings.min_structure_edge)
    scores += margin_scores(equations, mesh, flow, settings.enclosure_weight)
    if equations.element.side == "static":
        return around_corners(equations.problem, mesh, scores, settings)
    return scores


def edges_to_split(
    mesh: Mesh, scores: np.ndarray, added: float, settings: RefinementSettings
) -> np.ndarray:
    """(n, 2), the most urgent first: as many as add about `added` cells."""
    edges = find_edges(mesh)
    cost = np.bincount(edges.of_cells.ravel())
    merit = np.bincount(edges.of_cells.ravel(), scores.ravel()) / cost
    order = np.argsort(-merit)
    leading = merit[order[: max(int(added / cost.mean() / 2), 1)]].mean()
    order = order[merit[order] > settings.min_edge_score * leading]
    return edges.ends[_pick(order, edges, cost, added, settings.max_splits)]


def _scores(
    equations: Discretisation, mesh: Mesh, flow: PlasticFlow, dissipation_weight: float
) -> np.ndarray:
    """(cells, local edges)."""
    dim, element, identity = mesh.dim, equations.element, mandel.identity(mesh.dim)
    strength = flow.strength[:, None]
    deviator = flow.stress - np.outer(flow.stress @ identity / dim, identity)
    stress, strain = np.zeros((2, len(equations.points.cell), len(identity)))
    stress[equations.unknown] = deviator / strength
    strain[equations.unknown] = flow.strain_rate * strength

    one, other = local_edges(dim + 1).T
    lengths = np.linalg.norm(mesh.corners[:, one] - mesh.corners[:, other], axis=2)
    power = np.bincount(equations.points.cell, np.abs((stress * strain).sum(axis=1)))
    scores = (
        dissipation_weight * power[:, None] * (lengths / lengths.max(axis=1, keepdims=True)) ** 2
    )
    degree = element.degree - (element.side == "kinematic")
    if degree > 0:
        first = len(bernstein.indices(dim, degree)) * np.arange(len(mesh.cells))
        around = first[:, None, None] + bernstein.raised(dim, degree)
        near, far = around[..., one], around[..., other]
        turning = np.einsum(
            "ckem,ckem->cke", stress[near] - stress[far], strain[near] - strain[far]
        )
        scores += np.abs(turning).sum(axis=1)
    return scores


def _pick(
    order: np.ndarray, edges: Edges, cost: np.ndarray, added: float, max_splits: int
) -> list[int]:
    """Goes down the order, and passes over an edge whose cells are split enough already."""
    cells_by_edge = np.argsort(edges.of_cells.ravel(), kind="stable") // edges.of_cells.shape[1]
    starts = np.append(0, np.cumsum(cost))
    splits, chosen = np.zeros(len(edges.of_cells)), []
    for edge in order:
        if added <= 0:
            break
        cells = cells_by_edge[starts[edge] : starts[edge + 1]]
        if splits[cells].max() < max_splits:
            added -= (1 + splits[cells] / 2).sum()
            splits[cells] += 1
            chosen.append(edge)
    return chosen
