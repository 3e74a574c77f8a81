"""Caches imported hands on disk, as plain data with no pickles."""

import dataclasses
import hashlib
import io
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from thenar.core.errors import FileError
from thenar.core.files import atomic_path, cache_folder, make_folder
from thenar.robots import anatomy, assembly, description, materials, servos, solids
from thenar.robots.description import ImportedHand
from thenar.robots.imported.settings import HandSettings

MAX_ENTRIES = 40
_KINDS: dict[str, Any] = {
    name: kind
    for module in (anatomy, assembly, description, materials, servos, solids)
    for name, kind in vars(module).items()
    if isinstance(kind, type)
    and (dataclasses.is_dataclass(kind) or issubclass(kind, msgspec.Struct))
}


@dataclasses.dataclass(frozen=True)
class Import:
    """The result of importing a model."""

    hand: ImportedHand
    settings: HandSettings
    """The settings, with every guess filled in."""
    files: tuple[Path, ...]
    """The model file, and every file that it refers to."""
    checksum: str


def checksum_of(files: Sequence[Path]) -> str:
    """Hashes the files' contents, ignoring their paths, order and line endings."""
    contents = (file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    parts = sorted(hashlib.sha256(content).digest() for content in contents)
    return hashlib.sha256(b"".join(parts)).hexdigest()


def load(model: Path, settings_key: bytes) -> Import | None:
    """Returns the cached import for a model and its settings, unless a file has changed since."""
    with suppress(OSError, ValueError, TypeError, KeyError, EOFError, msgspec.DecodeError):
        hand, settings, names, checksum = msgspec.msgpack.decode(
            _path(model, settings_key).read_bytes()
        )
        if checksum_of(files := tuple(map(Path, names))) == checksum:
            return Import(
                _deserialise(hand), msgspec.convert(settings, HandSettings), files, checksum
            )
    return None


def save(model: Path, settings_key: bytes, result: Import) -> None:
    """Caches an import, and deletes all but the newest `MAX_ENTRIES`."""
    names = [str(file.resolve()) for file in result.files]
    content = _serialise(result.hand), result.settings, names, result.checksum
    with suppress(FileError, OSError):  # a cache that cannot be written only costs time
        folder = make_folder((path := _path(model, settings_key)).parent)
        with atomic_path(path) as scratch:
            scratch.write_bytes(msgspec.msgpack.encode(content))
        for old in sorted(folder.glob("[!.]*"), key=lambda k: k.stat().st_mtime)[:-MAX_ENTRIES]:
            old.unlink()


def _path(model: Path, settings_key: bytes) -> Path:
    key = hashlib.sha256(_source_digest() + bytes(model.resolve()) + settings_key).hexdigest()
    return cache_folder() / "hands" / f"{key[:32]}.msgpack"


@cache
def _source_digest() -> bytes:
    """Hashes this package's source for the cache key, as another release may guess differently."""
    return checksum_of(list(Path(description.__file__).parent.rglob("*.py"))).encode()


def _serialise(value: Any) -> Any:
    """Converts a description to values that msgpack can store."""
    if isinstance(value, np.ndarray):
        np.save(file := io.BytesIO(), value, allow_pickle=False)
        return file.getvalue()
    if isinstance(value, tuple):
        return [*map(_serialise, value)]
    if (kind := type(value).__name__) in _KINDS:
        names = getattr(value, "__struct_fields__", None) or value.__dataclass_fields__
        return {kind: [_serialise(getattr(value, name)) for name in names]}
    return value.item() if isinstance(value, np.generic) else value


def _deserialise(value: Any) -> Any:
    """Reverses `_serialise`."""
    if isinstance(value, bytes):
        return np.load(io.BytesIO(value), allow_pickle=False)
    if isinstance(value, list):
        return tuple(map(_deserialise, value))
    if isinstance(value, dict):
        ((kind, fields),) = value.items()
        return _KINDS[kind](*map(_deserialise, fields))
    return value
