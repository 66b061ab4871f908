"""The standard form is a conic problem as plain sparse matrices, read from cvxpy."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from fela.conic import PLANE_AS_SECOND_ORDER, Cone, mandel

INEQUALITY = Cone("linear", 1)


class UnsuitableError(cp.SolverError):
    """The block solver does not take this problem."""


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Maximise gain·x, with equalities·x = right and offsets + maps·x in a row of cones."""

    gain: np.ndarray
    equalities: sparse.csr_array
    right: np.ndarray
    maps: sparse.csr_array
    offsets: np.ndarray
    kinds: tuple[Cone, ...]  # the distinct cones; each inequality is a cone of its own
    kind_of: np.ndarray  # (cones,)

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.array([kind.size for kind in self.kinds], np.int64)[self.kind_of]

    @cached_property
    def cone_of_row(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.kind_of)), self.sizes)

    @cached_property
    def is_inequality(self) -> np.ndarray:
        """This mask marks the cones that are single linear inequalities."""
        return np.array([kind == INEQUALITY for kind in self.kinds], bool)[self.kind_of]

    def with_units(self, units: np.ndarray) -> "StandardForm":
        """Returns the same problem in the variables x / units."""
        scale = sparse.diags_array(units, format="csr")
        return replace(
            self, gain=self.gain * units, equalities=self.equalities @ scale, maps=self.maps @ scale
        )


def standard_form_of(data: dict[str, Any]) -> tuple[StandardForm, sparse.csr_array]:
    """Returns the form of a `ConicSolver`'s data, and the map from cvxpy's rows of
    cones to ours.
    """
    dims, matrix, right = data["dims"], sparse.csr_array(data[cp.settings.A]), data[cp.settings.B]
    matrix.eliminate_zeros()
    plain = dims.nonneg + sum(dims.soc)
    sizes, numbers = np.unique(np.array(dims.soc, np.int64), return_inverse=True)
    kinds = {INEQUALITY: 0}
    soc = [
        kinds.setdefault(Cone("second-order", int(n)) if n > 1 else INEQUALITY, len(kinds))
        for n in sizes
    ]
    kind_of = [np.zeros(dims.nonneg, np.int64), np.array(soc, np.int64)[numbers]]
    entries, height, width = [(np.ones(plain), np.arange(plain), np.arange(plain))], plain, plain
    for constraint in data[cp.settings.PARAM_PROB].constr_map.get(cp.PSD, []):
        count, (cone, local) = constraint.num_cones(), _semidefinite(constraint.args[0].shape[-1])
        # cvxpy lists a batch of matrices entry by entry; we list it matrix by matrix.
        copy = np.arange(count)[:, None]
        rows, columns = height + copy * cone.size + local.row, width + copy + count * local.col
        entries.append((np.tile(local.data, count), rows.ravel(), columns.ravel()))
        kind_of.append(np.full(count, kinds.setdefault(cone, len(kinds))))
        height, width = height + count * cone.size, width + constraint.size
    values, *places = map(np.concatenate, zip(*entries, strict=True))
    to_ours = sparse.csr_array((values, places), (height, width))
    form = StandardForm(
        gain=-data[cp.settings.C],
        equalities=matrix[: dims.zero],
        right=right[: dims.zero],
        maps=-to_ours @ matrix[dims.zero :],
        offsets=to_ours @ right[dims.zero :],
        kinds=tuple(kinds),
        kind_of=np.concatenate(kind_of),
    )
    return form, to_ours


def without_infinities(form: StandardForm) -> StandardForm:
    """Replaces each infinite bound by a constant constraint that always holds, or never does."""
    data = form.gain, form.equalities.data, form.maps.data
    if not all(np.isfinite(part).all() for part in data):
        raise UnsuitableError("BlockSolver takes no coefficient that is infinite or NaN")
    finite_right, finite = np.isfinite(form.right), np.isfinite(form.offsets)
    if finite_right.all() and finite.all():
        return form
    is_matrix = np.array([kind.kind == "semidefinite" for kind in form.kinds])[form.kind_of]
    is_bound = (np.diff(form.cone_of_row, prepend=-1) > 0) & ~is_matrix[form.cone_of_row]
    if np.isnan(form.right).any() or np.isnan(form.offsets).any() or not finite[~is_bound].all():
        raise UnsuitableError("BlockSolver takes no NaN, and infinity only as a bound")
    kept = ~np.isin(form.cone_of_row, form.cone_of_row[~finite])
    return replace(
        form,
        equalities=sparse.csr_array(sparse.diags_array(1.0 * finite_right) @ form.equalities),
        right=np.where(finite_right, form.right, 1.0),
        maps=sparse.csr_array(sparse.diags_array(1.0 * kept) @ form.maps),
        offsets=np.where(kept, form.offsets, np.sign(form.offsets) * is_bound),
    )


@cache
def _semidefinite(dim: int) -> tuple[Cone, sparse.coo_array]:
    """Returns our cone for a matrix inequality, and the map from its entries to our components."""
    components = mandel.basis(dim).reshape(-1, dim * dim)
    if dim == 2:
        return Cone("second-order", 3), sparse.coo_array(PLANE_AS_SECOND_ORDER @ components)
    return Cone("semidefinite", len(components)) if dim > 1 else INEQUALITY, sparse.coo_array(
        components
    )


def distinct(arrays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the distinct ones among arrays (count, ...), and each array's index into them."""
    flat = np.ascontiguousarray(arrays).reshape(len(arrays), -1) + 0.0  # −0 becomes 0
    labels = np.random.default_rng(0).integers(1 << 63, size=flat.shape[1], dtype=np.uint64)
    bits = flat.view(np.uint64)
    keys = (bits ^ (bits >> np.uint64(32))) @ (2 * labels + 1)
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    if not np.array_equal(flat[first[index]], flat):  # two keys collided
        return arrays, np.arange(len(arrays))
    return arrays[first], index
