"""Imports a hand from its model file, or loads it from the cache."""

import hashlib
from dataclasses import replace
from pathlib import Path

import msgspec

from thenar.core.errors import FileError, InvalidValueError
from thenar.robots.imported import cache
from thenar.robots.imported.cache import Import
from thenar.robots.imported.settings import HandSettings
from thenar.robots.servos import Servo

_GENERIC_NAMES = ("scene", "robot", "model", "hand", "main", "urdf", "mjcf", "xml")


def import_hand(model: Path, stated: HandSettings, servo: Servo | None = None) -> Import:
    """Imports a hand. Raises `SettingError` if a setting does not fit the model."""
    if result := cache.load(model, settings_key := _settings_key(stated, servo)):
        return result
    from thenar.robots.formats.reading import read_model
    from thenar.robots.imported.build import build_hand

    source = read_model(model, stated.arguments)
    try:
        hand, settings = build_hand(source, stated, servo)
    except InvalidValueError as error:
        raise FileError(f"{model}: {error}") from error
    checksum, complete = cache.checksum_of(source.files), _settings_key(settings, servo)
    digest = hashlib.sha256(checksum.encode() + complete).hexdigest()[:16]
    result = Import(replace(hand, digest=digest), settings, source.files, checksum)
    for key in {settings_key, complete}:
        cache.save(model, key, result)
    return result


def name_of(model: Path) -> str:
    """Names a hand after its file, or after a parent folder if the file's name is generic."""
    names = (each.name.partition(".")[0] for each in (model.absolute(), *model.absolute().parents))
    return next((name for name in names if name and name.lower() not in _GENERIC_NAMES), "hand")


def _settings_key(settings: HandSettings, servo: Servo | None) -> bytes:
    return msgspec.json.encode((settings, servo), order="sorted")
