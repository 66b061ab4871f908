"""Unconfined flow through drains and cores, against closed forms and the laws of the flow."""

from dataclasses import replace

import numpy as np
import pytest

import fela
from analytic.notices import codes_of
from validation.seepage.problems import kozeny

SOIL = {"unit_weight": 20, "cohesion": 5, "friction_angle": 30}
K, HEAD = 1e-6, 8.0
OUTLINES = {
    "toe": [[20, 0], [29, 4.5], [38, 0]],
    "blanket": [[24, 0], [24, 0.6], [38, 0.6], [38, 0]],
    "chimney": [[20, 0], [20, 8.5], [21, 8.5], [21, 0.6], [38, 0.6], [38, 0]],
    "core": [[17, 0], [18.5, 8.05], [19.5, 8.05], [21, 0]],
    "upright core": [[18, 0], [18, 8.05], [20, 8.05], [20, 0]],
}


def dam(zone, permeability, elements=1500, fill=K, tail_water=0.0):
    slope = {
        "surface": [[0, 0], [18, 9], [20, 9], [38, 0]],
        "base_depth": 9,
        "pond_depth": [9 - HEAD, 9 - tail_water],
        "zones": [{**SOIL, "permeability": permeability, "outline": OUTLINES[zone]}],
    }
    layers = [{**SOIL, "bottom": 9, "permeability": fill}]
    return fela.case_from_dict(
        {"slope": slope, "layers": layers, "seepage": {"elements": elements}}
    )


def grid_flow(folder, points, permeabilities, heads, elements):
    """`points` is (columns + 1, rows + 1, 2), and each column of cells has a permeability."""
    numbers = np.arange(points[..., 0].size).reshape(points.shape[:2])
    quads = np.stack([numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]], -1)
    lines = ["*NODE", *(f"{n}, {x}, {z}" for n, (x, z) in enumerate(points.reshape(-1, 2), 1))]
    for column, cells in enumerate(quads):
        lines.append(f"*ELEMENT, TYPE=CPE4, ELSET=c{column}")
        lines += [", ".join(map(str, [cell[0] + 1, *cell + 1])) for cell in cells]
    for name, side in ("upstream", numbers[0]), ("downstream", numbers[-1]):
        lines += [f"*NSET, NSET={name}", *map(str, side + 1)]
    (folder / "dam.inp").write_text("\n".join(lines), "utf-8")
    mesh = {
        "file": str(folder / "dam.inp"),
        "soils": [
            {**SOIL, "group": f"c{n}", "permeability": k} for n, k in enumerate(permeabilities)
        ],
        "heads": [{"group": group, "level": level} for group, level in heads.items()],
    }
    return fela.solve_seepage(
        fela.case_from_dict({"mesh": mesh, "seepage": {"elements": elements}})
    )


def test_a_rock_toe_drains_the_fill():
    flow = fela.solve_seepage(dam("toe", 500 * K, 3000))
    assert flow.discharge == pytest.approx(3.9e-6, rel=0.02)
    # Dupuit's parabola gives the depth of the water in the drain, 8 m from its outlet. That is
    # only a cell or two, so it is judged as a share of the dam's head.
    depth = flow.pore_pressure.at(np.array([[30.0, 0.0]]))[0] / 9.81
    assert depth == pytest.approx(np.sqrt(2 * flow.discharge * 8 / (500 * K)), abs=0.015 * HEAD)


def test_kozenys_dam_on_a_blanket_drain():
    case = kozeny(contrast=1e6)
    coarse = replace(case.mesh, seepage=replace(case.mesh.seepage, elements=3000))
    assert fela.solve_seepage(replace(case, mesh=coarse)).discharge == pytest.approx(2, rel=0.01)


def test_a_core_that_ends_just_above_the_pond_is_not_overtopped():
    """The shells lose no head, so the core is Charny's dam."""
    flow = fela.solve_seepage(dam("upright core", 1e-6 * K))
    assert flow.discharge == pytest.approx(1e-6 * K * HEAD**2 / (2 * 2), rel=0.01)


@pytest.mark.parametrize("ratios", [(1, 10, 1), (1, 1, 1e6), (1e6, 1, 1e3), (1, 1e6, 1)])
def test_upright_zones_have_charnys_discharge(ratios, tmp_path):
    """Charny's proof holds zone by zone, so their resistances L/k add up."""
    x, permeabilities = [0, 4, 6, 12], K * np.array(ratios)
    points = np.stack(np.meshgrid(x, np.linspace(0, 9, 4), indexing="ij"), axis=-1)
    heads = {"upstream": HEAD, "downstream": 1}
    flow = grid_flow(tmp_path, points, permeabilities.tolist(), heads, 1000)
    exact = (HEAD**2 - 1) / (2 * (np.diff(x) / permeabilities).sum())
    assert flow.discharge == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_any_zoned_dam_conserves_water_and_obeys_the_maximum_principle(seed):
    random = np.random.default_rng(seed)
    zone, ratio = list(OUTLINES)[seed % 4], 10 ** (random.uniform(1, 6) * (-1) ** (seed // 4))
    fill, tail_water = [K * random.choice([1.0, 9.0]), K], random.choice([0.0, 1.3])
    flow = fela.solve_seepage(dam(zone, K * ratio, 600, fill, float(tail_water)))
    from_pond = flow.state.inflow[flow.conditions[0] > HEAD - 1e-6].sum()
    assert from_pond == pytest.approx(flow.discharge, rel=1e-4)
    assert flow.state.imbalance < 1e-4 * flow.discharge
    wet_heads = flow.heads[flow.state.pressure > 0]
    assert tail_water - 0.01 <= wet_heads.min() and wet_heads.max() <= HEAD + 0.01


def test_a_discharge_that_still_changes_says_so():
    (warning,) = fela.solve_seepage(dam("toe", 500 * K, 400)).pore_pressure_warnings
    assert warning.code == "seepage-unconverged"


def test_a_flow_that_breaks_a_law_says_so():
    flow = fela.solve_seepage(dam("toe", 0.1 * K, 300))
    assert not {"seepage-unbalanced", "seepage-head-too-high"} & set(codes_of(flow.warnings))
    leaking = replace(flow, state=replace(flow.state, imbalance=0.1 * flow.discharge))
    assert "seepage-unbalanced" in codes_of(leaking.pore_pressure_warnings)
    raised = replace(flow, state=replace(flow.state, pressure=1.1 * flow.state.pressure))
    (warning,) = (w for w in raised.pore_pressure_warnings if w.code == "seepage-head-too-high")
    assert warning.values["excess"] == pytest.approx(0.8, abs=0.005)
