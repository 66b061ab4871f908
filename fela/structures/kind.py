"""What a kind of structure tells the rest of fela."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from analytic.scope import Keys
from analytic.site import Site
from fela.model import Model
from fela.structures.inputs import SiteInputs

S = TypeVar("S")


class UnusedKeys(NamedTuple):
    """These keys play no part in the bounds. The notice with this code and values says why."""

    keys: Keys
    code: str
    values: Mapping[str, Any] = {}


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True, kw_only=True)
class StructureKind(Generic[S]):
    """The functions that a structure's folder provides. All but `model` have a default.

    Each takes the site and its structure, such as a `Trench`, as its first two arguments.

    Attributes
    ----------
    model
        Meshes a block of ground with the structure in it. It also takes a `density`, which is 1
        for the default mesh, and a `scale` that enlarges the block.
    half_space_model
        Takes the place of `model` when the lower bound must hold for the whole half-space.
    check_mesh
        Raises `InputError` if the first model, which it also takes, cannot be analysed.
    notices
        Yields what the bounds assume about the site, or leave out of it.
    unused_keys
        Yields the sets of keys that play no part in the bounds, each with the reason.
    inputs
        Says where the fields of the site act, for the sensitivities.
    """

    model: Callable[[Site, S, float, float], Model]
    half_space_model: Callable[[Site, S, float, float], Model] | None = None
    check_mesh: Callable[[Site, S, Model], object] = _nothing
    notices: Callable[[Site, S], Iterable[str]] = _nothing
    unused_keys: Callable[[Site, S], Iterable[UnusedKeys]] = _nothing
    inputs: Callable[[Site, S], SiteInputs] = SiteInputs
