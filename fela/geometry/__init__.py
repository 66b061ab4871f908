"""This package turns a case into its first meshed model."""

from fela.geometry.build import build_model, half_space_model, shaken_faces, site_notes
