"""This package judges the simplified methods against the bounds."""
