"""Studies of many cases: sweeps, simplified methods against bounds, and their calibration."""

from fela.studies.calibration.calibration import Calibration, calibrate
from fela.studies.comparison.comparison import Comparison, compare
from fela.studies.comparison.verdict import Verdict, verdicts
from fela.studies.datasets.dataset import load_dataset
from fela.studies.method_fit.fit import fit
from fela.studies.method_fit.result import MethodFit
from fela.studies.sweeps.plan import Point, vary
from fela.studies.sweeps.record import Record
from fela.studies.sweeps.runner import Progress, sweep
from fela.studies.sweeps.saved import load_sweep

__all__ = [
    "Calibration",
    "Comparison",
    "MethodFit",
    "Point",
    "Progress",
    "Record",
    "Verdict",
    "calibrate",
    "compare",
    "fit",
    "load_dataset",
    "load_sweep",
    "sweep",
    "vary",
    "verdicts",
]
