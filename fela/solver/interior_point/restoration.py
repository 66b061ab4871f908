"""Takes a nearly feasible primal or dual solution the rest of the way, to rounding error.

Both repairs use the factor of normal equations A·D·Aᵀ that is at hand.
"""

from collections.abc import Sequence

import numpy as np

from fela.solver.block_program import BlockProgram, apply_maps
from fela.solver.interior_point.factorisation import singular_bases
from fela.solver.interior_point.iterate import Iterate
from fela.solver.linear.cholesky.numeric import CholeskyFactor
from fela.solver.linear.small_matrices import invert_blocks, multiply_blocks

MAX_PASSES = 40
"""The projection of y ends after this many iterations."""


def balanced(
    program: BlockProgram,
    factor: CholeskyFactor,
    compliances: Sequence[np.ndarray],
    x: Sequence[np.ndarray],
    border: np.ndarray,
) -> list[np.ndarray]:
    """Returns the nearest x that meets the equalities, in the metric of the factored blocks D.

    Rows that are nearly redundant stay a little out: only a large change could meet them.
    """
    x = [values.copy() for values in x]
    for _ in range(3):
        y = factor.solve(program.imbalance(x, border))
        for columns, compliance, values in zip(program.columns, compliances, x, strict=True):
            values[:, : columns.width] += multiply_blocks(compliance, columns.transposed_times(y))
    return x


def stationary(
    program: BlockProgram, factor: CholeskyFactor, softness: Sequence[np.ndarray], y: np.ndarray
) -> np.ndarray:
    """Returns the nearest y that does no work in the directions that no cone constrains.

    In limit analysis, that is a velocity that keeps the volume of undrained clay. `softness` is
    what the factored blocks give to those directions, by block. They must carry no gain.
    """
    parts = []
    for family, part in zip(program.families, softness, strict=True):
        bases, null = singular_bases(family)
        parts.append(
            (family, (bases * null[:, None])[:, : family.columns.width], np.sqrt(part)[:, None])
        )

    def work(y: np.ndarray) -> list[np.ndarray]:
        return [
            weight * apply_maps(unseen.mT, family.map_of, family.columns.transposed_times(y))
            for family, unseen, weight in parts
        ]

    def flat(by_family: list[np.ndarray]) -> np.ndarray:
        return np.concatenate([part.ravel() for part in by_family])

    # Generalised conjugate residuals: each step is made orthogonal to those before it.
    goal = 1e-10 * np.linalg.norm(flat([w * f.columns.transposed_times(y) for f, _, w in parts]))
    taken: list[tuple[np.ndarray, np.ndarray]] = []
    while np.linalg.norm(rest := flat(left := work(y))) > goal and len(taken) < MAX_PASSES:
        pushes = (
            family.columns.times(apply_maps(unseen, family.map_of, weight * part))
            for (family, unseen, weight), part in zip(parts, left, strict=True)
        )
        step = factor.solve(np.sum(list(pushes), axis=0))
        image = flat(work(step))
        for old_step, old_image in taken:
            overlap = image @ old_image
            step, image = step - overlap * old_step, image - overlap * old_image
        size = np.linalg.norm(image)
        if not size > 0:
            break
        taken.append((step / size, image / size))
        y = y - step * (image @ rest / size**2)
    return y


def repair_metric(program: BlockProgram, iterate: Iterate) -> list[np.ndarray]:
    """Returns each family's compliance for tiny changes of x, which is stiff toward a near cone."""
    stiffness = [
        1e6 / 3 * curvature[:, None, None] * np.eye(family.columns.width)
        for family, curvature in zip(program.families, iterate.curvatures(), strict=True)
    ]
    for run, cones in zip(program.runs, iterate.cones, strict=True):
        family, scaling = program.families[run.family], cones.scaling()
        shape = len(family), run.copies, run.cone.size, -1
        maps = family.maps[family.map_of, run.rows, : family.columns.width]
        scaling, by_cone = scaling.reshape(shape), maps.reshape(shape)
        scaled = scaling * by_cone if scaling.shape[-1] == 1 else scaling @ by_cone
        stiffness[run.family] += maps.mT @ scaled.reshape(maps.shape)
    return [invert_blocks(each) for each in stiffness]
