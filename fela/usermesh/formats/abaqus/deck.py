"""This module follows the keywords of an input file through its parts, instances and assembly."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from analytic.errors import InputError
from analytic.site.checks import located
from fela.text import notice
from fela.usermesh.formats.abaqus.assembly import assembled
from fela.usermesh.formats.abaqus.keywords import Keyword, keywords, parse_real
from fela.usermesh.formats.abaqus.part import Part
from fela.usermesh.formats.abaqus.vocabulary import PHYSICS, UNSUPPORTED
from fela.usermesh.formats.text import printable
from fela.usermesh.raw import RawMesh

FLATTEN_ADVICE = (
    "import the file into Abaqus/CAE and write it again, so that it lists every node and element"
)


def read_abaqus(path: Path) -> RawMesh:
    """Read an Abaqus input file, with the files that it includes."""
    deck = Deck()
    for keyword in keywords(path):
        with located(f"{keyword.title} on {keyword.place}"):
            deck.follow(keyword)
    return deck.mesh()


class Deck:
    """A deck is the state of an input file while its keywords are read in order.

    `root` holds what is in no part: the assembly's sets, or all of a file without parts.
    """

    def __init__(self) -> None:
        self.current = self.root = Part()
        self.parts: dict[str, Part] = {}
        self.placed: set[str] = set()
        self.open: list[Keyword] = []
        self.unread: dict[str, None] = {}

    def follow(self, keyword: Keyword) -> None:
        name = keyword.name
        if name in UNSUPPORTED and (name != "system" or _is_local(keyword)):
            raise InputError(f"it {UNSUPPORTED[name]}, which fela cannot follow; {FLATTEN_ADVICE}")
        if name in ("part", "assembly", "instance"):
            self._begin(keyword)
        elif name in ("endpart", "endassembly", "endinstance"):
            self._end(name.removeprefix("end"))
        elif name == "node":
            self.current.add_nodes(keyword)
        elif name == "element":
            self.current.add_elements(keyword)
        elif name in ("nset", "elset"):
            self.current.add_set(keyword)
        elif name == "surface" and not self.current.add_surface(keyword):
            self.unread[f"surface {printable(keyword.parameters.get('name'))!r}"] = None
        elif name in PHYSICS:
            self.unread[keyword.title.title()] = None

    def mesh(self) -> RawMesh:
        if self.open:
            last = self.open[-1]
            raise InputError(f"the {last.title} on {last.place} never ends; the file is cut short")
        notes: list[str] = []
        if not self.root.instances:
            self.root.instances = self.parts
        elif unused := [part.name for key, part in self.parts.items() if key not in self.placed]:
            notes.append(notice("part-not-placed", parts=unused))
        if self.unread:
            notes.append(notice("keywords-not-read", keywords=list(self.unread)))
        return assembled(self.root, notes)

    def _begin(self, keyword: Keyword) -> None:
        if self.current is not self.root:
            raise InputError(f"the {self.open[-1].title} on {self.open[-1].place} has not ended")
        self.open.append(keyword)
        if keyword.name == "assembly":
            self.root.name = keyword.parameters.get("name", "")
            return
        name = keyword.required("name")
        if keyword.name == "part":
            known, self.current = self.parts, Part(printable(name))
        else:
            if {"instance", "library"} & keyword.parameters.keys():
                raise InputError(
                    f"it {UNSUPPORTED['import']}, which fela cannot follow; {FLATTEN_ADVICE}"
                )
            if (part := keyword.required("part")).lower() not in self.parts:
                raise InputError(f"there is no part {printable(part)!r} above it")
            self.placed.add(part.lower())
            known, self.current = self.root.instances, self.parts[part.lower()].instance(name)
        if known.setdefault(name.lower(), self.current) is not self.current:
            raise InputError(f"the name {printable(name)!r} is given twice")

    def _end(self, name: str) -> None:
        if not self.open or self.open[-1].name != name:
            raise InputError(f"no *{name.title()} is open there")
        begun = self.open.pop()
        if name == "instance":
            _place(self.current, [[*map(parse_real, row)] for row in begun.rows()])
        self.current = self.root


def _place(instance: Part, rows: list[list[float]]) -> None:
    """Translate an instance, then rotate it by some degrees about an axis through two points."""
    if len(rows) == 1 and len(rows[0]) == 7:  # the line of the shift was left blank
        rows = [[], *rows]
    shift, turn = [*rows, [], []][:2]
    if len(rows) > 2 or len(shift) > 3 or len(turn) not in (0, 7):
        raise InputError(
            "an instance takes a line of 3 numbers to shift it, and one of 7 to turn it"
        )
    points = np.array([*instance.nodes.values()]).reshape(-1, 3) + [*shift, 0.0, 0.0, 0.0][:3]
    if turn and turn[6]:
        start, axis = np.array(turn[:3]), np.subtract(turn[3:6], turn[:3])
        if not (axis.any() and np.isfinite(turn).all()):
            raise InputError("the instance's two points give no axis to turn it about")
        matrix = Rotation.from_rotvec(
            axis / np.linalg.norm(axis) * turn[6], degrees=True
        ).as_matrix()
        points = start + (points - start) @ matrix.round(15).T
    instance.nodes = dict(zip(instance.nodes, map(tuple, points.tolist()), strict=True))


def _is_local(system: Keyword) -> bool:
    """Return whether *System sets a coordinate system other than the global one."""
    numbers = [parse_real(text) for row in system.rows() for text in row]
    return numbers not in ([], [0, 0, 0], [0, 0, 0, 1, 0, 0], [0, 0, 0, 1, 0, 0, 0, 1, 0])
