from math import inf

import pytest


@pytest.fixture(autouse=True, scope="session")
def plain_loops():
    """Unrolled kernels compile anew for each size of block, which small meshes never repay."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fela.solver.compiled.MIN_REPEATS", inf)
        yield
