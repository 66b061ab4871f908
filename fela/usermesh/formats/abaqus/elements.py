"""Abaqus's types of element, as shapes."""

import re
from typing import NamedTuple

from analytic.errors import InputError
from fela.usermesh.formats.text import printable


class ElementType(NamedTuple):
    """A structural element is a beam, a shell or the like. One with no `shape` has no extent."""

    shape: str | None
    nodes: int
    is_structural: bool = False


FLAT = {3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad"}
SOLID = {4: "tetra", 10: "tetra", 5: "pyramid", 13: "pyramid", 6: "wedge", 15: "wedge"}
SOLID |= dict.fromkeys((8, 20, 27), "hexahedron")

REFUSED = {
    r"(D?CAX|CGAX|ACAX|SAX|MAX|MGAX|DSAX|RAX).*": (
        "are axisymmetric, which fela cannot analyse; if they stand for a plane section, "
        "change their type to CPE"
    ),
    r"A?CIN.*": "are infinite elements; remove them, and support the faces that they leave",
    r"(COH|COD|GK).*": "are interfaces, which fela does not have; mesh them as a thin soil",
}
WITHOUT_EXTENT = r"MASS|ROTARYI|HEATCAP|SPRING[12A]|DASHPOT[12A]|CONN[23]D2|JOINTC|DCOUP[23]D|GAP.*"


def element_type(name: str) -> ElementType:
    name = "".join(name.upper().split())
    if match := re.fullmatch(r"(?:CPEG?|CPS|DC2D|AC2D)([3468])[A-Z]*", name):
        return ElementType(FLAT[int(match[1])], int(match[1]))
    match = re.fullmatch(r"[DAE]?C3D(\d+)[A-UW-Z]*", name)
    if match and int(match[1]) in SOLID:
        return ElementType(SOLID[int(match[1])], int(match[1]))
    # gmsh and meshio write the faces and edges of a mesh as elements of these kinds too.
    if match := re.fullmatch(r"(?:S|STRI|DS|M3D|SFM3D|R3D)([34689])[A-Z]*5?", name):
        return ElementType(FLAT[int(match[1])], int(match[1]), name != "M3D9")
    if match := re.fullmatch(r"(?:T[23]D|R2D|RB[23]D)([23])[A-Z]*", name):
        return ElementType("line", int(match[1]), not name.startswith("T3D"))
    if match := re.fullmatch(r"(?:B|PIPE)[23]([123])[A-Z]*", name):
        return ElementType("line", 3 if match[1] == "2" else 2, True)
    if re.fullmatch(WITHOUT_EXTENT, name):
        return ElementType(None, 0, True)
    reasons = (reason for pattern, reason in REFUSED.items() if re.fullmatch(pattern, name))
    reason = next(reasons, "are of a type that fela does not know; it takes CPE, CPS and C3D")
    raise InputError(f"its {printable(name)} elements {reason}")
