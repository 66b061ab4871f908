"""This module has the public calls that solve a case's seepage, and that give it fields."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from analytic.site import Fields, Seepage, Site
from analytic.site.checks import located
from analytic.site.conversion import check_keys
from analytic.site.fields import Function
from fela import usermesh
from fela.case import Case, with_tables_read
from fela.errors import InputError
from fela.geometry import build_model
from fela.given_fields import mesh_flow, site_flow, unshaken_site
from fela.preprocessing.sources import as_case
from fela.seepage import Flow

Source = Callable[..., Any] | str | PathLike[str] | None


def solve_seepage(case: Case | Site | str | PathLike[str]) -> Flow:
    """Solve the steady flow of a case, as the bounds take it.

    Parameters
    ----------
    case : Case, Site or path
        A slope, a pit, or a mesh with `heads`.

    Returns
    -------
    Flow
        Its `discharge`, `exit_gradient`, `exit_level` and `heads` are approximate, and are no
        bounds.
    """
    case = as_case(case)
    if case.mesh is not None:
        if not case.mesh.heads:
            raise InputError("mesh: the flow has no head; give heads = [{ group, level }]")
        # The flow needs no supports, and a mesh is only built if something holds it.
        held = [usermesh.MeshSupport(group=case.mesh.heads[0].group, kind="fixed")]
        spec = replace(case.mesh, supports=tuple(held), loads=(), fluids=())
        return mesh_flow(case.mesh, usermesh.build_model(case.mesh if case.mesh.supports else spec))
    assert case.site is not None
    return site_flow(replace(case.site, seepage=case.site.seepage or Seepage()))


def with_fields(
    case: Case | Site | str | PathLike[str],
    *,
    pore_pressure: Source = None,
    cohesion: Source = None,
    **options: Any,
) -> Case:
    """Return a case with a pore pressure or a cohesion that is given point by point.

    Parameters
    ----------
    case : Case, Site or path
        The case to add them to.
    pore_pressure, cohesion : callable or path, optional
        A table of points, or a function of x and z, or of x, y and z, as arrays or as numbers.
        Values are in kPa.
    **options
        The other keys of `[fields]`: `reach` and `elements`.
    """
    case = as_case(case)
    sources = {"pore_pressure": pore_pressure, "cohesion": cohesion}
    before = (case.site or case.mesh).fields  # type: ignore[union-attr]
    changes: dict[str, Any] = {
        kind: source for kind, source in sources.items() if source is not None
    } | options
    with located("fields"):
        check_keys(changes, [*sources, "reach", "elements"])
        fields = replace(before, **changes) if before else Fields(**changes)
    read, notes = with_tables_read(fields, Path())
    assert read is not None
    case = _replaced(replace(case, warnings=(*case.warnings, *notes)), read)
    # A function is named by its values, so that the same one makes the same case again.
    model = build_model(replace(case, site=case.site and unshaken_site(case.site)))
    for kind, field in ("pore_pressure", model.pore_field), ("cohesion", model.cohesion_field):
        if field and callable(source := sources[kind]):
            read = replace(read, **{kind: Function.of(source, field.digest[:12])})  # type: ignore[arg-type]
    return _replaced(case, read)


def _replaced(case: Case, fields: Fields) -> Case:
    if case.site is not None:
        return replace(case, site=replace(case.site, fields=fields))
    return replace(case, mesh=case.mesh and replace(case.mesh, fields=fields))
