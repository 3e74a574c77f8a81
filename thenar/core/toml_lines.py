"""Finds the line number of each entry in a TOML text, which the parsers do not keep.

It only tokenises the text and never fails, so it also works on text that does not parse.
"""

import json
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

Keys = tuple[str | int, ...]
"""The path to an entry: the names of tables and keys, and list indices from 0."""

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
    """Yields each statement without its trailing comment.

    A statement with an unclosed bracket ends where the next one starts.
    """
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
    """Yields the path and line of every table, key and list item, in the order of the text."""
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
    """Returns an entry's line, or that of the nearest enclosing table if the entry is absent."""
    best, line = (0, 0), None
    for path, number in entries(text):
        same = 0
        while same < min(len(path), len(keys)) and _folded(path[same]) == _folded(keys[same]):
            same += 1
        score = same, path[:same] == keys[:same]
        if same and (same == len(path) or same == len(keys)) and score > best:
            best, line = score, number
    return line


def key_names(text: str) -> tuple[str, ...]:
    """Splits a dotted key into its parts. Text that is not a valid key is returned whole."""
    try:
        value, names = tomllib.loads(f"{text} = 0"), []
    except (ValueError, RecursionError):
        return (text.strip(),)
    while isinstance(value, dict) and value:
        name, value = next(iter(value.items()))
        names.append(name)
    return tuple(names)


def dotted(keys: Keys) -> str:
    """Formats a path as in a table's header: quoted where needed, and without list indices."""
    names = [key for key in keys if isinstance(key, str)]
    return ".".join(
        name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)
        for name in names
    )


def entry_name(keys: Keys) -> str:
    """Names an entry for a message, as in "`max` in item 2 of `expect`"."""
    indices = [index for index, key in enumerate(keys) if isinstance(key, int)]
    if not indices:
        return f"`{dotted(keys):.120}`" if keys else "the file"
    last = indices[-1]
    item = f"item {int(keys[last]) + 1} of {entry_name(keys[:last])}"
    return f"{entry_name(keys[last + 1 :])} in {item}" if keys[last + 1 :] else item


def _inside(statement: str, table: Keys, line: int) -> Iterator[tuple[Keys, int]]:
    """Yields the entries of one ``key = value``, including those in lists and inline tables."""
    stack: list[tuple[Keys, int | None]] = [(table, None)]  # (path, list index or None)
    current, key, expecting = table, "", True
    for word in _TOKEN.findall(statement):
        parent, position = stack[-1]
        if word == ",":
            stack[-1], key, expecting = (
                (parent, None if position is None else position + 1),
                "",
                True,
            )
        elif word in ("]", "}"):
            stack, expecting = stack[:-1] or stack, False
        elif word != "\n" and word[0] != "#":
            if expecting and (position is not None or word == "="):
                current = (*parent, *(key_names(key) if position is None else [position]))
                expecting = False
                yield current, line
            elif expecting:
                key += word
            if word in ("[", "{") and len(stack) < 50:
                stack.append((current, 0 if word == "[" else None))
                key, expecting = "", True
        line += word.count("\n")


def _folded(key: str | int) -> str | int:
    """Folds a key's case, because an alphabet's signs are upper-cased when they are read."""
    return unicodedata.normalize("NFC", key.upper()) if isinstance(key, str) else key
