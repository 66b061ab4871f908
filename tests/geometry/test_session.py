from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from analytic.site import Footing, Layer, Site
from fela.errors import AnalysisError
from fela.geometry import build_model
from fela.system import gmsh_library

SITE = Site(
    layers=[Layer(bottom=9, unit_weight=18, cohesion=10, friction_angle=20)],
    footing=Footing(width=1),
)


def test_threads_get_the_same_mesh_in_silence(capfd):
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(build_model, [SITE] * 3)
    assert all(np.array_equal(first.mesh.corners, other.mesh.corners) for other in others)
    assert capfd.readouterr() == ("", "")


def test_a_missing_library_names_the_packages(monkeypatch):
    def fail(name):
        raise OSError("libGLU.so.1: cannot open shared object file")

    monkeypatch.setattr(gmsh_library, "import_module", fail)
    with pytest.raises(AnalysisError, match=r"(?s)libGLU\.so\.1.*libglu1-mesa"):
        build_model(SITE)


def test_the_callers_own_gmsh_model_survives():
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("mine")
        with pytest.raises(AnalysisError, match="finalize"):
            build_model(SITE)
        assert gmsh.model.getCurrent() == "mine"
    finally:
        gmsh.finalize()
