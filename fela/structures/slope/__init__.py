"""The model of a slope."""
