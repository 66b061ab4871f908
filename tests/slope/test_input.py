"""Bad input, and the command."""

import json

import pytest

import analytic
from analytic.site import Circle
from fela.cli import main

CASE = """
[slope]
surface = [[0, 60], [60, 60], [140, 20], [180, 20]]
circle = { centre = [120, 90], radius = 80 }

[[layers]]
bottom = 100
unit_weight = 20
cohesion = 100
friction_angle = 20
"""


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"angle": 95}, "angle must be at most 90"),
        ({"angle": None}, "give height and angle"),
        ({"surface": [(0, 0), (5, 5)], "height": 5}, "not both"),
        ({"surface": [(0, 0), (5, 5), (3, 8), (9, 9)]}, "surface turns back"),
        ({"surface": [(0, 1), (5, 1)]}, "surface is level"),
        ({"surface": [(0, 0), (5,)]}, "surface point 2 must be a pair"),
        ({"slip_surface": [(0, 0), (0, 5)]}, "slip_surface is vertical"),
        ({"base_depth": 8}, "base_depth .* above the lowest ground"),
        ({"drawdown": 2}, "drawdown needs pond_depth"),
        ({"ru": 0.2, "table": 3}, "ru cannot be combined"),
        ({"circle": Circle(centre=(0, 9), radius=9), "slip_surface": [(0, 0), (9, 9)]}, "not both"),
    ],
)
def test_an_impossible_slope_names_its_field(site, fields, message):
    with pytest.raises(analytic.InputError, match=message):
        site(**fields)


@pytest.mark.parametrize("option", [{"slices": 1}, {"slices": 20.5}, {"search": "spiral"}])
def test_a_bad_option_is_named(site, option):
    with pytest.raises(analytic.InputError, match=next(iter(option))):
        analytic.spencer(site(), **option)


def test_the_command_shows_the_codes_on_request(tmp_path, capsys):
    path = tmp_path / "case.toml"
    path.write_text(CASE)
    command = ["analytic", str(path), "--method", "bishop", "--slices", "100"]
    assert main(command) == 0
    assert "GB 50007" not in capsys.readouterr().out
    assert main([*command, "--codes"]) == 0
    assert "GB 50007-2002" in capsys.readouterr().out
    assert main([*command, "--codes", "--json"]) == 0
    bishop = json.loads(capsys.readouterr().out)["methods"]["bishop"]
    assert bishop["safety_factor"] == pytest.approx(2.080, rel=0.005)
    assert [(row["edition"], row["high"]) for row in bishop["required_factors"]] == [
        (2002, 1.2),
        (1997, 1.2),
        (1997, 1.25),
        (1999, 1.3),
    ]
