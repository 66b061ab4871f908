"""This package replaces a mesh by a coarser one with exactly the same regions and boundaries."""

from fela.usermesh.coarsen.coarser import coarsened_model

__all__ = ["coarsened_model"]
