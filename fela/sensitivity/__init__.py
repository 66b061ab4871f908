"""This package differentiates a result by its inputs, from its two fields and with no solve.

At collapse a mechanism dissipates what its loads supply, D − W = 0. The best mechanism changes with
an input θ only to second order, so the result moves by ∂(D − W)/∂θ with the velocity held. The
part of ∂D/∂θ that comes from friction needs the normal stress, which the stress field supplies.
"""

from fela.sensitivity.derivatives import Derivatives, derivatives
from fela.sensitivity.names import Sensitivities
