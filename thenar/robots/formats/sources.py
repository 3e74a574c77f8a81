"""Tracks the files that one model reads, enforces size limits, and collects the notes."""

import os
from collections.abc import Container
from pathlib import Path

from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, read_bytes
from thenar.robots.formats.paths import Locator

MAX_TEXT_BYTES = 10 * MEGABYTE
"""The limit for a model file and its includes together."""
MAX_MESH_BYTES = 50 * MEGABYTE
MAX_TOTAL_BYTES = 500 * MEGABYTE
MAX_ELEMENTS = 200_000
MAX_NESTING = 100
MAX_INCLUDE_DEPTH = 16
MAX_INCLUDES = 500
MAX_LINKS = 1000
MAX_SHAPES = 10_000
MAX_TRIANGLES = 5_000_000
"""The limit for all shapes together. A mesh counts each time that it is used."""
MAX_NUMBER = 1e30
_LISTED = 4


class LimitError(FileError):
    """A model as a whole exceeds a size limit."""


class SourceFiles:
    """Reads a model's files within the limits, and collects the notes."""

    def __init__(self, model: Path) -> None:
        self.model = model
        self.locator = Locator(model)
        self.files: dict[Path, None] = {}
        self._notes: dict[str, list[str]] = {}
        self._used: dict[str, int] = {}

    def spend(self, what: str, amount: int, limit: int) -> None:
        """Count `amount` more of `what`, and refuse the model once that passes `limit`."""
        self._used[what] = self._used.get(what, 0) + amount
        if self._used[what] > limit:
            raise LimitError(f"{self.model}: has more than the limit of {limit:,} {what}")

    def read(self, path: Path, *, mesh: bool = False) -> bytes:
        """Reads a text file or a mesh, and counts its bytes against the limits."""
        if path.exists() and not path.is_file():
            raise FileError(f"{path}: is {'a folder' if path.is_dir() else 'a device or a pipe'}")
        data = read_bytes(path, MAX_MESH_BYTES if mesh else MAX_TEXT_BYTES)
        if data.startswith(b"version https://git-lfs"):
            raise FileError(f"{path}: is a Git LFS pointer, and not the file. Run: git lfs pull")
        self.spend("bytes of files", len(data), MAX_TOTAL_BYTES)
        if not mesh:
            self.spend("bytes of text", len(data), MAX_TEXT_BYTES)
        self.files[Path(os.path.abspath(path))] = None  # noqa: PTH100 (links stay as named)
        return data

    def find(self, reference: str, *folders: Path) -> Path:
        """Resolves `reference` from any of `folders`, and adds a note if the path was guessed."""
        path, guessed = self.locator.find(reference, folders)
        if guessed:
            relative = Path(os.path.relpath(path, self.locator.folder)).as_posix()
            self.note(
                "Files that are not where the model says were found by searching near it",
                f"{reference} as {relative}",
            )
        return path

    def note(self, text: str, item: str | None = None) -> None:
        """Add a note. The items of notes with the same text are listed after it."""
        items = self._notes.setdefault(text, [])
        if item is not None and item not in items:
            items.append(item)

    def notes(self) -> tuple[str, ...]:
        return tuple(
            f"{text}: {listed(items)}." if items else f"{text}."
            for text, items in self._notes.items()
        )


def listed(items: list[str]) -> str:
    """Joins `items` for a message, and shortens a long list."""
    shown = len(items) if sum(map(len, items)) < 600 else _LISTED
    more = f"; and {len(items) - shown} more" if len(items) > shown else ""
    return "; ".join(items[:shown]) + more


def unused(name: str, taken: Container[str]) -> str:
    """Appends underscores to `name` until it is not in `taken`."""
    while name in taken:
        name += "_"
    return name
