"""Parses XML leniently and without entities, and records each element's file and line."""

import re
import xml.etree.ElementTree as ET
from pathlib import Path
from xml.parsers import expat

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import decode_text
from thenar.robots.formats.sources import MAX_ELEMENTS, MAX_NESTING, MAX_NUMBER, SourceFiles

WHERE = "thenar-where"
"""The attribute that holds an element's file and line. It survives copying and macros."""

_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_DECLARATION = re.compile(r"<\?xml\s[^<>]*>")


def parse_xml(path: Path, sources: SourceFiles) -> ET.Element:
    """Returns the root element. Tags keep their prefixes, as in `xacro:macro`, declared or not."""
    text = decode_text(sources.read(path), path, fallback="cp1252")
    # Simulators accept a late XML declaration, and `--` in a comment. A strict parser does not.
    for pattern in (_COMMENT, _DECLARATION):
        text = pattern.sub(lambda match: "\n" * match[0].count("\n"), text)
    parser, builder, depth = expat.ParserCreate(), ET.TreeBuilder(), 0

    def here() -> str:
        return f"{path}: line {parser.CurrentLineNumber}"

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_NESTING:
            raise FileError(f"{here()}: elements are nested more than {MAX_NESTING} deep")
        sources.spend("XML elements", 1, MAX_ELEMENTS)
        builder.start(tag, attributes | {WHERE: here()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def refuse_declaration(*_: object) -> None:
        raise FileError(f"{here()}: {ENTITIES}")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse_declaration
    parser.SkippedEntityHandler = refuse_declaration
    try:
        parser.Parse(text.rstrip("\0\x1a \n"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if not text.lstrip().startswith("<"):
            raise FileError(f"{path}: is not XML, as URDF, xacro and MJCF are") from error
        if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = "it ends before its elements do. Is the file cut short?"
        raise FileError(f"{path}: line {error.lineno}: is not well-formed XML: {cause}") from error
    return builder.close()


ENTITIES = "uses a DOCTYPE's entities or defaults, which are never expanded. Write their values out"


def fault(element: ET.Element, cause: str) -> FileError:
    """Returns an error that starts with the element's file and line."""
    return FileError(f"{element.get(WHERE)}: {cause}")


def required(element: ET.Element, attribute: str) -> str:
    if not (value := element.get(attribute, "").strip()):
        raise fault(element, f"<{element.tag}> has no {attribute}")
    return value


def child(element: ET.Element, tag: str) -> ET.Element:
    if (match := element.find(tag)) is None:
        name = f" {element.get('name')!r}" if element.get("name") else ""
        raise fault(element, f"the {element.tag}{name} has no <{tag}>")
    return match


def parse_numbers(element: ET.Element, what: str, text: str, *counts: int) -> Array:
    """Parses the finite numbers in `text`. Their number must be one of `counts`."""
    words = re.sub(r",\s", " ", text.replace("−", "-")).split()
    try:
        values = np.array([float(word) for word in words if "_" not in word])
    except ValueError:
        values = np.zeros(0)
    if len(values) != len(words) or len(values) not in counts:
        wanted = "a number" if counts == (1,) else f"{counts[-1]} numbers"
        hint = " Write decimals with a point, and spaces between numbers." if "," in text else ""
        raise fault(element, f"{what} is {text!r:.80}, and needs {wanted}.{hint}")
    if not (np.abs(values) <= MAX_NUMBER).all():
        raise fault(element, f"{what} is {text!r:.80}, which is NaN, infinite or too large")
    return values


def numbers(element: ET.Element | None, attribute: str, default: tuple[float, ...]) -> Array:
    """Reads an attribute with as many numbers as `default`, which is used if it is absent."""
    if element is None or not (text := element.get(attribute, "").strip()):
        return np.array(default, dtype=np.float64)
    return parse_numbers(element, f"the {attribute} of <{element.tag}>", text, len(default))


def number(element: ET.Element | None, attribute: str, default: float | None = None) -> float:
    """Reads an attribute that holds one number. It is required if there is no `default`."""
    if element is not None and default is None:
        required(element, attribute)
    return float(numbers(element, attribute, (default or 0.0,))[0])
