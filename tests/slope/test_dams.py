"""Water beside ground that falls both ways, and the choice of a face."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

import analytic
from analytic.site import Circle, Slope, Water
from analytic.site.polyline import elevation_at
from analytic.slope.blocks import block_factor
from analytic.slope.section import sections
from analytic.slope.segments import SegmentIntegrator

DAM = ((0, 0), (65.5, 21.3), (72.8, 21.3), (124.4, 0))
PHREATIC = ((52.6, 17.1), (124.4, 0))
DIKES = ((0, 0), (20, 10), (40, 0), (60, 10), (80, 0))


def mirror(line):
    return tuple((-x, y) for x, y in line)


@pytest.mark.parametrize("turn", [tuple, mirror])
def test_a_pond_stays_on_its_side_of_a_dam(site, turn):
    dam = site(13.8, 37, 18.2, surface=turn(DAM), phreatic=turn(PHREATIC), pond_depth=4.2)
    downstream = "right" if turn is tuple else "left"
    no_pond = replace(dam, slope=replace(dam.slope, pond_depth=None, face=downstream))
    found = analytic.bishop(dam)
    assert found.safety_factor == pytest.approx(1.90, rel=0.015)
    assert found.safety_factor == pytest.approx(analytic.bishop(no_pond).safety_factor, rel=1e-3)
    assert (found.notes[0].code, found.notes[0].values["level"]) == ("pond-kept-out", None)


@pytest.mark.parametrize(
    ("water", "free", "line"),
    [
        ({}, [8, 8, 8], [8, 8, 8]),
        ({"table": 9}, [8, 8, 8], [8, 8, 8]),
        ({"phreatic": ((16, 8), (40, 0))}, [8, -inf, -inf], [8, 0, 0]),
        ({"phreatic": ((56, 8), (80, 0))}, [8, 8, -inf], [8, 8, 0]),
        ({"phreatic": ((16, 8), (36, 3), (56, 3), (78, 1))}, [8, 3, 1], [8, 3, 1]),
        ({"phreatic": ((16, 8), (36, 3)), "drawdown": 6}, [2, 3, 3], [8, 3, 3]),
        ({"phreatic": ((0, 0), (16, 8), (40, 0))}, [8, -inf, -inf], [8, 0, 0]),
        ({"phreatic": ((16, 7), (40, 0))}, [8, -inf, -inf], [8, 0, 0]),
        ({"phreatic": ((0, 0), (24, 8), (56, 8), (80, 0))}, [-inf, 8, -inf], [0, 8, 0]),
    ],
)
def test_each_hollow_gets_its_own_water(site, water, free, line):
    case = site(surface=DIKES, pond_depth=2, **water)
    found = case.slope.water(case.water)
    assert [found.level_at(x) for x in (-5, 40, 85)] == free
    assert [elevation_at(found.line, x) for x in (-5, 40, 85)] == line
    assert found.notes


@pytest.mark.parametrize(("line", "inland"), [(((12, 6), (40, 1)), 1), (((0, 0), (40, 4)), 6)])
def test_a_line_that_falls_away_from_a_pond_is_kept(line, inland):
    water = Slope(surface=((0, 0), (20, 10)), pond_depth=4, phreatic=line).water(None)
    assert [elevation_at(water.line, x) for x in (5, 50)] == [6, inland]
    assert bool(water.notes) == (inland == 6)


def test_without_a_pond_a_water_table_puts_no_free_water():
    assert Slope(surface=DIKES).water(Water(depth=1)).levels == (-inf,)


WALLED = ((0, 0), (0, 4), (6, 10), (8, 10), (18, 0))


def walled_dam(site, **more):
    """A pond of 8 m against a vertical face and a slope, and tail water of 2 m."""
    return site(30, 0, surface=WALLED, pond_depth=2, phreatic=((4, 8), (16, 2)), **more)


def test_a_circle_under_both_waters_against_their_moments_by_hand(site):
    centre, radius = (12, 16), 25
    half = np.sqrt(radius**2 - 16**2)
    surface = [(12 - half, 0), *WALLED, (12 + half, 0)]
    moment = 0.0
    for (x0, y0), (x1, y1) in zip(surface, surface[1:], strict=False):
        share = (np.arange(4000) + 0.5) / 4000
        x, y = x0 + (x1 - x0) * share, y0 + (y1 - y0) * share
        water = 9.81 * np.maximum(np.where(x < 7, 8, 2) - y, 0)
        soil = 20 * (y - 16 + np.sqrt(radius**2 - (x - 12) ** 2))
        moment += np.mean((water + soil) * (x1 - x0) * (12 - x) + water * (y1 - y0) * (16 - y))
    by_hand = 30 * radius**2 * 2 * np.arcsin(half / radius) / moment
    case = walled_dam(site, circle=Circle(centre=centre, radius=radius), face="right")
    for method in analytic.bishop, analytic.fellenius:
        assert method(case, slices=400).safety_factor == pytest.approx(by_hand, rel=1e-3)


def test_blocks_under_both_waters_against_their_work_by_hand(site):
    """The dam slides on a level base between two wedges at 45°, which rise and sink alike."""
    (section,) = sections(walled_dam(site, face="right"))
    nodes = section.from_case(((-4, 0), (-2, -2), (20, -2), (22, 0)))[None]
    ends = np.interp(nodes.real[:, [0, -1]], section.ground.real, section.distance)
    with np.errstate(all="ignore"):
        factor = block_factor(SegmentIntegrator(section), nodes, ends, np.empty((1, 0)))
    work = 9.81 * ((8**2 - 2**2) / 2 + (8 - 2) * 2)
    assert factor[0] == pytest.approx(30 * (22 + 2 * (4 + 2)) / work, rel=1e-5)


def test_a_face_is_analysed_and_shaken_alone(site):
    left, right, both = (
        analytic.bishop(site(13.8, 37, 18.2, surface=DAM, seismic=0.1, face=face))
        for face in ("left", "right", None)
    )
    alone = analytic.bishop(site(13.8, 37, 18.2, surface=DAM[:2], seismic=0.1))
    assert left.safety_factor == pytest.approx(alone.safety_factor, rel=0.01)
    assert both.safety_factor == right.safety_factor < 0.9 * left.safety_factor
    assert (left.notes[0].code, left.notes[0].values) == ("one-face-analysed", {"face": "left"})


def test_a_face_that_the_slope_lacks_is_refused(site):
    with pytest.raises(analytic.InputError, match="falls only to the left"):
        site(face="right")
