"""A calibration fits the equivalent length L* of a simplified method to the bounds."""

from fela.studies.calibration.calibration import RATIOS, calibrate
