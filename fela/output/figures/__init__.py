"""This package draws the views of a result with PyVista, and holds what flat figures share."""
