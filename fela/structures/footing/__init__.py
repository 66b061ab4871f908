"""The model of a footing."""
