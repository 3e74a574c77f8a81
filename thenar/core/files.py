"""Reads files in any common encoding, and writes files atomically."""

import codecs
import os
import signal
import stat
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from thenar.core.errors import FileError

PathLike = str | os.PathLike[str]
MEGABYTE = 1_000_000
MAX_NAME_BYTES = 255

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike, max_bytes: int) -> bytes:
    """Read a file that is neither empty nor larger than `max_bytes`."""
    too_large = FileError(f"{path}: larger than the limit of {max_bytes / MEGABYTE:g} MB")
    try:
        with Path(path).open("rb") as file:
            if os.fstat(file.fileno()).st_size > max_bytes:
                raise too_large
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error
    if len(data) > max_bytes:
        raise too_large
    if not data:
        raise FileError(f"{path}: the file is empty")
    return data


def read_text(path: PathLike, max_bytes: int, *, fallback: str | None = None) -> str:
    """Reads UTF-8, -16 or -32 text with any line ending.

    `fallback` is the code page to assume for any other text. Pass it where a wrongly decoded letter
    does no harm.
    """
    return decode_text(read_bytes(path, max_bytes), path, fallback=fallback)


def decode_text(data: bytes, path: PathLike, *, fallback: str | None = None) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise FileError(f"{path}: line {line} is not UTF-8 text. Save it as UTF-8.") from error
        text = data.decode(fallback, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def require_writable(path: PathLike, *, folder: bool = False, parents: bool = False) -> None:
    """Raises `FileError` if `path` cannot be written. Call it before starting long work.

    Args:
        path: The output's path.
        folder: Whether the output is a folder, and not a file.
        parents: Whether missing parent folders will be created.
    """
    target = Path(os.path.realpath(path))
    if max(len(os.fsencode(part)) for part in target.parts) > MAX_NAME_BYTES:
        raise FileError(f"{path}: the name is too long. The limit is {MAX_NAME_BYTES} bytes.")
    try:
        mode = Path(path).stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        mode = None
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error
    if mode is not None:
        if not (stat.S_ISDIR(mode) if folder else stat.S_ISREG(mode)):
            actual = "a folder" if stat.S_ISDIR(mode) else "a device or a pipe"
            actual = "a file" if stat.S_ISREG(mode) else actual
            raise FileError(
                f"{path}: is {actual}, and a {'folder' if folder else 'file'} is needed"
            )
        if not os.access(target, os.W_OK):
            raise FileError(f"{path}: is read-only")
        if folder:
            return
    ancestor = next(each for each in target.parents if not parents or each.exists())
    if not ancestor.is_dir():
        cause = "is a file" if ancestor.exists() else "does not exist"
        raise FileError(f"{path}: the folder {ancestor if parents else Path(path).parent} {cause}")
    if not os.access(ancestor, os.W_OK):
        raise FileError(f"{path}: no permission to write in {ancestor}")


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yields a temporary path, which atomically replaces `path` if the block succeeds."""
    require_writable(path)
    target = Path(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix[:16]}")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise FileError(f"{path}: {error.strerror or error}") from error
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Defers Ctrl-C until the block ends."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if caught:
        signal.raise_signal(signal.SIGINT)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 atomically."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def cache_folder() -> Path:
    """Returns the folder for results that can be recomputed. It may not exist yet."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser(), "thenar")


def config_folder() -> Path:
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path("~/.config").expanduser(), "thenar")


def make_folder(path: PathLike) -> Path:
    """Create a folder and its parents, if need be."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"{path}: cannot make this folder: {error.strerror}") from error
    return Path(path)
