from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pyvista as pv

import fela
from fela.output import plot


def test_a_wall_is_drawn_with_its_supports_hinges_and_moments(monkeypatch):
    monkeypatch.setattr("fela.output.figures.solids.MAX_PARTS", 2)
    monkeypatch.setattr("fela.output.figures.smoothing.STEPS", {2: 40})
    monkeypatch.setattr(pv, "OFF_SCREEN", True)
    case = fela.load_case(Path(fela.__file__).parent / "case/examples/strutted-wall.toml")
    pit = replace(case.site.excavation, wall=replace(case.site.excavation.wall, plastic_moment=60))
    result = fela.bounds(replace(case.site, excavation=pit), elements=30, steps=0)
    assert result.structure["hinges"]
    for view, words in ("yield", "kNm/m"), ("deformed", "at rest"):
        with closing(plot(result, view, show=False, size=(420, 300))) as plotter:
            texts = [own.input for own in plotter.actors.values() if isinstance(own, pv.Text)]
        assert {"wall", "hinge"} <= set(texts) and words in "".join(texts)
        assert any(text.startswith("support") for text in texts)
