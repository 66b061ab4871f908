"""This package has the built-in structures. Each has a folder, and a line in `table.py`.

The folder gives the structure's model, notices and outline, as `kind.py` describes.
"""
