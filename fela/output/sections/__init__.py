"""This package draws the flat figures, with Matplotlib: sections, plans and sketches."""
