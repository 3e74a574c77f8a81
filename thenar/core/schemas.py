"""Validates a TOML table against a msgspec schema, with messages that say how to fix it.

msgspec rejects the same mistakes, but it names no entry of a dictionary and suggests no fix. It
also accepts misspelt keys, NaN and infinity.
"""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import msgspec
from msgspec import inspect

from thenar.core.errors import unknown_choice
from thenar.core.toml_lines import Keys, dotted, entry_name

_LISTS = (inspect.ListType, inspect.VarTupleType, inspect.TupleType)
_NUMBERS = (inspect.FloatType, inspect.IntType)
_KINDS: list[tuple[Any, Any, str]] = [
    (inspect.BoolType, bool, "true or false"),
    (inspect.IntType, int, "a whole number"),
    (inspect.FloatType, int | float, "a number"),
    (inspect.StrType, str, "text in quotes"),
    (_LISTS, list | tuple, "a list in square brackets"),
    ((inspect.StructType, inspect.DictType), dict, "a table"),
    (inspect.NoneType, type(None), ""),
]
_UNITS = {"mm": "millimetres", "deg": "degrees", "us": "microseconds", "ms": "milliseconds"}
_BOUNDS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}


class SchemaError(Exception):
    """An entry does not fit the schema. `keys` is the path to it, which gives its line."""

    def __init__(self, keys: Keys, message: str) -> None:
        super().__init__(message)
        self.keys = keys


@dataclass(frozen=True)
class SchemaChecker:
    """Raises `SchemaError` for the first entry that does not fit the schema.

    Attributes:
        root: The schema of the whole file.
        taken: Top-level keys that the caller has already handled.
        given: The table as it is in the file. If this is set, each struct is also constructed, to
            find the one whose own validation fails.
    """

    root: inspect.Type
    taken: Sequence[str] = ()
    given: dict[str, Any] | None = None

    def check(self, value: Any, kind: inspect.Type, keys: Keys = ()) -> None:
        options = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
        if isinstance(value, float) and not math.isfinite(value):
            raise SchemaError(keys, f"{entry_name(keys)} is {value}, and needs a finite number.")
        options = tuple(map(_as_stored, options))
        fitting = next((option for option in options if _fits(value, option)), None)
        if fitting is None:
            raise SchemaError(keys, self._wrong_type(value, options, keys))
        if isinstance(fitting, _NUMBERS) and not _within(value, fitting):
            raise SchemaError(keys, _out_of_range(value, fitting, keys))
        if isinstance(fitting, inspect.StructType):
            self._struct(value, fitting, keys)
        elif isinstance(value, dict):
            for key, item in value.items():
                self.check(item, getattr(fitting, "value_type", inspect.AnyType()), (*keys, key))
        elif isinstance(value, list | tuple):
            each = [getattr(fitting, "item_type", inspect.AnyType())] * len(value)
            kinds = getattr(fitting, "item_types", each)
            if len(kinds) != len(value):
                raise SchemaError(keys, _wrong_length(value, len(kinds), keys))
            for index, item in enumerate(value):
                self.check(item, kinds[index], (*keys, index))

    def _struct(self, table: dict[str, Any], kind: inspect.StructType, keys: Keys) -> None:
        fields = _fields(kind)
        for key, item in table.items():
            if key not in fields:
                raise SchemaError((*keys, key), self._unknown_key(key, item, kind, keys))
            self.check(item, fields[key], (*keys, key))
        for field in kind.fields:
            if field.required and (name := field.encode_name) not in table:
                is_table = isinstance(field.type, inspect.StructType | inspect.DictType)
                part = ".NAME" if _fields(getattr(field.type, "value_type", None)) else ""
                add = f"a [{dotted((*keys, name))}{part}] table"
                add = add if is_table else f"{name} = …, with {_describe_type(field.type)}"
                raise SchemaError(keys, f"{entry_name(keys)} has no `{name}`. Add {add}.")
        if self.given is not None:
            try:
                msgspec.convert(table, kind.cls)
            except msgspec.ValidationError as error:
                where = f"in {entry_name(keys)}, " if keys else ""
                blamed = _first_named(str(error), self.given, keys)
                raise SchemaError((*keys, *blamed), f"{where}{error}") from error

    def _unknown_key(self, key: str, value: object, kind: inspect.StructType, keys: Keys) -> str:
        fields, where = _fields(kind), f"in {entry_name(keys)}, " if keys else ""
        if moved := self._belongs_elsewhere(key, value, keys):
            return moved
        choices = [*fields, *([] if keys else self.taken)]
        message = where + unknown_choice("key", key, choices)
        for name, field in fields.items():
            inner = getattr(field, "value_type", None)
            if isinstance(value, dict) and value and set(value) <= set(_fields(inner)):
                header = dotted((*keys, name, key))
                return f"{entry_name((*keys, key))} belongs in `{name}`. Write: [{header}]"
            if isinstance(inner, _NUMBERS) and _fits(value, inner):
                message += f" If it is part of `{name}`, write: {name}.{key} = {value}"
        return message

    def _belongs_elsewhere(self, key: str, value: object, keys: Keys) -> str | None:
        """Returns advice on moving `key`, if another table of the schema has it."""
        locations = [location for location, names in _tables(self.root, ()) if key in names]
        locations += [()] * (key in self.taken)
        here = tuple(name for name in keys if isinstance(name, str))
        locations = [location for location in locations if location != here]
        if not locations:
            return None
        # Sort the likeliest first: a table inside this one, and then one around it.
        locations.sort(
            key=lambda location: (location[: len(here)] != here, here[: len(location)] != location)
        )
        subject = entry_name((*keys, key))
        if isinstance(value, dict):
            headers = " or ".join(f"[{dotted((*location, key))}]" for location in locations[:5])
            return f"{subject} is in the wrong place. Write: {headers}"
        if not locations[0]:
            return _top_level((*keys, key))
        headers = " or ".join(f"[{dotted(location)}]" for location in locations[:5])
        return f"{subject} is in the wrong place. Put it under {headers}."

    def _wrong_type(self, value: Any, options: Sequence[inspect.Type], keys: Keys) -> str:
        name, first = entry_name(keys), options[0]
        if isinstance(value, dict) and isinstance(first, _LISTS):
            if _fields(item := getattr(first, "item_type", None)) or hasattr(item, "value_type"):
                return (
                    f"{name} is one table, and must be a list of them. Write [[{dotted(keys)}]], "
                    "with double brackets, above each, or put [ ] round the braces."
                )
        elif isinstance(value, list) and value and isinstance(value[0], dict) and _fits({}, first):
            return f"{name} is a list of tables, and must be one. Write: [{dotted(keys)}]"
        locations = [location for location, names in _tables(self.root, ()) if keys[-1] in names]
        if keys[1:] and (locations == [()] or keys[-1] in self.taken):
            return _top_level(keys)
        wanted = " or ".join(filter(None, map(_describe_type, options)))
        for meant in _likely_intents(value):
            if any(_fits(meant, option) and _could_be(meant, option) for option in options):
                return (
                    f"{name} is {_describe_value(value)}, and needs {wanted}. Write: {_toml(meant)}"
                )
        if isinstance(first, inspect.LiteralType):
            return unknown_choice(name, value, map(str, first.values))
        if _fields(first):
            wanted += f". Write [{dotted(keys)}], and under it any of: {', '.join(_fields(first))}"
        return f"{name} is {_describe_value(value)}, and needs {wanted}."


def _first_named(message: str, table: Any, keys: Keys) -> Keys:
    """Returns the path of the first entry that `message` mentions, at or one level below `keys`."""
    for key in keys:
        table = table.get(key) if isinstance(table, dict) else table[int(key)]
        if not isinstance(table, dict | list | tuple):
            return ()
    inner = {n: (k, n) for k, v in table.items() if isinstance(v, dict) for n in v}
    known: dict[str, Keys] = {**inner, **{key: (key,) for key in table}}
    return next((known[word] for word in re.findall(r"\w+", message) if word in known), ())


def _fields(kind: object) -> dict[str, inspect.Type]:
    """Returns the field types of a struct or an optional struct. Any other type has none."""
    for option in getattr(kind, "types", (kind,)):
        if isinstance(option, inspect.StructType):
            return {field.encode_name: field.type for field in option.fields}
    return {}


def _tables(kind: object, keys: Keys) -> Iterator[tuple[Keys, list[str]]]:
    """Yields the path and the keys of every table in a schema."""
    if isinstance(kind, inspect.DictType):
        yield from _tables(kind.value_type, (*keys, "NAME"))
    elif fields := _fields(getattr(kind, "item_type", kind)):
        yield keys, list(fields)
        for name, field in fields.items():
            yield from _tables(field, (*keys, name))


def _as_stored(kind: inspect.Type) -> inspect.Type:
    """Returns the type as TOML holds it: an ``array_like`` struct is a list of its fields."""
    if isinstance(kind, inspect.StructType) and kind.array_like:
        return inspect.TupleType(tuple(field.type for field in kind.fields))
    return kind


def _fits(value: object, kind: inspect.Type) -> bool:
    if isinstance(kind, inspect.LiteralType):
        return value in kind.values
    for schema, python, _ in _KINDS:
        if isinstance(kind, schema):
            return isinstance(value, python) and isinstance(value, bool) == (python is bool)
    return True


def _could_be(value: Any, kind: inspect.Type) -> bool:
    """Whether a list has the length and the items that `kind` asks for."""
    if not isinstance(value, list):
        return True
    kinds = getattr(kind, "item_types", [getattr(kind, "item_type", kind)] * len(value))
    return len(kinds) == len(value) and all(map(_fits, value, kinds))


def _likely_intents(value: object) -> Iterator[object]:
    """Yields what the user may have meant by a value of the wrong type, such as 3 for "3"."""
    if isinstance(value, str):
        word = value.strip().lower()
        if word in ("true", "yes", "on", "false", "no", "off"):
            yield word in ("true", "yes", "on")
        for text in (word, f"[{word}]", re.sub(r",(?=\d\d?$)", ".", word)):
            try:
                yield msgspec.json.decode(text)
            except (msgspec.DecodeError, RecursionError):
                continue
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield from [round(value), *[bool(value)] * (value in (0, 1)), str(value)]
    elif isinstance(value, list) and len(value) == 1:
        yield value[0]
    yield [value]


def _describe_type(kind: inspect.Type) -> str:
    """Describes a type in words, for an error message."""
    if isinstance(kind, inspect.UnionType):
        return " or ".join(filter(None, map(_describe_type, kind.types)))
    if isinstance(kind, inspect.LiteralType):
        return " or ".join(map(_toml, kind.values))
    if isinstance(kind, inspect.TupleType):
        return f"a list of {len(kind.item_types)} numbers in square brackets"
    return next((words for schema, _, words in _KINDS if isinstance(kind, schema)), "a value")


def _toml(value: object) -> str:
    return f"{json.dumps(value, ensure_ascii=False, default=str):.80}"


def _describe_value(value: object) -> str:
    if isinstance(value, dict):
        return "a table"
    return f"the text {_toml(value)}" if isinstance(value, str) else _toml(value)


def _within(value: float, kind: inspect.FloatType | inspect.IntType) -> bool:
    return (
        (kind.ge is None or value >= kind.ge)
        and (kind.gt is None or value > kind.gt)
        and (kind.le is None or value <= kind.le)
        and (kind.lt is None or value < kind.lt)
    )


def _out_of_range(value: float, kind: inspect.FloatType | inspect.IntType, keys: Keys) -> str:
    bounds = {sign: getattr(kind, name) for name, sign in _BOUNDS.items()}
    wanted = " and ".join(f"{sign} {end:g}" for sign, end in bounds.items() if end is not None)
    unit = _UNITS.get(dotted(keys).rpartition("_")[2]) if "_per_" not in dotted(keys) else None
    unit_hint = f" It is in {unit}." if unit else ""
    return f"{entry_name(keys)} is {_toml(value)}, and must be {wanted}.{unit_hint}"


def _top_level(keys: Keys) -> str:
    return (
        f"`{keys[-1]}` is read as part of {entry_name(keys[:-1])}, whose header is above it, but "
        "it is a top-level key. Move it to the top of the file, above the first [table]."
    )


def _wrong_length(value: Sequence[object], count: int, keys: Keys) -> str:
    split = count < len(value) <= 2 * count and all(isinstance(item, int) for item in value)
    hint = " A decimal comma splits a number in two: write 9.5, not 9,5." if split else ""
    return f"{entry_name(keys)} has {len(value)} items, {_toml(value)}, and needs {count}.{hint}"
