"""This package holds the lower- and upper-bound elements, of any degree, in 2D and 3D.

`lower` and `upper` each fill a `Scheme`, and `Discretisation` turns that into a conic program.
"""
