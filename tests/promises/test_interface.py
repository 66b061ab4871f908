"""A program written against a release keeps working: all that it could rely on is still there."""

import pytest

from tests.promises.interface import PARTS, recorded


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.__name__)
def test_nothing_released_is_gone_or_changed(part):
    prefix = f"{part.__name__}: "
    released = {line.removeprefix(prefix) for line in recorded() if line.startswith(prefix)}
    present = set(part())
    assert released

    # An argument may become optional, but none may become required.
    gone = {fact for fact in released - present if " requires " not in fact}
    assert not gone, "\n".join(["No longer true:", *sorted(gone)])
    for fact in present - released:
        subject, requires, _ = fact.partition(" requires ")
        assert not (requires and any(f"{old} ".startswith(f"{subject} ") for old in released)), fact
