"""Read tables as engineers save them: from the file to cells, columns, numbers and layers."""

from fela.tables.ground import Ground, read_ground

__all__ = ["Ground", "read_ground"]
