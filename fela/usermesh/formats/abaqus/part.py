"""A part holds nodes, elements, sets and surfaces. The assembly is a part that has instances."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from analytic.errors import InputError
from fela.usermesh.formats.abaqus.keywords import Keyword, parse_id, parse_real
from fela.usermesh.formats.abaqus.vocabulary import ElementType, element_type
from fela.usermesh.formats.text import printable

Kind = Literal["nset", "elset", "surface"]


class Member(NamedTuple):
    """A member of a set is a node, an element or a face, in an instance ("" for this part).

    A `generated` member need not exist, as a range may run over numbers that are not in use.
    """

    instance: str
    number: int
    face: str | None = None
    generated: bool = False


@dataclass
class Part:
    """This class holds the mesh and the sets of a part, an instance or the assembly.

    Names are kept in lower case, as Abaqus ignores case. `spellings` has them as the file does.
    """

    name: str = ""
    nodes: dict[int, tuple[float, ...]] = field(default_factory=dict)
    elements: dict[int, tuple[ElementType, tuple[int, ...]]] = field(default_factory=dict)
    sets: dict[tuple[Kind, str], list[Member]] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)
    instances: dict[str, "Part"] = field(default_factory=dict)

    def instance(self, name: str) -> "Part":
        """Return a copy, to which an instance may add its own mesh and sets."""
        sets = {key: [*members] for key, members in self.sets.items()}
        return Part(name, {**self.nodes}, {**self.elements}, sets, {**self.spellings})

    def add_nodes(self, keyword: Keyword) -> None:
        if keyword.parameters.get("system", "rectangular") != "rectangular":
            raise InputError("its nodes are in cylindrical or spherical coordinates; give x, y, z")
        numbers = []
        for row in filter(None, keyword.rows()):
            if len(row) < 2:
                raise InputError(f"{printable(row[0])!r} is not a node's number and coordinates")
            number, place = parse_id(row[0]), tuple(map(parse_real, [*row, "", ""][1:4]))
            if self.nodes.setdefault(number, place) != place:
                raise InputError(f"node {number} is defined twice, in different places")
            numbers.append(number)
        self._extend("nset", keyword.parameters.get("nset"), [Member("", n) for n in numbers])

    def add_elements(self, keyword: Keyword) -> None:
        kind, numbers = element_type(keyword.required("type")), []
        for name in sorted({"file", "offset", "solidelementnumbering"} & keyword.parameters.keys()):
            raise InputError(f"fela cannot follow {name.upper()}; list each element's nodes")
        for number, *nodes in _element_rows(keyword, kind):
            element = kind, tuple(nodes[: kind.nodes])
            if self.elements.setdefault(number, element) != element:
                raise InputError(f"element {number} is defined twice")
            numbers.append(number)
        self._extend("elset", keyword.parameters.get("elset"), [Member("", n) for n in numbers])

    def add_set(self, keyword: Keyword) -> None:
        kind: Kind = "nset" if keyword.name == "nset" else "elset"
        owner = self._owner(keyword.parameters.get("instance", ""))
        members = []
        if kind == "nset" and "elset" in keyword.parameters:
            for instance, number, *_ in self._members("elset", keyword.required("elset"), owner):
                nodes = self.instances.get(instance, self).elements.get(number, (None, ()))[1]
                members += [Member(instance, node) for node in nodes]
        for row in filter(None, keyword.rows()):
            if "generate" in keyword.parameters:
                members += [Member(owner, n, None, True) for n in self._generated(kind, row, owner)]
            else:
                members += [m for label in row if label for m in self._members(kind, label, owner)]
        self._extend(kind, keyword.required(kind), members)

    def add_surface(self, keyword: Keyword) -> bool:
        """Add a surface of element faces or of nodes. Return False for any other kind."""
        kind = keyword.parameters.get("type", "element")
        if kind not in ("element", "node") or {"combine", "crop"} & {*keyword.parameters}:
            return False
        members = []
        for label, *rest in filter(None, keyword.rows()):
            face = None if kind == "node" else "".join(rest[:1]).upper().replace(" ", "")
            named = self._members("nset" if kind == "node" else "elset", label, "")
            members += [member._replace(face=face) for member in named]
        self._extend("surface", keyword.required("name"), members)
        return True

    def _extend(self, kind: Kind, name: str | None, members: list[Member]) -> None:
        if name:
            self.spellings.setdefault(name.lower(), name)
            self.sets.setdefault((kind, name.lower()), []).extend(dict.fromkeys(members))

    def _owner(self, instance: str) -> str:
        if instance and instance.lower() not in self.instances:
            raise InputError(f"there is no instance {printable(instance)!r}")
        return instance.lower()

    def _members(self, kind: Kind, label: str, owner: str) -> list[Member]:
        """Resolve a label, which is a number or a set's name, perhaps after "INSTANCE."."""
        name, part = label.lower(), self.instances.get(owner, self)
        if name.isdigit():
            return [Member(owner, parse_id(name))]
        if (kind, name) in part.sets:
            return [m._replace(instance=owner or m.instance) for m in part.sets[kind, name]]
        instance, _, inner = name.removeprefix(f"{self.name.lower()}.").partition(".")
        if not owner and instance in self.instances:
            return self._members(kind, inner, instance)
        raise InputError(f"no {kind} {printable(label)!r} has been defined above it")

    def _generated(self, kind: Kind, row: list[str], owner: str) -> list[int]:
        if len(row) not in (2, 3):
            raise InputError("generate takes a first number, a last one and a step on each line")
        first, last, step = map(parse_id, [*row, "1"][:3])
        if last < first:
            raise InputError(f"generate cannot count down from {first} to {last}")
        part = self.instances.get(owner, self)
        span, known = (
            range(first, last + 1, step or 1),
            part.nodes if kind == "nset" else part.elements,
        )
        return [*span] if len(span) <= max(len(known), 10**6) else [n for n in known if n in span]


def _element_rows(keyword: Keyword, kind: ElementType) -> Iterator[list[int]]:
    """Yield the number and nodes of each element, which may run over several lines."""
    numbers: list[int] = []
    for row in filter(None, keyword.rows()):
        numbers += map(parse_id, row if kind.shape else row[:1])
        if len(numbers) > kind.nodes + 1 and kind.shape != "line":  # a beam may name one more
            break
        if len(numbers) > kind.nodes:
            yield numbers
            numbers = []
    if numbers:
        raise InputError(f"element {numbers[0]} does not have the {kind.nodes} nodes of its type")
