"""The model of a slurry trench."""
