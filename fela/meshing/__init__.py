"""This package has the meshing that all structures share: triangles, extrusions and sweeps."""
