import json
import math
from dataclasses import replace

import pytest

import analytic
from analytic.notices import codes_of
from analytic.site import Trench
from analytic.trench.fit import Fit, load_fit
from analytic.trench.relation import PACKAGED
from fela.studies.calibration.family import UNIFORM_CLAY

FIT = Fit(
    name="trial",
    coefficients=((0.4, 0.1), (-0.1, 0.0), (0.2, 0.0)),
    length_ratios=(0.1, 1.0),
    width_ratios=(0.1, 0.4),
)


def warnings(site):
    return [
        w for w in analytic.equivalent_wedge(site, relation=FIT).warnings if "relation" in w.code
    ]


def test_beyond_its_range_a_fit_goes_on_as_a_power_law():
    assert FIT.ratio(4, 0.9) == pytest.approx(math.exp(0.4) * 0.4**0.1 * 4**-0.1)


def test_warns_outside_its_range_and_its_ground():
    assert not warnings(UNIFORM_CLAY)
    long = replace(UNIFORM_CLAY, trench=Trench(depth=20, length=40, width=1))
    assert codes_of(warnings(long)) == ["outside-relation-range"] * 2
    outside = {w.values["quantity"]: w.values["value"] for w in warnings(long)}
    assert outside == {"length_ratio": 2, "width_ratio": 0.025}
    sandy = replace(UNIFORM_CLAY, layers=[replace(UNIFORM_CLAY.layers[0], friction_angle=5)])
    (warning,) = warnings(sandy)
    assert (warning.code, warning.values["keys"]) == ("relation-fitted-without", ["friction_angle"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "format 2"),
        ({"coefficients": [[math.nan]]}, "finite"),
        ({"coefficients": [[1], [1, 2]]}, "one length"),
        ({"coefficients": 3}, "not a relation"),
        ({"length_ratios": [2, 1]}, "length_ratios"),
    ],
)
def test_damaged_file_is_refused(tmp_path, change, message):
    path = tmp_path / "relation.json"
    path.write_text(json.dumps(FIT.to_dict() | change))
    with pytest.raises(analytic.InputError, match=message):
        analytic.equivalent_wedge(UNIFORM_CLAY, relation=path)


def test_unknown_name_lists_the_known():
    with pytest.raises(analytic.InputError, match="paper, fela, fela-safe"):
        analytic.equivalent_wedge(UNIFORM_CLAY, relation="huang")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("}", "", "not valid JSON at line .* it is cut short"),
        ('"offset"', "offset", "not valid JSON at line .* double quotes"),
        ('"offset"', '"ofset"', "offset is missing"),
        ('"offset"', '"offset": 0, "offset"', "offset is given twice"),
        ('"length_ratios": [', '"length_ratios": [0.01,', "length_ratios must be a list of 2"),
        ('"offset"', '"relations": {}, "offset"', "give the relation.json beside it"),
    ],
)
def test_damage_is_named(tmp_path, old, new, message):
    (tmp_path / "fit.json").write_text(PACKAGED["fela"].read_text().replace(old, new))
    with pytest.raises(analytic.InputError, match=message):
        load_fit(tmp_path / "fit.json")
