"""The user's Matplotlib settings change no figure, and are left as they were."""

import ast
from pathlib import Path

import matplotlib.style
import pytest
from PIL import Image

import fela
from fela.output import design_chart
from fela.output.reports.charts import soil_profile
from fela.studies import Record

SETTINGS = {
    "savefig.bbox": "tight",
    "savefig.dpi": 37,
    "savefig.transparent": True,
    "figure.dpi": 50,
    "figure.autolayout": True,
    "figure.constrained_layout.w_pad": 0.5,
    "font.size": 22,
    "font.family": "serif",
    "text.usetex": True,
}
RECORDS = [
    Record(
        name=str(n),
        values={"trench.length": n},
        status="ok",
        quantity="safety-factor",
        lower=n,
        upper=n + 1,
        certified=True,
    )
    for n in (1, 2)
]


def chart(path):
    design_chart.chart(RECORDS, "trench.length", width=84, save=path)


def profile(path):
    clay = fela.Layer(bottom=20, unit_weight=18, su=30)
    soil_profile(fela.Site(layers=[clay], trench=fela.Trench(depth=5, width=1))).write_png(path)


@pytest.mark.parametrize(
    ("draw", "name", "pixels"),
    [(chart, "a.png", 1984), (chart, "a.pdf", None), (profile, "a.png", 1350)],
)
def test_a_figure_is_the_same_under_the_users_settings(tmp_path, draw, name, pixels):
    draw(path := tmp_path / name)
    plain = path.read_bytes()
    with matplotlib.style.context(["dark_background", "ggplot", SETTINGS]):
        before = matplotlib.rcParams.copy()
        draw(path)
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert path.read_bytes() == plain
    assert pixels is None or Image.open(path).width == pixels


def test_every_figure_is_built_in_the_default_style():
    sources = (path.read_text("utf-8") for path in Path(fela.__file__).parent.rglob("*.py"))
    builders = [
        ast.unparse(node)
        for source in sources
        if "StudyFigure(" in source
        for node in ast.parse(source).body
        if isinstance(node, ast.FunctionDef) and "StudyFigure(" in ast.unparse(node)
    ]
    assert builders and all(code.startswith("@default_style()") for code in builders)
