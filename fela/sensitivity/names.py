"""The sensitivities answer to every name by which a case file or a sweep can set their fields."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from analytic.site import Water
from analytic.site.checks import suggestion
from analytic.site.ground import SU_KEYS
from fela.case import Case


class Sensitivities(dict[str, float]):
    """The derivatives by dotted field, which can also be looked up by a shorthand or with `*`.

    Only the fields themselves are listed, so that no derivative is counted twice.
    """

    def __init__(self, by_field: Mapping[str, float], case: Case | None = None) -> None:
        super().__init__(by_field)
        self._by_shorthand = {
            name: factor * by_field[field]
            for name, field, factor in _shorthands(case)
            if field in by_field
        }

    def __missing__(self, name: str) -> float:
        if (rate := self._derived(name)) is None:
            hint = suggestion(name, [*self, *self._by_shorthand])
            if str(name).rpartition(".")[2] in SU_KEYS:
                hint = "; only a soil with friction_angle = 0 and its own cohesion has an su"
            raise KeyError(f"there is no sensitivity to {name}{hint}")
        return rate

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or self._derived(name) is not None

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

    def _derived(self, name: object) -> float | None:
        """Return the derivative by a shorthand, or by the same change in each entry of a list."""
        if not isinstance(name, str) or "*" not in name.split("."):
            return self._by_shorthand.get(str(name))
        pattern = r"\.".join(r"\d+" if part == "*" else re.escape(part) for part in name.split("."))
        named = {**self, **self._by_shorthand}
        rates = [rate for key, rate in named.items() if re.fullmatch(pattern, key)]
        return sum(rates) if rates else None


def _shorthands(case: Case | None) -> Iterator[tuple[str, str, float]]:
    """Yield each shorthand, its field, and the change in that field per unit of the shorthand."""
    site, mesh = (case.site, case.mesh) if case else (None, None)
    lists: dict[str, tuple[Any, ...]] = {
        "layers": site.layers if site else (),
        **({f"{site.structure_name}.zones": site.structure.zones} if site else {}),
        "mesh.soils": mesh.soils if mesh else (),
    }
    for path, soils in lists.items():
        for number, soil in enumerate(soils, 1):
            for key in () if soil.friction_angle else SU_KEYS:
                yield f"{path}.{number}.{key}", f"{path}.{number}.cohesion", 1.0
    if site:
        yield "slurry.specific_gravity", "slurry.unit_weight", (site.water or Water).unit_weight
