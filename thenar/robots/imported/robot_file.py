"""Reads and writes robot files of format 2, which name a model and record the guesses about it."""

import os
import re
import warnings
from pathlib import Path
from typing import Any

import msgspec

from thenar.core.checks import is_file
from thenar.core.documents import TomlTable, convert, entry_error
from thenar.core.files import PathLike, write_text
from thenar.robots.imported.cache import Import
from thenar.robots.imported.loading import import_hand, name_of
from thenar.robots.imported.settings import HandSettings, SettingError
from thenar.robots.servos import Servo

ROBOT_FORMAT = 2
OWN_KEYS = ("model", "checksum", "name", *HandSettings.__struct_fields__)

_HEADER = """\
# Written by Thenar. Each entry is a guess: correct it, or delete it to have it guessed again.
# `thenar import THIS_FILE --plot hand.png` draws them on the hand.
"""
_COMMENTS = {
    "palm": "Points are in millimetres, and with directions in the frame of their link.",
    "digits": "A digit's landmarks are its three joints and its tip. Spheres stand for its shape.",
    "actuators": "Degrees, N·m and degrees a second. For a slider: millimetres and newtons.",
}


def read_hand(
    table: TomlTable, source: PathLike, servo: Servo | None, taken: tuple[str, ...]
) -> tuple[str, Path, Import]:
    """Imports the hand of a robot file. Returns its name, its model's path and the import.

    `taken` are the file's keys that do not describe the hand.
    """
    hand_table = {key: value for key, value in table.items() if key not in taken}
    texts = {key: hand_table.pop(key, "") for key in OWN_KEYS[:3]}
    for key, value in texts.items():
        if not isinstance(value, str) or re.search(r"[\x00-\x1f]", value):
            raise entry_error(
                source, (key,), f"`{key}` is {value!r:.40}, and needs text in quotes", table
            )
    if not re.fullmatch(r"[^/\\:]{0,100}", texts["name"]):
        raise entry_error(source, ("name",), "`name` must do as a file's, so no / \\ or :", table)
    settings = convert(hand_table, HandSettings, source, taken=(*OWN_KEYS[:3], *taken), given=table)
    model = Path(source).parent / texts["model"].replace("\\", "/")
    if not is_file(model):
        message = (
            f"there is no model {model}. Its path starts from this file, so move both together."
        )
        raise entry_error(source, ("model",), message, table)
    try:
        result = import_hand(model, settings, servo)
    except SettingError as error:
        hint = " If the model has changed, import it again." if texts["checksum"] else ""
        raise entry_error(source, error.keys, f"{str(error).rstrip('.')}.{hint}", table) from None
    if texts["checksum"] not in ("", result.checksum):
        warnings.warn(
            f"{source}: its model {model.name}, or a file of that, has changed since it was "
            "imported, so the guesses may no longer fit. Import it again; or, if they still do, "
            f'write: checksum = "{result.checksum}"',
            stacklevel=4,
        )
    return texts["name"] or name_of(model), model, result


def write_robot_file(path: Path, name: str, model: Path, result: Import, others: TomlTable) -> None:
    """Writes an import's robot file. `others` holds its keys for the servo and the mounts."""
    import tomlkit

    try:
        where = Path(os.path.relpath(model.resolve(), path.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        where = model.resolve().as_posix()
    document = {"format": ROBOT_FORMAT, "model": where, "checksum": result.checksum, "name": name}
    document |= msgspec.to_builtins(result.settings) | others
    text = tomlkit.dumps({k: v for k, v in document.items() if not isinstance(v, dict)})
    for key, table in document.items():
        if isinstance(table, dict) and table:
            comment = f"# {_COMMENTS[key]}\n" if key in _COMMENTS else ""
            content = {k: _digit(v) for k, v in table.items()} if key == "digits" else _flat(table)
            text += f"\n{comment}{tomlkit.dumps({key: content})}"
    write_text(path, _HEADER + text)


def _flat(table: TomlTable) -> Any:
    """Formats a table with each sub-table inline, on one line."""
    import tomlkit

    outer = tomlkit.table(is_super_table=False)
    outer.update({k: _inline(v) if isinstance(v, dict) else v for k, v in table.items()})
    return outer


def _digit(table: TomlTable) -> TomlTable:
    import tomlkit

    lists = {key: tomlkit.array().multiline(True) for key in ("joints", "spheres")}
    for key, rows in lists.items():
        rows.extend(map(_inline, table[key]))
    return table | lists


def _inline(table: TomlTable) -> Any:
    import tomlkit

    (line := tomlkit.inline_table()).update(table)
    return line
