"""Davis's approximation reduces the strength of a soil whose flow is non-associated (ψ < φ).

Strength reduction by F multiplies c and tan φ by β/F, with β = cos φ·cos ψ/(1 − sin φ·sin ψ). In
the variants of Tschuchnigg, Schweiger and Sloan (2015), A takes the given φ and ψ, B reduces the
tangents of both by F, and C reduces that of φ alone.
"""

from math import atan, cos, radians, sin, sqrt, tan

from fela.model.physics import Soil


def divisor(soil: Soil, factor: float) -> float:
    """Return F/β, which divides c and tan φ at the safety factor F. It grows with F."""
    if soil.dilation_angle is None:
        return factor
    friction, dilation = radians(soil.friction_angle), radians(soil.dilation_angle)
    if soil.davis != "A":
        friction = atan(tan(friction) / factor)
        dilation = atan(tan(dilation) / factor) if soil.davis == "B" else min(dilation, friction)
    # As 1 − sin φ·sin ψ = cos φ·cos ψ + 2·sin²((φ − ψ)/2), which does not cancel near 90°.
    return factor * (1 + 2 * sin((friction - dilation) / 2) ** 2 / (cos(friction) * cos(dilation)))


def factor_for(soil: Soil, wanted: float) -> float:
    """Return the largest F whose `divisor` is at most `wanted`, or 0 if there is none."""
    if soil.dilation_angle is None or soil.davis == "A" or not 0 < wanted < float("inf"):
        return wanted / divisor(soil, 1.0)
    low, high = 1e-9 * wanted, wanted
    if divisor(soil, low) > wanted:
        return 0.0
    while high > low * (1 + 1e-12):
        middle = sqrt(low * high)
        low, high = (middle, high) if divisor(soil, middle) <= wanted else (low, middle)
    return low
