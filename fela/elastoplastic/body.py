"""The ground is discretised by quadratic triangles or tetrahedra with displacement unknowns.

scikit-fem gives the elements, their Gauss points and the load vector. The unknowns are the
unrestrained displacement components of each node, and the settlement of each rigid plate.
"""

from typing import Any

import numpy as np
import skfem
from scipy import sparse

from fela.elastoplastic import tensors
from fela.elastoplastic.material import Material, dilation_angle
from fela.elements import FaceSet, Freedom, Restraints, Scheme, find_freedom, support_boundary
from fela.model import Mesh, Problem, evaluate

ELEMENTS = {2: (skfem.MeshTri, skfem.ElementTriP2), 3: (skfem.MeshTet, skfem.ElementTetP2)}


class DiscreteBody:
    """A discrete body holds the strain operator B, the load vector and the material of one mesh.

    An array by point runs over the dim + 1 Gauss points of each cell in turn.
    """

    def __init__(self, problem: Problem, mesh: Mesh) -> None:
        self.problem, self.mesh = problem, mesh
        grid, element = ELEMENTS[mesh.dim]
        arrays = np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(mesh.cells.T)
        self.basis = skfem.CellBasis(grid(*arrays), element(), quadrature=_gauss_rule(mesh.dim))
        self.nodes: np.ndarray = self.basis.element_dofs.T.astype(np.int64)  # (cells, count)
        self.places: np.ndarray = self.basis.doflocs.T  # (nodes, dim)
        self.weights: np.ndarray = self.basis.dx.ravel()
        self.points = np.moveaxis(np.asarray(self.basis.global_coordinates()), 0, -1)
        soils = np.repeat(mesh.regions, mesh.dim + 1)
        points = self.points.reshape(-1, mesh.dim)
        cohesion, self.pore_pressure = problem.ground_at(soils, points)
        self.material = Material(problem.model.soils, soils, cohesion)

        self._outer = FaceSet(mesh, mesh.faces.outer)
        self.freedom = self._freedom()
        self.rows = self.freedom.rows[self.nodes].reshape(len(mesh.cells), -1)  # −1 where held
        self.strain_matrices = self._strain_matrices()
        self.loads = self.freedom.gather(self._nodal_loads())
        self.loads += self._isotropic_forces(self.pore_pressure)
        self.initial_stress = np.zeros((len(soils), 2 * mesh.dim))
        if mesh.dim == 3:
            self._average_dilatation()
        self._strain = self._strain_operator()

    def strain(self, unknowns: np.ndarray) -> np.ndarray:
        """Returns the strains B·u at the Gauss points."""
        return (self._strain @ unknowns).reshape(len(self.weights), -1)

    def forces(self, stress: np.ndarray) -> np.ndarray:
        """Returns the internal forces ∫ Bᵀσ. Those of the effective stress balance `loads`."""
        return self._strain.T @ (self.weights[:, None] * stress).ravel()

    def force_scale(self, sizes: np.ndarray) -> np.ndarray:
        """Returns ∫ |B|ᵀ·sizes, the scale against which a residual force is measured."""
        return abs(self._strain).T @ np.repeat(self.weights * sizes, 2 * self.mesh.dim)

    def cell_means(self, values: np.ndarray) -> np.ndarray:
        """Returns the mean over each cell of an array by point."""
        return values.reshape(len(self.mesh.cells), -1, *values.shape[1:]).mean(axis=1)

    def _isotropic_forces(self, stress: np.ndarray) -> np.ndarray:
        divergence = self.strain_matrices[:, :, :3].sum(axis=2)
        forces = np.einsum(
            "cq,cqr->cr", (self.weights * stress).reshape(divergence.shape[:2]), divergence
        )
        return np.bincount(self.rows.ravel() + 1, forces.ravel(), self.freedom.count + 1)[1:]

    def _average_dilatation(self) -> None:
        """Applies the B-bar method, as tetrahedra lock in soil that flows at constant volume.

        A cell then has one unknown pressure, so the part of the pressure that varies with the
        weight is prescribed as an initial stress.
        """
        mesh, soils = self.mesh, self.problem.model.soils
        averaged = np.array([dilation_angle(soil) == 0 for soil in soils])[mesh.regions, None]
        arms = self.points - self.points.mean(axis=1, keepdims=True)
        pore = self.pore_pressure.reshape(len(arms), -1)
        weight = np.einsum("cqa,ca->cq", arms, self.problem.body_forces[mesh.regions, 0])
        varying = (averaged * (pore - pore.mean(axis=1, keepdims=True) - weight)).ravel()
        self.loads -= self._isotropic_forces(varying)
        self.initial_stress[:, :3] = varying[:, None]
        dilatation = self.strain_matrices[:, :, :3].mean(axis=2, keepdims=True)
        change = dilatation.mean(axis=1, keepdims=True) - dilatation
        self.strain_matrices[:, :, :3] += averaged[..., None, None] * change

    def _freedom(self) -> Freedom:
        """Numbers the unknowns. The block has rollers at its sides, so it settles freely."""
        outer, dim = self._outer, self.mesh.dim
        supports = self.problem.supports[self.mesh.faces.tags]
        is_level = np.abs(outer.normal[:, 0, -1]) > 0.5
        supports = np.where(supports == "far", np.where(is_level, "fixed", "roller"), supports)
        on_faces = np.array([np.flatnonzero(weight == 0) for weight in self._barycentric_nodes().T])
        scheme = Scheme(dim)
        support_boundary(
            scheme, supports, outer, self.nodes[outer.cell, on_faces[outer.face[:, 0]]]
        )
        return find_freedom(scheme.table(Restraints), np.ones(len(self.places), bool))

    def _barycentric_nodes(self) -> np.ndarray:
        local = self.basis.elem.doflocs
        return np.column_stack([1 - local.sum(axis=1), local])

    def _strain_matrices(self) -> np.ndarray:
        """Returns B for each cell, with the shape (cells, points, components, cell unknowns)."""
        dim = self.mesh.dim
        gradients = np.array([shape.grad for (shape,) in self.basis.basis]).transpose(1, 2, 3, 0)
        directions = np.moveaxis(self.freedom.directions[self.nodes], -1, 0)[:, :, None]
        matrices = np.zeros((*gradients.shape[1:3], 2 * dim, gradients.shape[3], dim))
        for i in range(dim):
            matrices[:, :, i] = gradients[i, ..., None] * directions[i]
        for number, (i, j) in enumerate(tensors.SHEARS[dim], 3):
            both = gradients[i, ..., None] * directions[j] + gradients[j, ..., None] * directions[i]
            matrices[:, :, number] = both / tensors.ROOT_2
        return matrices.reshape(*matrices.shape[:3], -1) * (self.rows >= 0)[:, None, None]

    def _strain_operator(self) -> sparse.csr_array:
        matrices = self.strain_matrices
        used = matrices != 0
        columns = np.broadcast_to(self.rows[:, None, None], matrices.shape)[used].astype(np.int32)
        starts = np.append(0, np.cumsum(used.sum(axis=3))).astype(np.int32)
        shape = len(starts) - 1, self.freedom.count
        return sparse.csr_array((matrices[used], columns, starts), shape)

    def _nodal_loads(self) -> np.ndarray:
        """Returns the nodal forces (nodes, dim) of the weights and the boundary loads."""
        problem, mesh, basis = self.problem, self.mesh, self.basis
        facets = basis.mesh.boundary_facets()
        # Both lists of the outer faces have sorted vertices, so sorting them pairs them.
        skfem_order = np.lexsort(np.sort(basis.mesh.facets[:, facets], axis=0))
        mesh_order = np.lexsort(mesh.slot_vertices[mesh.faces.outer].T)
        surface = skfem.FacetBasis(basis.mesh, basis.elem, facets=facets[skfem_order])
        tags, points = mesh.faces.tags[mesh_order, None], np.asarray(surface.global_coordinates())
        pressure = evaluate(problem.pressures[tags, 0], np.moveaxis(points, 0, -1))
        traction = problem.tractions[tags, 0] - pressure[..., None] * self._outer.normal[mesh_order]
        weight = np.broadcast_to(problem.body_forces[mesh.regions, None, 0], self.points.shape)
        return np.column_stack(
            [
                _work.assemble(basis, load=weight[..., axis])
                + _work.assemble(surface, load=traction[..., axis])
                for axis in range(mesh.dim)
            ]
        )


@skfem.LinearForm
def _work(displacement: Any, given: Any) -> Any:
    return given.load * displacement


def _gauss_rule(dim: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the quadrature rule of degree 2 whose point k lies nearest to vertex k."""
    far = (1 - 1 / np.sqrt(dim + 2)) / (dim + 1)
    barycentric = far + (1 - (dim + 1) * far) * np.eye(dim + 1)
    return barycentric[1:], np.full(dim + 1, 1 / np.prod(np.arange(1.0, dim + 2)))
