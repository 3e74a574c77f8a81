"""Versioned TOML documents, checked against a msgspec schema."""

import math
import tomllib
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from thenar.core.errors import FileError, unknown
from thenar.core.files import MEGABYTE, PathLike, read_text, write_text

MAX_DOCUMENT_BYTES = MEGABYTE

Table = dict[str, Any]
Schema = TypeVar("Schema")


def read_document(path: PathLike, version: int = 1) -> Table:
    """Parse a TOML file, and check and remove its ``format`` key. Without one it is format 1."""
    try:
        table = tomllib.loads(read_text(path, MAX_DOCUMENT_BYTES))
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path}: not valid TOML: {error}") from error
    return without_format(table, path, version)


def without_format(table: Table, path: PathLike, version: int = 1) -> Table:
    found = table.pop("format", 1)
    if type(found) is not int or not 1 <= found <= version:
        raise FileError(
            f"{path}: format {found!r} is not a number that this Thenar reads (the newest is "
            f"{version}). A file from a later release needs that release."
        )
    return table


def write_document(path: PathLike, table: Table) -> None:
    """Write a TOML file of format 1, whole or not at all."""
    import tomlkit

    write_text(path, tomlkit.dumps({"format": 1} | table))


def convert(table: Table, schema: type[Schema], source: PathLike) -> Schema:
    """Check `table` against `schema`; errors name `source` and the key."""
    try:
        _check(table, inspect.type_info(schema), "")
        return msgspec.convert(table, schema)
    except (msgspec.ValidationError, ValueError) as error:
        raise FileError(f"{source}: {str(error).replace('`$.', '`')}") from error


def merged(defaults: Table, overrides: Table) -> Table:
    """`defaults` with `overrides` laid over it, table by table."""
    result = dict(defaults)
    for key, value in overrides.items():
        nested = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if nested else value
    return result


def _check(value: object, kind: inspect.Type | None, where: str) -> None:
    """Catch what msgspec lets by or reports without help: misspelt names, NaN and infinity."""
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"`{where}` is {value}, and needs a finite number")
    if isinstance(kind, inspect.UnionType):
        for option in kind.types:
            if isinstance(value, str) or not isinstance(option, inspect.LiteralType):
                _check(value, option, where)
    elif isinstance(kind, inspect.LiteralType) and value not in kind.values:
        raise ValueError(unknown(f"`{where}`", value, map(str, kind.values)))
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            _check(item, getattr(kind, "item_type", None), f"{where}[{index}]")
    elif isinstance(value, dict):
        fields = {field.encode_name: field.type for field in getattr(kind, "fields", ())}
        for key, item in value.items():
            if fields and key not in fields:
                raise ValueError((f"in `{where}`, " if where else "") + unknown("key", key, fields))
            child = fields.get(key, getattr(kind, "value_type", None))
            _check(item, child, f"{where}.{key}" if where else key)
