"""Whatever takes a case also takes the path of its file, a result, or the folder of one."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analytic.site import Site
from fela.case import Case, load_case
from fela.errors import InputError

if TYPE_CHECKING:
    from fela.result import Result


def saved_folder(source: object) -> Path | None:
    """The folder, if `source` is the path of a saved result or of its result.json."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(source)
    return path.parent if path.name == "result.json" else path if os.path.isdir(path) else None


def opened(source: Any) -> Any:
    """The `Case` or the `Result` at a path. Anything else comes back as it is."""
    if folder := saved_folder(source):
        from fela.storage.loading import load_result  # it is slow to import

        return load_result(folder)
    return load_case(source) if isinstance(source, str | os.PathLike) else source


def is_result(source: object) -> bool:
    return hasattr(source, "certified") and hasattr(source, "case")


def as_case(source: Any) -> Case:
    source = opened(source)
    if isinstance(source, Site):
        return Case(site=source)
    if is_result(source) and (source := source.case) is None:
        raise InputError("this result is of a bare model, and has no case")
    if not isinstance(source, Case):
        raise InputError(
            f"expected a case, a site or a file, or a saved result, not {type(source).__name__}"
        )
    return source


def as_result(source: Any) -> "Result":
    if isinstance(source, str | os.PathLike):
        from fela.storage.loading import load_result

        if os.path.isfile(source) and not saved_folder(source):
            raise InputError(f"{source}: not a saved result; `fela bounds` makes one from a case")
        source = load_result(saved_folder(source) or source)
    if not is_result(source):
        raise InputError(f"result: expected a result or its folder, not {type(source).__name__}")
    result: Result = source
    return result


def stem_of(path: str | os.PathLike[str]) -> str:
    """What to name things after: `sand`, for sand.toml, sand.fela and sand.fela/result.json."""
    folder = saved_folder(path)
    return (folder.resolve() if folder else Path(path)).stem
