"""The log spiral and the blocks."""

import math

import numpy as np
import pytest

import analytic
from analytic.slope.blocks import block_factor
from analytic.slope.section import sections
from analytic.slope.segments import SegmentIntegrator


@pytest.mark.parametrize(
    ("angle", "friction", "number"),
    [(90, 0, 3.831), (90, 30, 6.687), (70, 20, 8.299), (45, 20, 16.161)],
)
def test_stability_numbers_of_the_spiral(site, angle, friction, number):
    result = analytic.log_spiral(site(200 / number, friction, angle=angle))
    assert result.safety_factor == pytest.approx(1, abs=2e-4)
    assert result.upper_bound


def test_the_spiral_opens_at_each_layers_own_angle(site):
    case = site(layers=[(4, 18, 5, 33), (100, 20, 22, 10)], angle=40, table=6, load=10)
    result = analytic.log_spiral(case)
    points = np.array(result.surface) @ [1, 1j]
    turns = np.diff(np.log(points - complex(*result.pole)))
    angles = np.degrees(np.arctan(-turns.real / turns.imag * result.safety_factor))
    assert angles[points[1:].imag < 6] == pytest.approx(10, abs=1e-3)
    assert angles[points[:-1].imag > 6] == pytest.approx(33, abs=1e-3)


@pytest.mark.parametrize("method", [analytic.log_spiral, analytic.blocks_inclined])
def test_sand_is_bounded_from_above_and_closely(site, method):
    assert 1 <= method(site(0, 30, angle=30)).safety_factor < 1.001


def test_blocks_in_a_vertical_cut_give_coulombs_wedge(site):
    assert analytic.blocks_vertical(site(50, 0, angle=90)).safety_factor == pytest.approx(1, 1e-4)


@pytest.mark.parametrize("water", [{"ru": 0.3}, {"table": 4}, {"pond_depth": 2, "drawdown": 5}])
def test_blocks_on_one_plane_move_as_the_wedge_of_the_slices(site, water):
    layers = [(3, 17, 8, 25), (100, 21, 14, 25)]
    case = site(layers=layers, slip_surface=[(0, 0), (25, 10)], seismic=0.1, load=20, **water)
    section = sections(case)[0]
    nodes = np.linspace(0, 25 + 10j, 5)[None]
    ends = np.interp([[0, 25]], section.ground.real, section.distance)
    with np.errstate(all="ignore"):
        factor = block_factor(
            SegmentIntegrator(section), nodes, ends, np.array([[-0.1, -0.05, 0.02]])
        )
    assert factor[0] == pytest.approx(analytic.janbu(case, slices=2000).safety_factor, rel=1e-5)


def test_the_reported_blocks_balance_when_rebuilt_from_their_corners(site):
    case = site(angle=45, seismic=0.1)
    result = analytic.blocks_inclined(case)
    assert result.safety_factor < analytic.blocks_vertical(case).safety_factor
    feet = np.array(result.surface) @ [1, 1j]
    tops = np.r_[feet[0], [complex(*top) for _, top in result.interfaces], feet[-1]]
    friction = math.atan(math.tan(math.radians(25)) / result.safety_factor)
    cohesion = 10 / result.safety_factor * math.cos(friction)
    velocity, work, dissipation = None, 0, 0
    for i in range(len(feet) - 1):
        heading = -np.exp(1j * (np.angle(feet[i + 1] - feet[i]) - friction))
        speed = 1
        if velocity is not None:
            options = []
            for turn in np.pi + friction, -friction:
                jump = np.exp(1j * (np.angle(tops[i] - feet[i]) + turn))
                matrix = [[heading.real, -jump.real], [heading.imag, -jump.imag]]
                options.append(np.linalg.solve(matrix, [velocity.real, velocity.imag]))
            speed, slip = next(pair for pair in options if pair.min() > -1e-9)
            dissipation += cohesion * slip * abs(tops[i] - feet[i])
        velocity = speed * heading
        corners = [c for c in (10 + 10j, 0j) if tops[i].real < c.real < tops[i + 1].real]
        outline = np.array([feet[i], feet[i + 1], tops[i + 1], *corners, tops[i]])
        area = (outline.conj() * np.roll(outline, -1)).imag.sum() / 2
        work -= 20 * area * (velocity.imag + 0.1 * velocity.real)
        dissipation += cohesion * speed * abs(feet[i + 1] - feet[i])
    assert dissipation <= work < dissipation * (1 + 1e-5)


def test_a_finite_width_is_not_bounded(site):
    result = analytic.log_spiral(site(width=20))
    assert not result.upper_bound
    assert result.warnings[0].code == "slope-ends-left-out"
