"""`Result.save`: the folder of a result, with its fields for ParaView."""

from os import PathLike
from pathlib import Path

from fela.output.export.vtu import write_vtu
from fela.result import Result
from fela.result.saved.folder import open_folder


def save(result: Result, folder: str | PathLike[str], overwrite: bool) -> Result:
    with open_folder(Path(folder), result, overwrite=overwrite, may_join=True) as opened:
        held = opened.save(result)
        write_vtu(held, folder)
    return held
