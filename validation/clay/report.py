"""Tables, charts and the packaged fit, from the saved sweep."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from analytic.trench.fit import Fit
from analytic.trench.relation import PACKAGED
from fela.cli.calibrate import residual_table
from fela.errors import InputError
from fela.studies import Calibration
from fela.studies.calibration.calibration import fit_records
from fela.studies.calibration.fitting import fit_exponent
from fela.studies.calibration.inversion import Panel
from fela.studies.calibration.plot import by_width
from fela.studies.comparison.judgement import describe, judge
from fela.studies.figures import RED, StudyFigure, plain_log_axis
from fela.system.files import write_csv, write_json
from fela.text.wording import format_bracket
from validation.clay.shapes import FITTED, HELD_OUT, TARGET_GAP
from validation.study import COST, Solved, caveats, cost, gap, markdown, publish, solved


def calibration_of(found: Solved) -> Calibration:
    return fit_records([point for point, _ in found], [record for _, record in found])


def packaged_fits(calibration: Calibration) -> dict[str, Fit]:
    fits = {"fela": calibration.best, "fela-safe": calibration.safe}
    return {name: replace(fit, name=name) for name, fit in fits.items() if fit}


def report(folder: Path, package: bool) -> int:
    """Fails if the best fit puts a held-out shape outside its bracket."""
    fitted, kept_back = (solved(points, folder / "sweep.csv") for points in (FITTED, HELD_OUT))
    calibration = calibration_of(fitted)
    if calibration.best is None:
        raise InputError(f"{folder / 'sweep.csv'} has no shape to fit yet")
    trial = replace(calibration, points=calibration_of(kept_back).points)
    calibration.save(folder)
    write_csv(folder / "held_out.csv", trial.rows())
    _stability_chart(calibration, trial).savefig(folder / "stability.png")
    if package:
        for name, fit in packaged_fits(calibration).items():
            write_json(PACKAGED[name], fit.to_dict())
    wide = [record.name for _, record in fitted + kept_back if gap(record) > TARGET_GAP]
    parts = [
        "# Trench in uniform clay",
        "Written by `python -m validation.clay report`. N = F(γ − γs)H/c.",
        "## Fitted shapes",
        _points(calibration, fitted),
        "## Exponent of L\\*/L = (L/H)^p",
        _exponents(calibration),
        "## Fits",
        "With x = ln(L/H) and y = ln(B/L):",
        "\n".join(f"- {name}: `{fit.formula}`" for name, fit in calibration.fits.items()),
        markdown(*residual_table(calibration)),
        "## Shapes left out of the fit",
        _points(trial, kept_back),
        _predictions(trial),
        f"Wider than ±{TARGET_GAP:g}%: {'; '.join(wide)}" if wide else "",
        caveats(FITTED + HELD_OUT, fitted + kept_back),
    ]
    publish(folder / "README.md", parts)
    return int(any(row["best_verdict"] != "within" for row in trial.rows()))


def _points(calibration: Calibration, found: Solved) -> str:
    records = {tuple(point.values.values()): record for point, record in found}
    rows = [
        [
            f"{shape.length_ratio:g}",
            f"{shape.width_ratio:g}",
            format_bracket(shape.lower * shape.scale, shape.upper * shape.scale),
            *cost(records[shape.length_ratio, shape.width_ratio]),
            _judged(shape.plain, shape),
            *("none" if ratio == np.inf else f"{ratio:.2f}" for ratio in shape.ratios.values()),
        ]
        for shape in calibration.points
    ]
    header = ["L/H", "B/L", "N", *COST, "3D wedge", "L*/L at lower", "middle", "upper"]
    notes = [
        f"- L/H {shape.length_ratio:g}, B/L {shape.width_ratio:g}: {shape.note}"
        for shape in calibration.points
        if shape.note
    ]
    return "\n".join([markdown(header, rows), "", *notes]).strip()


def _exponents(calibration: Calibration) -> str:
    groups = {"all": calibration.points, **by_width(calibration.points)}
    rows = [
        [name, *(f"{value:.3f}" for value in (found.lower, found.best, found.upper))]
        for name, shapes in groups.items()
        if (found := fit_exponent(shapes))
    ]
    return markdown(["shapes with L < H", "p from lower bounds", "midpoints", "upper bounds"], rows)


def _predictions(trial: Calibration) -> str:
    rows = [
        [
            f"{shape.length_ratio:g}",
            f"{shape.width_ratio:g}",
            *(_judged(found.factors[number], shape) for found in trial.residuals.values()),
        ]
        for number, shape in enumerate(trial.points)
    ]
    return markdown(["L/H", "B/L", *(f"N with L*: {name}" for name in trial.residuals)], rows)


def _judged(value: float, shape: Panel) -> str:
    return f"{value * shape.scale:.3f}, {describe(*judge(value, shape.lower, shape.upper))}"


def _stability_chart(calibration: Calibration, trial: Calibration) -> StudyFigure:
    figure = StudyFigure(7.5, 5.5)
    axes = figure.add_subplot(xlabel="panel length / depth, L/H", ylabel="N = F (γ − γs) H / c")
    for title, shapes in by_width(calibration.points).items():
        x, lower, upper = _brackets(shapes)
        axes.fill_between(x, lower, upper, alpha=0.4, linewidth=0, label=f"bounds, {title}")
    if trial.points:
        axes.vlines(*_brackets(trial.points), color="k", label="bounds, shapes left out of the fit")
        predicted = np.multiply(trial.residuals["best"].factors, trial.points[0].scale)
        axes.plot(_brackets(trial.points)[0], predicted, "ko", mfc="none", label="fit's prediction")
    x = _brackets(calibration.points)[0]
    order = np.argsort(x)
    paper = np.multiply(calibration.residuals["paper"].factors, calibration.points[0].scale)
    axes.plot(x[order], paper[order], "--", color=RED, label="wedge with the L* of Huang et al.")
    plain_log_axis(axes, "x")
    axes.legend()
    return figure


def _brackets(shapes: Sequence[Panel]) -> NDArray[np.float64]:
    return np.array([(s.length_ratio, s.lower * s.scale, s.upper * s.scale) for s in shapes]).T
