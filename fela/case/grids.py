"""This module reads the tables of points that a case's `[fields]` section names."""

from dataclasses import replace
from pathlib import Path

from analytic.notices import Notice
from analytic.site import Fields, Grid
from fela.tables import read_points


def with_tables_read(fields: Fields | None, folder: Path) -> tuple[Fields | None, list[Notice]]:
    """Return the fields with each table's path and checksum, and notes on how they were read.

    A table that has its checksum is not opened: a saved result holds the field itself.
    """
    notes = []
    for kind, grid in fields.given.items() if fields else ():
        if fields is None or not isinstance(grid, Grid):
            continue
        grid = replace(grid, file=(folder / grid.file).absolute())
        if grid.checksum is None:
            table = read_points(grid, kind)
            grid = replace(grid, checksum=table.checksum)
            notes += [note.located(grid.file.name, file=grid.file.name) for note in table.notes]
        fields = replace(fields, **{kind: grid})  # type: ignore[arg-type]
    return fields, notes
