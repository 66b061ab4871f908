"""This package checks that a model is the problem that its case describes.

The certificates prove bounds for a model, and the audit ties the model to the case. It follows the
manual, and shares no code with the meshing or the mesh readers, so that one mistake cannot be made
twice. Here "given" means what the case gives, and "stated" what the model says.
"""

from fela.audit.check import check_model, truncation_of
from fela.audit.members import same
from fela.audit.symmetry import declared_planes
