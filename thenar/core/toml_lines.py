"""Where each entry of a TOML text is. The parsers keep no line numbers, so this finds them again.

It only splits the text, and never fails, so it also serves for a text that does not parse.
"""

import json
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

Keys = tuple[str | int, ...]
"""The way to an entry: the names of tables and keys, and places in lists from 0."""

STRING = (
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{3,5}'
    r"|'''(?:[^']|'(?!''))*+'{3,5}"
    r'|(?<!\\)"(?:[^"\\\n]|\\.)*+"'
    r"|'[^'\n]*+'"
)
COMMENT = r"#[^\n]*"
_TOKEN = re.compile(rf"""{STRING}|{COMMENT}|[^\s"'#\[\]{{}}=,]+|\n|\S""")
_ASSIGNMENT = re.compile(r"[ \t]*+[\w.-]++[ \t]*+=")
_HEADER = re.compile(r"[ \t]*+\[++(?!true|false|nan|inf)[A-Za-z_]")


class Statement(NamedTuple):
    """A table's header, or a key with its value, which may take several lines."""

    line: int
    text: str


def statements(text: str) -> Iterator[Statement]:
    """Each in turn, without its last comment. An unclosed bracket ends at the next statement."""
    line, first, start, end = 1, 1, -1, 0
    brackets: list[str] = []
    for token in _TOKEN.finditer(text):
        word = token[0]
        if word == "\n" and start >= 0:
            unclosed = brackets[-1:] == ["["] or (line == first and text[end - 1] not in "{,")
            if (
                not brackets
                or text[start] == "["
                or _HEADER.match(text, token.end())
                or (unclosed and _ASSIGNMENT.match(text, token.end()))
            ):
                yield Statement(first, text[start:end])
                start, brackets = -1, []
        elif word != "\n" and word[0] != "#":
            if start < 0:
                first, start = line, token.start()
            end = token.end()
            if word in ("[", "{"):
                brackets.append(word)
            elif word in ("]", "}") and brackets:
                brackets.pop()
        line += word.count("\n")
    if start >= 0:
        yield Statement(first, text[start:end])


def entries(text: str) -> Iterator[tuple[Keys, int]]:
    """Every table, key and item of a list, with its line, in the order of the text."""
    table: Keys = ()
    counts: dict[Keys, int] = {}
    for line, statement in statements(text):
        if statement.startswith("["):
            table, names = (), key_names(statement.strip("[]"))
            for depth, name in enumerate(names, start=1):
                table = (*table, name)
                if depth == len(names) and statement.startswith("[["):
                    counts[table] = counts.get(table, -1) + 1
                if table in counts:
                    table = (*table, counts[table])
            yield table, line
        else:
            yield from _inside(statement, table, line)


def line_of(text: str, keys: Keys) -> int | None:
    """The line of an entry or, if the text leaves it out, of the nearest table around it."""
    best, line = (0, 0), None
    for found, number in entries(text):
        same = 0
        while same < min(len(found), len(keys)) and _folded(found[same]) == _folded(keys[same]):
            same += 1
        score = same, found[:same] == keys[:same]
        if same and (same == len(found) or same == len(keys)) and score > best:
            best, line = score, number
    return line


def key_names(text: str) -> tuple[str, ...]:
    """The parts of a dotted key, or the text itself if it is no key."""
    try:
        value, names = tomllib.loads(f"{text} = 0"), []
    except (ValueError, RecursionError):
        return (text.strip(),)
    while isinstance(value, dict) and value:
        name, value = next(iter(value.items()))
        names.append(name)
    return tuple(names)


def dotted(keys: Keys) -> str:
    """As a header has it: names in quotes where TOML needs them, and no places in lists."""
    names = [key for key in keys if isinstance(key, str)]
    return ".".join(
        name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)
        for name in names
    )


def entry_name(keys: Keys) -> str:
    """For a message, such as "`max` in item 2 of `expect`"."""
    places = [index for index, key in enumerate(keys) if isinstance(key, int)]
    if not places:
        return f"`{dotted(keys):.120}`" if keys else "the file"
    last = places[-1]
    item = f"item {int(keys[last]) + 1} of {entry_name(keys[:last])}"
    return f"{entry_name(keys[last + 1 :])} in {item}" if keys[last + 1 :] else item


def _inside(statement: str, table: Keys, line: int) -> Iterator[tuple[Keys, int]]:
    """The entries of one ``key = value``, down through its lists and inline tables."""
    around: list[tuple[Keys, int | None]] = [(table, None)]  # with a list's place; None in a table
    current, key, expecting = table, "", True
    for word in _TOKEN.findall(statement):
        parent, place = around[-1]
        if word == ",":
            around[-1], key, expecting = (parent, None if place is None else place + 1), "", True
        elif word in ("]", "}"):
            around, expecting = around[:-1] or around, False
        elif word != "\n" and word[0] != "#":
            if expecting and (place is not None or word == "="):
                current = (*parent, *(key_names(key) if place is None else [place]))
                expecting = False
                yield current, line
            elif expecting:
                key += word
            if word in ("[", "{") and len(around) < 50:
                around.append((current, 0 if word == "[" else None))
                key, expecting = "", True
        line += word.count("\n")


def _folded(key: str | int) -> str | int:
    """An alphabet's signs are known in upper case, however the file has them."""
    return unicodedata.normalize("NFC", key.upper()) if isinstance(key, str) else key
