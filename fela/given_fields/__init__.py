"""Models whose pore pressure or cohesion comes from seepage, a table of points or a function."""
