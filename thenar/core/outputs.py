"""Stops a command's outputs from overwriting files that the user would lose.

An output never replaces an input, another output, a file of a different kind, or a user's edits. An
earlier output is recognised by the mark in it, or else by its receipt. That is a digest which was
saved in the cache folder when the file was written, and which stops matching once it is edited.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from thenar.core.checks import is_file
from thenar.core.errors import FileError, ThenarError
from thenar.core.file_kinds import FOLDER, FileKind
from thenar.core.files import (
    MEGABYTE,
    cache_folder,
    make_folder,
    read_bytes,
    require_writable,
    write_text,
)

MAX_OUTPUT_BYTES = 500 * MEGABYTE


@dataclass(frozen=True)
class Output:
    path: Path
    kind: FileKind
    makes_folder: bool = False
    """Whether missing parent folders are created."""


def require_safe(outputs: Sequence[Output], inputs: Iterable[Path] = ()) -> None:
    """Raises `FileError` if an output cannot be written or would destroy a file. Writes nothing.

    Args:
        outputs: Every file and folder that is about to be written.
        inputs: The files that are about to be read. Files that a TOML input names count too.
    """
    read = _with_references(inputs) if outputs else {}
    written: dict[object, Output] = {}
    for output in outputs:
        path, kind = output.path, output.kind
        if source := read.get(identity := _identity(path)):
            alias = "" if source == path else f", as {source}"
            raise FileError(f"{path}: is also an input{alias}. Give the output another name.")
        if (other := written.setdefault(identity, output)) is not output:
            raise FileError(
                f"{path}: would be written twice, as {other.kind.name} and as {kind.name}. Give "
                "each its own name."
            )
        if kind.suffixes and path.suffix.lower() not in kind.suffixes:
            *others, last = kind.suffixes
            listed = f"{', '.join(others)} or {last}" if others else last
            raise FileError(f"{path}: {kind.name} is written as {listed}")
        require_writable(path, folder=kind is FOLDER, parents=output.makes_folder or kind is FOLDER)
        if is_file(path) and path.stat().st_size:
            _require_earlier_output(path, kind)
    for output in outputs:
        for parent in output.path.absolute().parents:
            if (above := written.get(_identity(parent))) and above.kind is not FOLDER:
                raise FileError(f"{above.path}: would be both a file and {output.path}'s folder")


@contextmanager
def guarding(outputs: Sequence[Output], inputs: Iterable[Path] = ()) -> Iterator[None]:
    """Calls `require_safe`, and afterwards saves a receipt for each file that the block wrote."""
    require_safe(outputs, inputs)
    before = [_version(output.path) for output in outputs]
    try:
        yield
    finally:
        for output, version in zip(outputs, before, strict=True):
            path, kind = output.path, output.kind
            if (kind.mark is None or kind.editable) and _version(path) not in (None, version):
                with suppress(ThenarError):  # without a receipt, the next run is only stricter
                    make_folder(_receipt_path(path).parent)
                    write_text(_receipt_path(path), _receipt(kind, _content(path)))


def _require_earlier_output(path: Path, kind: FileKind) -> None:
    """Refuses to overwrite `path` unless it is an earlier output of this kind."""
    content, receipt = _content(path), ""
    with suppress(OSError, ValueError):
        receipt = _receipt_path(path).read_text(encoding="utf-8")
    unchanged = receipt == _receipt(kind, content)
    changed = not unchanged and receipt.startswith(f"{kind.name}\n")
    if not kind.repeatable:
        cause = f"already exists, and {kind.name} replaces nothing"
    elif unchanged or (kind.marks(content) and not (kind.editable and changed)):
        return
    elif changed:
        cause = "has been changed since Thenar wrote it"
    else:
        cause = f"already exists, and is not known as {kind.name} that Thenar wrote"
    raise FileError(f"{path}: {cause}. It is left as it is. Choose another name, or delete it.")


def _content(path: Path) -> bytes:
    return read_bytes(path, MAX_OUTPUT_BYTES)


def _receipt(kind: FileKind, content: bytes) -> str:
    return f"{kind.name}\n{hashlib.sha256(content).hexdigest()}\n"


def _receipt_path(path: Path) -> Path:
    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()
    return cache_folder() / "receipts" / name


def _version(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if is_file(path) else None


def _identity(path: Path) -> object:
    """Returns a key that is equal for every spelling of a file's path, and every link to it."""
    try:
        status = path.stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def _with_references(inputs: Iterable[Path]) -> dict[object, Path]:
    """Returns the inputs and the files that they name, such as a scene's robot, by `_identity`."""
    from thenar.core.documents import ANY_FORMAT, read_document

    paths: dict[object, Path] = {}
    pending = list(inputs)
    while pending:
        path = pending.pop()
        if _identity(path) in paths:
            continue
        paths[_identity(path)] = path
        if path.suffix.lower() == ".toml" and is_file(path):
            with suppress(ThenarError):  # the file's own reader will report the error
                pending += filter(
                    is_file, map(path.parent.joinpath, _strings(read_document(path, ANY_FORMAT)))
                )
    return paths


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
