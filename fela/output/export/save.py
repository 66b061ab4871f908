"""This module implements `Result.save`, which also writes the fields for ParaView."""

from os import PathLike
from pathlib import Path

from fela.output.export.vtu import write_vtu
from fela.result import Result
from fela.storage import open_folder


def save_result(result: Result, folder: str | PathLike[str], overwrite: bool) -> Result:
    """Save a result and its VTU files in a folder, and return the result that the folder holds."""
    with open_folder(Path(folder), result, overwrite=overwrite, may_join=True) as opened:
        held = opened.save(result)
        write_vtu(held, folder)
    return held
