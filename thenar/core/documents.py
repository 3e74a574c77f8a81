"""Reads and writes versioned TOML files, and checks them against a msgspec schema.

A mistake raises a `FileError` that gives the line, the entry, the cause and the fix.
"""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from thenar.core.checks import file_path, is_file
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike, decode_text, read_bytes, write_text
from thenar.core.schemas import SchemaChecker, SchemaError
from thenar.core.toml_lines import COMMENT, STRING, Keys, line_of
from thenar.core.toml_syntax import explain, mangled_path, without_invisibles

MAX_DOCUMENT_BYTES = MEGABYTE
ANY_FORMAT = 1000
"""A `version` that accepts any format, for reading a file of unknown kind."""

TomlTable = dict[str, Any]
Schema = TypeVar("Schema")


def read_document(path: PathLike, version: int = 1) -> TomlTable:
    """Parse a TOML file, and check and remove its ``format`` key. Without one it is format 1."""
    text = _text(path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path}: {explain(text, error)}") from error
    if problem := mangled_path(text):
        raise FileError(f"{path}: {problem}")
    return without_format(table, path, version)


def without_format(table: TomlTable, path: PathLike, version: int = 1) -> TomlTable:
    """Removes the ``format`` key from `table`, and refuses a format newer than `version`."""
    stated = table.pop("format", 1)
    if type(stated) is int and 1 <= stated <= version:
        return table
    message = (
        f"format {stated} is not one that this Thenar reads (the newest is {version}). A file from "
        "a later release needs that release."
        if type(stated) is int and stated > version
        else f"`format` is {stated!r:.40}, and needs a whole number from 1, with no quotes. "
        f"Write: format = {stated if str(stated) in map(str, range(1, version)) else version}"
    )
    raise entry_error(path, ("format",), message)


def write_document(path: PathLike, table: TomlTable) -> None:
    """Writes a TOML file of format 1, atomically."""
    import tomlkit

    write_text(path, tomlkit.dumps({"format": 1} | table))


def convert(
    table: TomlTable,
    schema: type[Schema],
    source: PathLike,
    *,
    taken: Sequence[str] = (),
    given: TomlTable | None = None,
) -> Schema:
    """Validates `table` against `schema`, and converts it to that type.

    Args:
        table: The parsed TOML.
        schema: The msgspec struct to build.
        source: The file that the table was read from, for error messages.
        taken: The top-level keys that the caller has already removed, besides ``format``.
        given: The table as it is in the file, if the caller has changed it since.
    """
    kind, taken = inspect.type_info(schema), ("format", *taken)
    try:
        SchemaChecker(kind, taken).check(table, kind)
        try:
            return msgspec.convert(table, schema)
        except msgspec.ValidationError as error:
            SchemaChecker(kind, taken, given or table).check(table, kind)
            raise SchemaError((), str(error)) from error
    except SchemaError as problem:
        raise entry_error(source, problem.keys, str(problem), given) from None
    except RecursionError:
        raise FileError(f"{source}: its tables are nested too deeply") from None


def entry_error(
    source: PathLike, keys: Keys, message: str, given: TomlTable | None = None
) -> FileError:
    """Returns the error for an entry of a TOML file, with its line number if it has one.

    Args:
        source: The file's path.
        keys: The path to the entry, such as ``("expect", 0, "measure")``.
        message: The entry's name, the cause and the fix.
        given: The table that `keys` start from. Pass it if that may be a sub-table of the file,
            such as a scene's robot, or may not be in the file at all.
    """
    line = None
    with suppress(FileError, ValueError, RecursionError):
        text = _text(source) if is_file(source) else ""  # a pipe cannot be read twice
        document = tomllib.loads(text)
        document.pop("format", None)
        parts: dict[Keys, object] = {
            (): document,
            **{(key,): part for key, part in document.items()},
        }
        for start, part in parts.items():
            if given is None or repr(part) == repr(given):  # NaN is not equal to itself
                line = line_of(text, (*start, *keys))
                break
    return FileError(f"{source}: line {line}: {message}" if line else f"{source}: {message}")


def merged(defaults: TomlTable, overrides: TomlTable) -> TomlTable:
    """Merges `overrides` into a copy of `defaults`, recursing into nested tables."""
    result = dict(defaults)
    for key, value in overrides.items():
        nested = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if nested else value
    return result


def _text(path: PathLike) -> str:
    """Reads a TOML file's text. A legacy code page is accepted if it affects only comments."""
    data = read_bytes(file_path("the file", path), MAX_DOCUMENT_BYTES)
    text = without_invisibles(decode_text(data, path, fallback="cp1252"))
    if not text.isascii():
        kept = re.sub(f"({STRING})|{COMMENT}", lambda match: match[1] or "", text)
        if not kept.isascii():
            decode_text(data, path)
    return text
