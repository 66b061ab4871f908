"""This module writes result.json, and the files of plain arrays that it names.

Those files are named by their content and written first, and result.json is replaced last, in one
move. Whenever the process dies, the folder holds one whole result.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from fela.errors import AnalysisError, InputError, UnwritableError
from fela.result import Result, crossed_bounds
from fela.storage import arrays
from fela.storage.index import INDEX, checksum, read_index
from fela.storage.models import model_to_dict
from fela.system import write_json


def write_result(folder: Path, result: Result) -> str:
    """Replace whatever the folder holds with this result, and return the checksum.

    If that fails, as on a full disk, the folder is left with its earlier result and no more.
    """
    if crossed := crossed_bounds(result):
        raise AnalysisError(f"{crossed}, so this result is not saved in {folder}")
    before = set(folder.glob("*.npz"))
    try:
        return _write(folder, result)
    except UnwritableError:
        for path in set(folder.glob("*.npz")) - before:
            with suppress(OSError):
                path.unlink()
        raise


def _write(folder: Path, result: Result) -> str:
    models = dict.fromkeys([result.model, *(proof.problem.model for proof in result.proofs)])
    items: list[arrays.Stored] = [
        *(model.mesh for model in models),
        *(proof.field for proof in result.proofs),
    ]
    items += dict.fromkeys(given for model in models for given in model.given_fields.values())
    names = {item: arrays.write(folder, item) for item in items}
    main = {"mesh": result.model.mesh, "stress": result.stress, "velocity": result.velocity}
    files = {kind: names[item] for kind, item in main.items() if item}
    model = model_to_dict(result.model, result.case)
    proofs = [
        {
            "field": names[proof.field],
            "bound": proof.value,
            "residuals": proof.residuals,
            "other_end": proof.problem.other_end,
            **({"is_unloaded": True} if proof.problem.is_unloaded else {}),
            "model": None if proof_model == model else proof_model,
        }
        for proof in result.proofs
        for proof_model in [model_to_dict(proof.problem.model, result.case)]
    ]
    data = {**result.to_dict(), "model": model, "files": files, "proofs": proofs}
    data = json.loads(json.dumps(data), parse_constant=lambda _: None)
    stale = _stale_samples(folder, data)
    write_json(folder / INDEX, {**data, "checksum": checksum(data)})
    for path in folder.iterdir():
        if path.name in stale or (
            arrays.NAME.fullmatch(path.name) and path.name not in names.values()
        ):
            with suppress(OSError):  # Windows cannot delete a file that a viewer has open
                path.unlink()
    return checksum(data)


def _stale_samples(folder: Path, data: dict[str, Any]) -> list[str]:
    """Return the names of the VTU files that show other fields than the new ones."""
    same = []
    with suppress(InputError, KeyError, TypeError):
        before = read_index(folder)["files"]
        same = [kind for kind, name in data["files"].items() if before[kind] == name]
    return [f"{kind}.vtu" for kind in ("stress", "velocity") if kind not in same]
