"""This module saves a result into a folder without losing a bound that is already there."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from analytic.notices import PLAIN_TEXT, Notice, codes_of
from fela.certificate import ProvedBound
from fela.errors import AnalysisError, InputError
from fela.model import Problem
from fela.result import (
    Recheck,
    Result,
    assemble,
    caveats,
    changed_criterion,
    continued,
    crossed_bounds,
    difference,
    mixed_criterion,
    shareable_notice,
    with_history,
)
from fela.storage.index import INDEX, DamagedError, read_index
from fela.storage.reading import SavedResult
from fela.storage.writing import write_result
from fela.system import locked_folder, require_writable_folder
from fela.text import SUPERSEDED, notice

FOLDER_CODES = "folder-is-tighter", "bound-discarded", "not-saved", "vtu-not-saved", "damaged"
"""The notices with these codes concern one saving or reading, and are not saved themselves."""

ADVICE = "choose another folder, or add --overwrite"

_RUNNING: dict[tuple[Path, int], Result] = {}
"""This holds the problem of each locked folder, by its path and the thread that has the lock."""


def is_saved(result: Result) -> bool:
    """Return whether a run that was given a folder could save its result there."""
    return "not-saved" not in codes_of(result.warnings)


@contextmanager
def open_folder(
    path: Path, blank: Result, *, overwrite: bool = False, may_join: bool = False
) -> Iterator["ResultFolder"]:
    """Lock a folder for the results of one problem, and refuse a folder that is in use.

    With `may_join`, a run's progress function can add a result of the same problem.
    """
    require_writable_folder(path)
    key = path.resolve(), threading.get_ident()
    running = _RUNNING.get(key) if may_join and not overwrite else None
    if running and not difference(running.case, running.problem, blank.case, blank.problem):
        yield ResultFolder(path, blank)
        return
    with locked_folder(path):
        _RUNNING[key] = blank
        try:
            yield ResultFolder(path, blank, overwrite=overwrite)
        finally:
            del _RUNNING[key]


class ResultFolder:
    """A result folder is open for one problem: that of `blank`, a result with no bounds yet.

    Get one from `open_folder`. It refuses a folder that holds the result of another problem.
    """

    def __init__(self, path: Path, blank: Result, *, overwrite: bool = False) -> None:
        self.path, self._blank, self._overwrite = path, blank, overwrite
        self._earlier: Result | None = None
        self._discarded = False
        self._known: str | None = None  # the checksum of what was last read or written
        if not overwrite and (path / INDEX).exists():
            self._read()

    def save(self, result: Result, *, fresh: bool = False) -> Result:
        """Write the tighter of each bound, and return what the folder then holds.

        A `fresh` result has just been assembled, so its claims need not be derived again.
        """
        if not self._overwrite and self._has_changed():
            self._read()
        proofs = _checked(result)
        if proofs is None and self._earlier is not None:
            raise AnalysisError(
                f"this result's fields do not prove its bounds, so {self.path} is left as it is"
            )
        if proofs is None or (fresh and self._earlier is None):
            held = result
        else:
            held = self._merged(result, proofs)
            is_kept = held.main_proofs and not set(proofs) & set(held.main_proofs)
            run = self._earlier if is_kept and self._earlier else result
            held = replace(held, version=run.version, options=run.options, decide=result.decide)
        self._known = write_result(self.path, held)
        return held

    def _has_changed(self) -> bool:
        """Return whether result.json has changed since this object last read or wrote it.

        A progress function may have saved here, or another run on a drive with no locks.
        """
        with suppress(InputError):
            return read_index(self.path).get("checksum") != self._known
        return False

    def remarks_for(self, held: Result) -> list[Notice]:
        """Return the notices for the run that has just saved, now that the folder holds `held`."""
        remarks = [notice("bound-discarded")] if self._discarded else []
        if ends := self._kept_ends(held):
            bracket = held.bracket.to_dict()
            remarks.append(
                notice("folder-is-tighter", ends=ends, quantity=held.quantity, **bracket)
            )
        return remarks

    def _merged(self, result: Result, proofs: list[ProvedBound]) -> Result:
        earlier, remarks = self._earlier, _remarks(result)
        kept = earlier.proofs if earlier else ()
        if kept and not self._blank.problem.functions:  # with them, `_read` has checked more
            self._require_one_criterion(mixed_criterion([*proofs, *kept]))
        held = assemble(result.case, result.problem, [*proofs, *kept], remarks)
        if earlier is None or not set(kept) & set(held.proofs):
            return with_history(held, result.history, result.seconds)
        if ends := self._kept_ends(held):
            if not set(proofs) & set(held.main_proofs):
                remarks = []
            remarks += _remarks(earlier)
            if set(proofs) & set(held.main_proofs):  # neither run has seen this pair of fields
                remarks = [warning for warning in remarks if warning.code != "different-failures"]
            remarks = [
                warning
                for warning in remarks
                if warning.code not in ("gap-not-reached", "time-spent", "bound-kept")
            ]
            remarks.append(notice("bound-kept", ends=ends))
            held = assemble(result.case, result.problem, [*proofs, *kept], remarks)
        return with_history(held, *continued(earlier, result))

    def _kept_ends(self, held: Result) -> list[str]:
        earlier = self._earlier.proofs if self._earlier else ()
        return sorted(proof.end for proof in held.main_proofs if proof in earlier)

    def _read(self) -> None:
        """Read the folder, and keep each saved proof that passes the checks of `verify`."""
        saved, claims = self._same_problem()
        recheck, proofs = Recheck(self._blank.case, self._blank.model), []
        for claimed in claims:
            with suppress(DamagedError), saved.explained():
                proof, faults = recheck(claimed)
                proofs += [proof] if proof and not faults else []
        self._require_one_criterion(changed_criterion(proofs, self._blank.problem.functions))
        self._discarded |= len(proofs) < len(saved.entries)
        self._known = saved.data.get("checksum")
        if proofs:
            earlier = assemble(self._blank.case, self._blank.problem, proofs)
            if crossed := crossed_bounds(earlier):
                raise InputError(f"out: in {self.path}, {crossed}; {ADVICE}")
            history = []  # like the remarks, it has only the checksum to vouch for it
            if len(proofs) == len(saved.entries) and not any(saved.edits()):
                with suppress(DamagedError):
                    earlier = earlier.warned(
                        *(r for r in _remarks(saved.result()) if r.code != "unfinished")
                    )
                    history = saved.data["history"]
            origin = dict.fromkeys(saved.origin) if any(saved.edits()) else saved.origin
            self._earlier = with_history(replace(earlier, **origin), history, saved.data["seconds"])

    def _same_problem(self) -> tuple[SavedResult, list[ProvedBound]]:
        """Return the folder's contents and its intact proofs, or refuses another problem's."""
        blank = self._blank
        try:
            saved = SavedResult(self.path, blank.problem)
            proofs = saved.intact_proofs()[0] if not any(saved.edits()) else _readable(saved)
            problem = _saved_problem(saved, proofs, blank)
        except InputError as error:
            raise InputError(f"out: {error}; {ADVICE}") from None
        if other := difference(blank.case, blank.problem, saved.case, problem):
            raise InputError(f"out: {self.path} holds the result of {other}; {ADVICE}")
        return saved, proofs

    def _require_one_criterion(self, soil: str | None) -> None:
        if soil:
            raise InputError(
                f"out: {self.path} holds the result of another criterion for {soil}; {ADVICE}"
            )


def _readable(saved: SavedResult) -> list[ProvedBound]:
    """Return the proofs that can still be read, as an edit to result.json may spoil any entry."""
    proofs = []
    for entry in saved.entries:
        with suppress(DamagedError):
            proofs.append(saved.proof(entry))
    return proofs


def _saved_problem(saved: SavedResult, proofs: list[ProvedBound], blank: Result) -> Problem:
    """Return the folder's problem, as far as its damaged files allow."""
    try:
        return saved.problem()
    except DamagedError:
        if proofs:
            return saved.problem_beside(proofs[-1])
        if not (blank.case and blank.case.site) or blank.model.given_fields:
            raise
    # The case describes a built-in geometry in full.
    return Problem(blank.model, saved.data["quantity"], saved.data["required_factor"])


def _checked(result: Result) -> list[ProvedBound] | None:
    """Return a result's proofs, certified again if they came from a file, or None if one fails."""
    recheck, proofs = Recheck(result.case, result.model), []
    for claimed in result.proofs:
        proof, faults = (claimed, []) if claimed.checked else recheck(claimed)
        if proof is None or faults:
            return None
        proofs.append(proof)
    return proofs


def _remarks(result: Result) -> list[Notice]:
    """Return the warnings that are not derived, except those that were about a folder."""
    derived = caveats(result)
    codes = {*codes_of(derived), *FOLDER_CODES, *SUPERSEDED} - {PLAIN_TEXT}
    texts = {
        shareable_notice(warning, result.case) for warning in derived if warning.code == PLAIN_TEXT
    }
    return [
        warning
        for warning in result.notices
        if warning.code not in codes and shareable_notice(warning, result.case) not in texts
    ]
