"""The meshing that all structures share."""
