"""This module writes a result as one HTML page that needs no other file and runs no script."""

import math
from datetime import date
from math import inf
from os import PathLike
from pathlib import Path
from typing import Any
from warnings import warn

from jinja2 import Environment, PackageLoader, StrictUndefined

from analytic import TrenchResult
from analytic.notices import Notice, codes_of
from fela.errors import AnalysisError, InputError
from fela.output.figures.framing import framing_of
from fela.output.reports import charts, tables
from fela.output.reports.assumptions import assumptions
from fela.output.reports.conclusion import conclusion, failure_sentence, subject
from fela.output.reports.pictures import cuts_picture, data_url, sketch_picture, svg, view_pictures
from fela.preprocessing import as_result
from fela.result import Result, measure_mechanism, mechanism_in_words
from fela.studies import StudyFigure
from fela.studies.comparison import answers, verdicts
from fela.system import csv_text, require_writable_file, write_atomically
from fela.text import (
    QUANTITIES,
    bracket_with_gap,
    domain_in_words,
    font_for,
    notice,
    one_line,
    safe_values,
    structure_lines,
)


def report(
    result: Result | str | PathLike[str], path: str | PathLike[str], *, pictures: bool = True
) -> Path:
    """Write a result as one self-contained HTML page.

    The page gives the conclusion, the input, the mechanism and the checks.

    Parameters
    ----------
    result : Result or path
        A result of `fela.bounds`, or the folder that it was saved in.
    path : path
        The file to write, which must end in .html or .htm.
    pictures : bool, default True
        Whether to include the pictures of the mechanism. Without OpenGL the page has no 3D
        pictures, and says so.

    Returns
    -------
    pathlib.Path
        The file that was written.
    """
    path = Path(path)
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"the report needs a file name that ends in .html, not {path.name!r}")
    require_writable_file(path)
    result = as_result(result)
    site = result.case.site if result.case else None
    name, unit = QUANTITIES[result.quantity]
    settings, soils = tables.inputs(result)
    data, judged, framing, views = result.to_dict(), verdicts(result), framing_of(result), {}
    beside = codes_of(result.qualifiers)
    warnings = [Notice(**each) for each in data["notices"] if each["code"] not in beside]
    if pictures:
        try:
            views = view_pictures(framing)
        except AnalysisError as error:
            warnings.append(notice("no-3d-pictures", error=str(error)))
    sizes = measure_mechanism(result.case, result.model, result.velocity) if result.velocity else {}
    title = result.case and result.case.title or f"Stability of the {subject(result)}"
    if font_for(one_line(title)) is None:
        warn(
            notice("no-font-for-title", title=title),
            stacklevel=2,
        )
    page = environment().get_template("report.html")
    text = page.render(
        result=result,
        title=title,
        date=date.today().isoformat(),
        conclusion=conclusion(result),
        place=failure_sentence(result),
        quantity=name,
        bracket=bracket_with_gap(data, unit),
        has_bracket=not result.statement or result.bracket != (-inf, inf),
        domain=domain_in_words(data),
        safe_end=safe_values(data),
        governing=data["governing_layer"],
        zone=mechanism_in_words(sizes, result.model),
        warnings=warnings,
        sketch=sketch_picture(framing),
        assumptions=list(assumptions(result)),
        settings=settings,
        soils=soils,
        profile=site and len(site.layers) > 1 and charts.soil_profile(site),
        cuts=pictures and cuts_picture(framing),
        solid=None if framing.flat else views.pop("mechanism", None),
        structure=structure_lines(data["structure"]),
        moments=(data["structure"] or {}).get("moments") and charts.wall_moments(result),
        verdicts=judged,
        methods=tables.method_rows(judged),
        remarks=tables.method_remarks(judged, data["warnings"]),
        residuals=tables.residual_rows(result),
        convergence=len(result.history) > 1
        and charts.convergence(result.history, name + (unit and f" ({unit.strip()})")),
        toes=_toe_chart(result),
        views=list(views.values()),
        version=result.version or "0.1.0",  # the only version that did not record itself
    )
    write_atomically(path, text)
    return path


def environment() -> Environment:
    """Return the Jinja environment of the reports, which escapes all text."""
    jinja = Environment(
        loader=PackageLoader("fela.output.reports", ""), autoescape=True, undefined=StrictUndefined
    )
    jinja.filters |= {
        "bracket": bracket_with_gap,
        "cell": _format_cell,
        "csv": lambda rows: data_url("text/csv", csv_text(rows).encode()),
        "factor": lambda value: (
            "" if value is None else "∞" if math.isinf(value) else f"{value:.3f}"
        ),
        "svg": svg,
    }
    return jinja


def _toe_chart(result: Result) -> StudyFigure | None:
    """Return the chart of a trench's F against toe depth, if any simplified method gives one."""
    site = result.case.site if result.case else None
    curves = {
        name: answer
        for name, answer in (answers(site, None, ()) if site and site.trench else {}).items()
        if isinstance(answer, TrenchResult) and answer.definition == "strength"
        if len(answer.toe_depths) > 1 and math.isfinite(answer.safety_factor)
    }
    bracket = (result.lower, result.upper) if result.quantity == "safety-factor" else None
    return charts.toe_depths(curves, bracket) if curves else None


def _format_cell(value: Any) -> str:
    """Format a table's value to four digits, but keep the centimetres of a coordinate."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_format_cell, value))}]"
    if isinstance(value, dict):
        return ", ".join(
            f"{key.replace('_', ' ')} {_format_cell(item)}" for key, item in value.items()
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 100 else f"{round(value, 2):.12g}"
    return "—" if value is None else str(value)
