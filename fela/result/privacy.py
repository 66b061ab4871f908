"""People pass results on, so a saved one names files without their author's folders."""

import json
import re
from typing import Any

from analytic.notices import Notice, as_notice
from fela.case import Case, case_to_dict

# A note on a soil table may start with the table's path, as it was given in the case file.
_LEADING_FOLDERS = re.compile(r"^(?:[A-Za-z]:)?[/\\][^:\n]*[/\\](?=[^/\\:\n]+: )")
_FOLDERS = re.compile(r"""(?<![^\s'"(])(?:[A-Za-z]:)?[/\\][^:'",;\n]*[/\\]""")  # in an error


def shareable_case(case: Case) -> dict[str, Any]:
    """Return the case as JSON data, in which each file is named without its folder."""
    data = case_to_dict(case)
    if case.mesh is not None:  # a result from Windows may be opened elsewhere
        data["mesh"]["file"] = re.split(r"[/\\]", str(case.mesh.file))[-1]
    for grid in data.get("mesh", data).get("fields", {}).values():
        if isinstance(grid, dict):
            grid["file"] = re.split(r"[/\\]", grid["file"])[-1]
    return data


def shareable_notice(warning: str, case: Case | None) -> Notice:
    """Return the warning with no folder in its text or in its values."""
    warning = as_notice(warning)
    text, values = json.dumps([warning, warning.values]), warning.values
    folders = {str(case.mesh.file): case.mesh.file.name} if case and case.mesh else {}
    for error in filter(None, [values.get("error"), *values.get("errors", ())]):
        folders |= dict.fromkeys(_FOLDERS.findall(str(error)), "")
    for path, name in folders.items():
        text = text.replace(json.dumps(path)[1:-1], json.dumps(name)[1:-1])
    text, values = json.loads(text)
    return Notice(_LEADING_FOLDERS.sub("", text), warning.code, values)
