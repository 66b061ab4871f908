"""A model's structure in one bound's scheme, and its forces or its motion in the solution."""

from dataclasses import replace

import numpy as np

from fela.conic import mandel
from fela.elements.bars import PlacedBar
from fela.elements.bodies import PlacedBody
from fela.elements.freedom import Freedom, find_freedom
from fela.elements.members import Assembly, Members
from fela.elements.scheme import Links, Restraints, Scheme
from fela.model import Mesh
from fela.model.placement import structure_vertices
from fela.model.problem import Problem
from fela.model.structural_members import Prop
from fela.program.groups import PointGroup
from fela.program.program import Program
from fela.program.structure_groups import structure_groups

AMPLE = 300.0
"""Times the likely thrust on a body: what a mechanism pays to move a prop that has no limit."""


class PlacedStructure:
    """Adds to the scheme, after all the soil's points. With no structure, it adds nothing."""

    def __init__(
        self, scheme: Scheme, problem: Problem, mesh: Mesh, degree: int, static: bool
    ) -> None:
        structure, nodes = problem.model.structure, scheme.face_nodes
        self.first_point = scheme.point_count
        self.vertices = structure_vertices(problem.model, mesh)
        self._assembly = assembly = Assembly(scheme, problem, mesh, static)
        self._bodies = [
            PlacedBody(assembly, n, degree, nodes) for n in range(len(structure.bodies))
        ]
        self._props = [self._add_prop(prop) for prop in structure.props]
        self._bars = [
            PlacedBar(assembly, bar, None if bar.body is None else self._bodies[bar.body], nodes)
            for bar in structure.bars
        ]

    def freedom(self, active: np.ndarray, soils: np.ndarray) -> Freedom:
        """The rows of the `active` nodes, and then the structure's. `soils` are by point."""
        active[self._assembly.riders] = False
        own = find_freedom(self._assembly.scheme.table(Restraints), active)
        freedom, self._rows = self._assembly.with_rows(own, soils)
        return freedom

    def reactions(self, links: Links, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nodes on which the structure can push, and a force for each of its unknowns there."""
        dim = vectors.shape[1]
        nodes, forces = [np.zeros(0, np.int64)], [np.zeros((0, dim))]
        for part in self._assembly.parts:
            number = np.full(self._assembly.scheme.point_count, -1)
            number[part.points] = np.arange(len(part.points))
            own = np.flatnonzero(number[links.point] >= 0)
            patterns = mandel.to_tensors(part.basis[number[links.point[own]]].mT, dim)
            nodes.append(links.node[own].repeat(patterns.shape[1]))
            forces.append(np.einsum("luab,lb->lua", patterns, vectors[own]).reshape(-1, dim))
        return np.concatenate(nodes), np.concatenate(forces)

    def groups(self, unknown: np.ndarray) -> tuple[PointGroup, ...]:
        return structure_groups(self._assembly.parts, unknown)

    def with_capacities(self, program: Program, unknown: np.ndarray) -> Program:
        """A member has its capacity in place of a cohesion, and starts unloaded."""
        members = [part for part in self._assembly.parts if part.capacity is not None]
        if not members:
            return program
        cohesion, pressures = program.cohesion.copy(), program.pressures.copy()
        for part in members:
            own = np.searchsorted(unknown, part.points)
            cohesion[own], pressures[own] = part.capacity, 0.0
        return replace(program, cohesion=cohesion, pressures=pressures)

    def forces(self, stresses: np.ndarray) -> np.ndarray:
        """As `StressField.forces`, from the stresses (points, dim, dim) in kPa."""

        def of(members: Members) -> np.ndarray:
            return np.asarray(stresses[members.points, 0, 0] * members.units)

        props = [of(prop) if prop else [0.0] for prop in self._props]
        bars = [np.pad(of(bar.tensions), (bar.idle, 0)) for bar in self._bars]
        return np.concatenate([[], *props, *bars])

    def motions(self, by_row: np.ndarray) -> np.ndarray:
        """As `VelocityField.motions`."""
        return np.append(by_row, 0.0)[self._rows]

    def _add_prop(self, prop: Prop) -> Members | None:
        body = self._bodies[prop.body]
        most = body.most_support if self._assembly.static else AMPLE * body.thrust
        push, pull = (most if each is None else min(each, most) for each in (prop.push, prop.pull))
        if not push and not pull:
            return None
        member = self._assembly.add_members(body.host(prop.point), pull, push)
        body.attach(member, prop.point, np.array(prop.direction))
        return member
