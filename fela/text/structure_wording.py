"""A result's `structure` in words, for the terminal and the report."""

from collections.abc import Mapping
from typing import Any

STILL = 0.02
"""Of the mechanism's typical speed."""


def structure_lines(structure: Mapping[str, Any] | None) -> dict[str, str]:
    """A line of text for each part, by its name."""
    if not structure:
        return {}
    lines = {}
    if moments := structure["moments"]:
        moment, depth = max(zip(map(abs, moments["moment"]), moments["depth"], strict=True))
        lines["largest moment"] = f"{figure(moment)} kNm/m, at a depth of {depth:.3g} m"
    if (hinges := structure["hinges"]) is not None:
        depths = ", ".join(f"{hinge['depth']:.3g} m" for hinge in hinges)
        lines["hinges"] = f"at {depths}" if hinges else "none"
    for support in structure["supports"]:
        force, capacity, way = (support[key] for key in ("force", "capacity", "mechanism"))
        limit = "no limit" if capacity is None else f"capacity {figure(capacity)} kN/m"
        text = limit if force is None else f"{figure(force)} kN/m, {limit}"
        lines[support["name"]] = f"{text}; {way} in the mechanism" if way else text
    for body in structure["bodies"] or ():
        lines[f"body {body['name']!r}"] = _motion(body["velocity"], body["spin"])
    return lines


def figure(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 2) + 0.0:.3g}"


def _motion(velocity: list[float], spin: list[float]) -> str:
    ways = {
        "moves sideways": max(map(abs, velocity[:-1])) > STILL,
        "sinks": velocity[-1] < -STILL,
        "rises": velocity[-1] > STILL,
        "turns": max(map(abs, spin)) > STILL / 10,
    }
    return ", ".join(way for way, does in ways.items() if does) or "stands still"
