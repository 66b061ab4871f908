"""This module recognises the exchange formats of site investigations, and says what to do.

They hold measurements. Choosing design strengths from those is the engineer's work.
"""

import re

from analytic.errors import InputError

FROM_CONE_TEST = (
    "Derive su with a cone factor of your choice, and save a table of depth and su; "
    '"From a cone test" in docs/soil-tables.md does so with pygef'
)
_FROM_BOREHOLES = (
    "Read it with python-ags4, choose each layer's strength, and save a table of bottom, "
    "unit_weight, c and phi, or one of depth and su"
)
# For each format: its suffix, how its content begins, and what to do.
_FORMATS = {
    "a GEF file": (".gef", rb"#\s*GEFID\s*=", FROM_CONE_TEST),
    "a BRO XML file": (None, rb"<.*broservices\.nl", FROM_CONE_TEST),
    "an AGS3 file": (None, rb'"\*\*[A-Z]{4}"', "Convert it to AGS4. " + _FROM_BOREHOLES),
    "an AGS4 file": (".ags", rb'"?GROUP"?[,;\t]"?\w{4}\b[^\n]*\n\s*"?HEADING\b', _FROM_BOREHOLES),
    "an XML file, such as BRO XML": (".xml", None, FROM_CONE_TEST),
}


def refuse_exchange_format(data: bytes, suffix: str) -> None:
    """Raise an input error if the content, or else the suffix, is that of an exchange format."""
    start = data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # any Unicode
    by_content = [
        name for name, (_, mark, _) in _FORMATS.items() if mark and re.match(mark, start, re.DOTALL)
    ]
    by_suffix = [name for name, (ending, _, _) in _FORMATS.items() if ending == suffix.lower()]
    for name in by_content + by_suffix:
        raise InputError(
            f"is {name}, which holds measurements and no design strengths. {_FORMATS[name][2]}"
        )
