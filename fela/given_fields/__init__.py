"""This package puts seepage, and the user's fields of pore pressure or cohesion, into a model."""
