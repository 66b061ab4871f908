"""This module reads a saved result of any format, and says plainly what is damaged."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from analytic.notices import Notice
from analytic.site.checks import located
from fela.audit import truncation_of
from fela.case import Case, case_from_dict
from fela.certificate import ProvedBound
from fela.errors import InputError
from fela.given_fields import old_flow_warnings
from fela.model import Field, Mesh, Model, Problem, StressField, VelocityField, check_covered
from fela.result import Result, read_bracket
from fela.storage import arrays, format_1
from fela.storage.index import (
    INDEX,
    LAYOUTS,
    DamagedError,
    checksum,
    first_fault,
    format_2_name,
    read_index,
)
from fela.storage.models import GIVEN, model_from_dict
from fela.storage.old_roles import with_roles
from fela.text import read_sentence, read_warnings


class SavedResult:
    """A saved result reads each part of a folder on demand, so damage costs only that part.

    Given the `problem` that the folder is expected to hold, it takes the first mesh and the given
    fields from there if their digests agree, and calls the user's criteria as that problem does.
    """

    def __init__(self, folder: Path, problem: Problem | None = None) -> None:
        self.folder, self.data = folder, read_index(folder)
        self._items: dict[str, arrays.Stored] = {}
        self._criteria = list(problem.functions) if problem else []
        if problem:
            known: list[arrays.Stored] = [problem.model.mesh, *problem.model.given_fields.values()]
            self._items = {arrays.name_of(item): item for item in known}
        self._problems: dict[str, Problem] = {}
        self._replaced: set[str] = set()
        with self.explained():
            LAYOUTS[self.data["format"]].model_validate(self.data)
            with located("case"):
                self.case = None if self.data["case"] is None else self._case(self.data["case"])
            self.is_format_1 = self.data["format"] == 1
            self.entries = format_1.proofs(self.data) if self.is_format_1 else self.data["proofs"]

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn any error that damaged data raise into a `DamagedError`."""
        try:
            with np.errstate(all="ignore"):
                yield
        except DamagedError:
            raise
        except ValidationError as error:
            cause = first_fault(error)
        except KeyError as error:
            cause = f"{error} is missing"
        except (
            InputError,
            ValueError,
            TypeError,
            IndexError,
            AttributeError,
            ArithmeticError,
        ) as error:
            cause = str(error).split("\n")[0]
        else:
            return
        raise DamagedError(f"{self.folder}: the saved result is damaged: {cause}") from None

    def intact_proofs(self) -> tuple[list[ProvedBound], list[str]]:
        """Return the proofs whose files are as they were written, and a fault for each other one.

        A field's mesh takes the place of a damaged first mesh, as it has the same geometry.
        """
        proofs, faults = [], []
        for entry in self.entries:
            with self.explained():
                model = entry["model"] or self.data["model"]
                fault = self._fault_in(entry["field"])
                field = None if fault else self._items[entry["field"]]
                if isinstance(field, Field) and (mesh_fault := self._fault_in(model["mesh"])):
                    faults.append(mesh_fault)
                    self._items[model["mesh"]] = field.mesh
                    self._replaced.add(model["mesh"])
                given = (self._fault_in(model[name]) for name in GIVEN if name in model)
                if fault:
                    faults.append(f"{fault}, so {self._bound_of(entry)} is lost")
                elif fault := next(filter(None, given), None):
                    faults.append(f"{fault}, and the bounds need that pore pressure or cohesion")
                else:
                    proofs.append(self.proof(entry))
        return proofs, list(dict.fromkeys(faults))

    def _fault_in(self, name: str) -> str | None:
        try:
            if name not in self._replaced and arrays.name_of(self._item(name)) != name:
                return f"{name} has changed since it was written"
        except ValueError as error:
            return str(error)
        return None

    def _bound_of(self, entry: dict[str, Any]) -> str:
        if entry["field"] not in self.data["files"].values():
            return "a bound beside the main bracket"
        is_static = entry["field"].startswith("stress")
        is_lower = is_static != (self.data["quantity"] == "slurry-weight")
        return f"the {'lower' if is_lower else 'upper'} bound"

    @property
    def origin(self) -> dict[str, Any]:
        """The `version`, `options` and `decide` of the run are None in formats 1 and 2."""
        return {key: self.data.get(key) for key in ("version", "options", "decide")}

    def is_outdated(self) -> bool:
        """Return whether a run has saved here since, and may have removed the old files."""
        return read_index(self.folder) != self.data

    def result(self, proofs: list[ProvedBound] | None = None) -> Result:
        """Return the result as it was saved, with all of its proofs or only with these."""
        data, whole = self.data, proofs is None
        proofs = list(map(self.proof, self.entries)) if proofs is None else proofs
        with self.explained():
            files = {**data["files"]}
            if files.pop("mesh") != data["model"]["mesh"] or files.keys() - {"stress", "velocity"}:
                raise ValueError("files: these are not the mesh and the fields of the model")
            main = {p.kind: p for p in proofs if self._items.get(files.get(p.kind, "")) is p.field}
            if whole and main.keys() != files.keys():
                raise ValueError("files: a field is not among the proofs")
        fields = [proof.field for proof in main.values()]
        lower, upper = read_bracket(data)
        return Result(
            lower=float(lower),
            upper=float(upper),
            statement=self.statement,
            warnings=self.notices
            + (self.problem().model.flow_warnings if data["format"] == 2 else ()),
            problem=self.problem(),
            case=self.case,
            stress=next((field for field in fields if isinstance(field, StressField)), None),
            velocity=next((field for field in fields if isinstance(field, VelocityField)), None),
            residuals=data["residuals"],
            seconds=data["seconds"],
            history=tuple(data["history"]),
            saved_mechanism=data["mechanism"] if self.is_format_1 else None,
            **self.origin,
            main_proofs=tuple(main.values()),
            side_proofs=tuple(proof for proof in proofs if proof not in main.values()),
        )

    @property
    def notices(self) -> tuple[Notice, ...]:
        """These are the saved warnings. Those of formats 1 and 2 get their codes here."""
        if self.data["format"] < 3:
            return tuple(read_warnings(self.data))
        return tuple(Notice(**saved) for saved in self.data["notices"])

    @property
    def statement(self) -> Notice | None:
        """This is the saved statement, if there is one."""
        if self.data["format"] < 3:
            return None if self.data["statement"] is None else read_sentence(self.data["statement"])
        return (saved := self.data["statement_notice"]) and Notice(**saved)

    def proof(self, entry: dict[str, Any]) -> ProvedBound:
        """Return the unchecked proof that one of the `entries` describes."""
        with self.explained():
            problem, field = self.problem(entry["model"]), self._item(entry["field"])
            if not isinstance(field, StressField | VelocityField):
                raise ValueError(f"{entry['field']} is not a field")
            _check_labels(problem.model, field.mesh)
            problem = replace(problem, other_end=True) if entry["other_end"] else problem
            if entry.get("is_unloaded"):
                if problem.quantity != "load" or problem.other_end:
                    raise ValueError("proofs: only a collapse load has a bound that is_unloaded")
                problem = problem.unloaded
            proof = ProvedBound(problem, field, entry["bound"], entry["residuals"])
        if entry["bound"] is None:  # a stress with no shear proves an infinite factor
            return replace(proof, value=inf if proof.end == "lower" else -inf)
        return proof

    def problem(self, model_data: dict[str, Any] | None = None) -> Problem:
        """Return the problem for the result's model, or for the model in `model_data`."""
        data = self.data["model"] if model_data is None else model_data
        if (key := json.dumps(data)) not in self._problems:
            with self.explained():
                model, factor = self._model(data), float(self.data["required_factor"])
                problem = Problem(model, self.data["quantity"], factor)
                check_covered(model)
                _ = problem.load_sizes, problem.tensions  # these fail on a misshapen vector
                self._problems[key] = problem
        return self._problems[key]

    def problem_beside(self, proof: ProvedBound) -> Problem:
        """Return the result's problem on the model of a proof, for when its own is damaged."""
        factor = float(self.data["required_factor"])
        return Problem(proof.problem.model, self.data["quantity"], factor)

    def changed_files(self) -> list[str]:
        """Return the files read so far whose content does not match the digest in their name."""
        return [name for name in self._items if self._fault_in(name)]

    def edits(self) -> Iterator[str]:
        """Yield each edit that the checksums reveal to have been made since the saving."""
        data = self.data
        if self.is_format_1 and data["inputs_digest"] != format_1.inputs_digest(data):
            yield "the case, the quantity or the model was edited after the analysis"
        if not self.is_format_1 and data["checksum"] != checksum(data):
            yield f"{INDEX} was edited after the analysis"
        for name in self.changed_files():
            yield f"{name} was edited after the analysis"

    def _case(self, data: dict[str, Any]) -> Case:
        """Read the case. Its mesh file is sought beside the folder, then in the working one."""
        if "ground" in data:
            raise InputError("it names a soil table in place of its layers")
        data = self._renamed(data)
        beside = case_from_dict(data, self.folder.absolute().parent)
        with suppress(OSError):
            if beside.mesh is None or beside.mesh.file.is_file():
                return beside
        return case_from_dict(data)

    def _model(self, data: dict[str, Any]) -> Model:
        data, mesh = self._renamed(data), self._item(data["mesh"])
        if not isinstance(mesh, Mesh):
            raise ValueError(f"{data['mesh']} is not a mesh")
        if self.is_format_1:
            data = {**data, "truncation": None, "structure": {}}
        if self.data["format"] < 3:
            data = with_roles(data, mesh, self.case)
        given = {name: self._item(data[name]) for name in GIVEN if name in data}
        model = model_from_dict(data, mesh, given)
        _check_labels(model, mesh)
        if self.data["format"] == 2 and self.case:
            ground = self.case.site or self.case.mesh
            return replace(model, flow_warnings=old_flow_warnings(ground, model))
        if self.is_format_1 and self.case:
            return replace(model, truncation=truncation_of(self.case, model))
        return model

    def _renamed(self, data: dict[str, Any]) -> dict[str, Any]:
        """Give the criteria the expected problem's names, where one side is of format 2."""
        if not self._criteria:
            return data

        def renamed(table: dict[str, Any]) -> dict[str, Any]:
            saved = table.get("criterion")
            if isinstance(saved, str) and saved not in self._criteria:
                for name in self._criteria:
                    if saved == format_2_name(name) or name == format_2_name(saved):
                        return {**table, "criterion": name}
            return table

        return dict(json.loads(json.dumps(data), object_hook=renamed))

    def _item(self, name: str) -> arrays.Stored:
        if name not in self._items:
            self._items[name] = arrays.read(self.folder, name)
        return self._items[name]


def _check_labels(model: Model, mesh: Mesh) -> None:
    if mesh.regions.max() >= len(model.soils) or mesh.tags.max() >= len(model.boundaries):
        raise ValueError("a mesh has regions or boundaries that its model lacks")
