"""Lets a console print characters that its code page lacks."""

import codecs
import io
import json
import sys

_PLAIN = {"→": "->", "≥": ">=", "≤": "<=", "−": "-", "–": "-", "×": "x", "±": "+/-", "…": "..."}
_PLAIN |= {"°": " deg", "µ": "u", "²": "^2", "³": "^3", "·": "*", "π": "pi", "κ": "kappa"}


def enable_ascii_fallback() -> None:
    r"""Have stdout and stderr spell out what they cannot encode: → as ->, and Ж as \u0416."""
    codecs.register_error("thenar", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="thenar")


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(each) or json.dumps(each)[1:-1] for each in lacking), error.end
