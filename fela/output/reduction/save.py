"""This module writes a strength reduction to a folder, under names that saved bounds never use."""

from os import PathLike
from pathlib import Path

import meshio
import numpy as np

from analytic.notices import warnings_as_json
from fela import __version__
from fela.elastoplastic import NO_BOUND, CollapseFields, Reduction
from fela.output.reduction import tables
from fela.output.reduction.figures import curve_figure, strain_figure
from fela.output.reports.page import environment
from fela.output.reports.pictures import data_url
from fela.output.reports.tables import case_inputs
from fela.result import shareable_case, shareable_notice
from fela.system import require_writable_folder, write_atomically, write_csv, write_json

ENDINGS = ".json", ".html", ".vtu", "-curve.csv", "-curve.png", "-strain.png"


def save_reduction(result: Reduction, folder: str | PathLike[str]) -> list[Path]:
    """Write the numbers, the report, the fields and the pictures of a strength reduction.

    The files are elastoplastic.json, .html and .vtu, and elastoplastic-curve.csv, -curve.png and
    -strain.png. A result with no fields gets only the first two.

    Parameters
    ----------
    result : Reduction
        The result of `fela.elastoplastic.strength_reduction`.
    folder : path
        The folder to write in. It may also hold saved bounds.

    Returns
    -------
    list of pathlib.Path
        The files that were written.
    """
    require_writable_folder(Path(folder))
    paths = [Path(folder, f"elastoplastic{ending}") for ending in ENDINGS]
    data, page, grid, curve, *pictures = paths
    warnings = [shareable_notice(text, result.case) for text in result.warnings]
    case = result.case and shareable_case(result.case)
    write_json(data, result.to_dict() | warnings_as_json(warnings) | {"case": case})
    if result.fields is None:
        for path in (grid, curve, *pictures):
            path.unlink(missing_ok=True)  # one from an earlier run would mislead
    else:
        draft = grid.with_name(f".{grid.name}")
        _as_meshio(result.fields).write(draft)
        draft.replace(grid)
        write_csv(curve, result.curve)
        curve_figure(result).write_png(pictures[0])
        strain_figure(result.fields).write_png(pictures[1])
    settings, soils = case_inputs(result.case) if result.case else ([], [])
    text = environment().get_template("reduction.html")
    write_atomically(
        page,
        text.render(
            result=result,
            title=result.case and result.case.title or "Strength reduction",
            no_bound=NO_BOUND,
            warnings=warnings,
            pictures=[data_url("image/png", p.read_bytes()) for p in pictures if p.exists()],
            criteria=tables.criteria_rows(result),
            constants=tables.soil_rows(result),
            meshes=tables.mesh_rows(result),
            settings=settings,
            soils=soils,
            version=__version__,
        ),
    )
    return [path for path in paths if path.exists()]


def _as_meshio(fields: CollapseFields) -> meshio.Mesh:
    """Convert the fields to a quadratic mesh. Plane strain lies in the plane y = 0, with z up."""
    is_plane = fields.mesh.dim == 2
    places, moved = (
        np.insert(vectors, 1, 0.0, axis=1) if is_plane else vectors
        for vectors in (fields.places, fields.displacement)
    )
    mirrored = [0, 2, 1, 5, 4, 3] if is_plane else [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]
    is_inverted = fields.mesh.signed_volumes[:, None] < 0
    nodes = np.where(is_inverted, fields.nodes[:, mirrored], fields.nodes)
    on_cells = {
        "plastic_strain": fields.plastic_strain,
        "effective_stress": fields.stress.reshape(-1, 9),
        "soil": fields.mesh.regions,
    }
    return meshio.Mesh(
        places,
        [("triangle6" if is_plane else "tetra10", nodes)],
        {"displacement": moved},
        {name: [values] for name, values in on_cells.items()},
    )
