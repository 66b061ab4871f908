"""This package exports the stress and velocity fields as arrays, PyVista grids and VTU files."""
