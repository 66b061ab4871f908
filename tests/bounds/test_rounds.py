"""The plan of a long run, on a clock and a refinement that only count."""

from types import SimpleNamespace

from fela.analysis import rounds
from fela.refine.convergence import Convergence
from fela.refine.settings import RefinementSettings


def test_a_long_run_proves_bounds_on_its_way(monkeypatch):
    """Rounds grow so fast that all of them together take less than three solves."""
    clock, solved = SimpleNamespace(now=0.0), []
    refinement = SimpleNamespace(
        problem=SimpleNamespace(dim=3),
        element=SimpleNamespace(side="kinematic"),
        mesh=SimpleNamespace(cells=range(300)),
        active_cells=300,
        iteration_seconds=0.0,
        zone=None,
        convergence=Convergence(3, "kinematic", RefinementSettings(), 1.0),
        settings=RefinementSettings(),
    )

    def work(growth=1.0, keep_moving=None):
        refinement.active_cells = round(growth * refinement.active_cells)
        refinement.mesh.cells = range(refinement.active_cells)
        clock.now += (seconds := 0.5 * (refinement.active_cells / 300) ** 1.7)
        return seconds

    refinement.improve = work
    monkeypatch.setattr(rounds, "working_time", lambda: clock.now)
    monkeypatch.setattr(rounds, "hold_a_core", lambda _: None)
    plan = rounds.Rounds(refinement, 0.0, lambda: 600 - clock.now, lambda growth: True)
    plan.begin(work(), is_moved=False)
    while plan.toward_the_limits():
        solved.append(work())
        plan.note_solve(solved[-1])
    assert len(solved) >= 3
    assert 0.01 * 600 < sum(solved[:-1]) < 0.1 * 600
    assert 400 < clock.now < 600
