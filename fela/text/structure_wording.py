"""This module puts a result's `structure` into words, for the terminal and the report."""

from collections.abc import Mapping
from typing import Any

MIN_SPEED = 0.02
"""A body stands still if it is slower than this share of the mechanism's typical speed."""


def structure_lines(structure: Mapping[str, Any] | None) -> dict[str, str]:
    """Return a line of text for each member and body, by its name."""
    if not structure:
        return {}
    lines = {}
    if moments := structure["moments"]:
        moment, depth = max(zip(map(abs, moments["moment"]), moments["depth"], strict=True))
        lines["largest moment"] = f"{format_force(moment)} kNm/m, at a depth of {depth:.3g} m"
    if (hinges := structure["hinges"]) is not None:
        depths = ", ".join(f"{hinge['depth']:.3g} m" for hinge in hinges)
        lines["hinges"] = f"at {depths}" if hinges else "none"
    for support in structure["supports"]:
        force, capacity, mode = (support[key] for key in ("force", "capacity", "mechanism"))
        limit = "no limit" if capacity is None else f"capacity {format_force(capacity)} kN/m"
        text = limit if force is None else f"{format_force(force)} kN/m, {limit}"
        lines[support["name"]] = f"{text}; {mode} in the mechanism" if mode else text
    for body in structure["bodies"] or ():
        lines[f"body {body['name']!r}"] = _motion(body["velocity"], body["spin"])
    return lines


def format_force(value: float) -> str:
    """Format a force or a moment to three digits, or as a whole number from 100 up."""
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 2) + 0.0:.3g}"


def _motion(velocity: list[float], spin: list[float]) -> str:
    modes = {
        "moves sideways": max(map(abs, velocity[:-1])) > MIN_SPEED,
        "sinks": velocity[-1] < -MIN_SPEED,
        "rises": velocity[-1] > MIN_SPEED,
        "turns": max(map(abs, spin)) > MIN_SPEED / 10,
    }
    return ", ".join(mode for mode, does in modes.items() if does) or "stands still"
