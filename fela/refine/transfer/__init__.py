"""This package maps a refined mesh onto a similar model, so that its refinement is not lost.

It matches the corners of the two bodies, stretches the mesh between them, and labels it anew.
No bound rests on it: the certificates and the audit check the result like any other mesh.
"""

from fela.refine.transfer.corners import MismatchError
from fela.refine.transfer.transfer import Transfer, check_fits

__all__ = ["MismatchError", "Transfer", "check_fits"]
