"""This package reads an Abaqus input file: its placed parts, with their sets and surfaces."""

from fela.usermesh.formats.abaqus.deck import read_abaqus

__all__ = ["read_abaqus"]
