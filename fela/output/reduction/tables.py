"""This module gives the tables of a strength reduction, as rows of text with the header first."""

from fela.elastoplastic import CRITERIA, Reduction

Table = list[tuple[str, ...]]


def criteria_rows(result: Reduction) -> Table:
    """Tabulate the F at which each criterion of failure was met."""
    rows = [
        (CRITERIA[name], "not met" if factor is None else f"{factor:.3f}")
        for name, factor in result.criteria.items()
    ]
    return [("criterion of failure", "F"), *rows] if result.curve else []


def soil_rows(result: Reduction) -> Table:
    """Tabulate each soil's elastic constants and dilation angle, and mark the defaults."""
    names = "youngs_modulus", "poisson_ratio", "dilation_angle"
    rows = [
        (soil["name"], *(f"{soil[n]:g}{' (default)' * (n in soil['defaults'])}" for n in names))
        for soil in result.soils
    ]
    return [("soil", "Young's modulus (kPa)", "Poisson's ratio", "dilation angle (°)"), *rows]


def mesh_rows(result: Reduction) -> Table:
    """Tabulate the F, the iterations and the time of each mesh."""
    rows = [
        (
            str(m["elements"]),
            f"{m['safety_factor']:.3f}",
            str(m["iterations"]),
            f"{m['seconds']:.1f}",
        )
        for m in result.meshes
    ]
    return [("elements", "F", "iterations", "time (s)"), *rows] if rows else []
