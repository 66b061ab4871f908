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
    walls = (
        {"": ", right wall", "left_": ", left wall"} if "left_moments" in structure else {"": ""}
    )
    for prefix, wall in walls.items():
        if moments := structure[f"{prefix}moments"]:
            moment, depth = max(zip(map(abs, moments["moment"]), moments["depth"], strict=True))
            text = f"{format_force(moment)} kNm/m, at a depth of {depth:.3g} m"
            lines[f"largest moment{wall}"] = text
        if (hinges := structure[f"{prefix}hinges"]) is not None:
            depths = ", ".join(f"{hinge['depth']:.3g} m" for hinge in hinges)
            lines[f"hinges{wall}"] = f"at {depths}" if hinges else "none"
    for support in structure["supports"]:
        force, capacity, mode = (support[key] for key in ("force", "capacity", "mechanism"))
        limit = "no limit" if capacity is None else f"capacity {format_force(capacity)} kN/m"
        text = limit if force is None else f"{format_force(force)} kN/m, {limit}"
        lines[support["name"]] = f"{text}; {mode} in the mechanism" if mode else text
    motions = {body["name"]: body for body in structure["bodies"] or ()}
    for load in structure.get("rigid_loads", ()):
        text = _rigid_load(load["force"], motions.pop(load["name"], None))
        image = load["mirror_of"]
        lines[load["name"]] = f"the mirror image of {image}" if image else text
    for name, body in motions.items():
        lines[f"body {name!r}"] = _motion(body["velocity"], body["spin"])
    return lines


def format_force(value: float) -> str:
    """Format a force or a moment to three digits, or as a whole number from 100 up."""
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 2) + 0.0:.3g}"


def _rigid_load(force: list[float] | None, body: Mapping[str, Any] | None) -> str:
    """Say what a track or a mat puts on the ground, and which way it moves."""
    parts = []
    if force:
        parts.append(f"bears {format_force(-force[-1])} {'kN/m' if len(force) == 2 else 'kN'}")
    if body:
        *slides, rise = body["velocity"]
        spin = body["spin"]
        # The side +x dips under a clockwise spin in plane strain, or a positive one about y.
        dips = [-spin[0]] if len(spin) == 1 else [spin[1], -spin[0]]
        modes = ["sinks" if rise < 0 else "rises"] if abs(rise) > MIN_SPEED else []
        modes += _toward("slides", slides, MIN_SPEED) + _toward("tilts", dips, MIN_SPEED / 10)
        modes += ["turns in plan"] if len(spin) == 3 and abs(spin[2]) > MIN_SPEED / 10 else []
        parts.append(f"in the mechanism it {', '.join(modes) or 'stands still'}")
    return "; ".join(parts)


def _toward(verb: str, rates: list[float], least: float) -> list[str]:
    """Return the verb with the horizontal directions whose rate passes `least`, if any does."""
    sides = [
        f"{'+' if rate > 0 else '-'}{axis}"
        for axis, rate in zip("xy", rates, strict=False)
        if abs(rate) > least
    ]
    return [f"{verb} toward {' and '.join(sides)}"] if sides else []


def _motion(velocity: list[float], spin: list[float]) -> str:
    modes = {
        "moves sideways": max(map(abs, velocity[:-1])) > MIN_SPEED,
        "sinks": velocity[-1] < -MIN_SPEED,
        "rises": velocity[-1] > MIN_SPEED,
        "turns": max(map(abs, spin)) > MIN_SPEED / 10,
    }
    return ", ".join(mode for mode, does in modes.items() if does) or "stands still"
