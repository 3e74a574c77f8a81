"""Resolves the file paths in a model without ROS, wherever its folder has been moved."""

# os.path answers False for a name that is too long or cannot be reached, where pathlib raises.
# ruff: noqa: PTH112, PTH113, PTH114

import filecmp
import os
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

from thenar.core.errors import FileError

MAX_LEVELS = 6
"""How many folders above the model a package may be."""
MAX_ENTRIES = 20_000
"""The most files and folders that one search looks at."""

_PACKAGE = re.compile(r"(?:(?:package|model)://+([^/]+)|\$\(find(?:-pkg-share)? +([^)]+)\))/*(.*)")
_MODEL_FOLDERS = {"urdf", "urdfs", "xacro", "robots", "robot", "mjcf", "xml", "xmls", "models"}


class MissingFileError(FileError):
    """A file that a model names is not there."""


class Locator:
    """Resolves one model's references to meshes and includes, such as `package://` URLs."""

    def __init__(self, model: Path) -> None:
        self.folder = Path(os.path.abspath(model)).parent  # noqa: PTH100 (links stay as named)
        self._above = [self.folder, *self.folder.parents][: MAX_LEVELS + 1]
        self._linked_from = Path(os.path.realpath(model)).parent
        self._packages = cache(self._find_packages)
        self._files_under = cache(_files_by_name)

    def find(self, reference: str, folders: Sequence[Path] = ()) -> tuple[Path, bool]:
        """Returns the file, and whether it was guessed. Relative paths start at `folders`."""
        package, rest = _split(reference)
        if re.match(r"\w{2,}://", rest):
            raise MissingFileError(f"{reference} is not a local file, and nothing is downloaded")
        roots = self._packages(package) if package else []
        root = roots[0] if roots else None
        starts = roots if package else [*folders, self.folder, self._linked_from]
        for start in starts:
            for spelling in (rest, unquote(rest)):
                if os.path.isfile(start / spelling):
                    return _normalised(start / spelling), False
        parts = [part for part in unquote(rest).split("/") if part not in ("", ".")]
        if parts and (guess := self._guess(reference, parts, starts, root)):
            return _normalised(guess), True
        cause = f", nor is a folder of the package {package}" if package and not root else ""
        raise MissingFileError(f"{reference} is not found{cause}")

    def find_folder(self, reference: str, start: Path) -> Path:
        """The folder that `reference` names. It may not exist."""
        package, rest = _split(reference)
        return ([*self._packages(package), self._home()][0] if package else start) / rest

    def _guess(
        self, reference: str, parts: list[str], starts: list[Path], root: Path | None
    ) -> Path | None:
        """Searches for a missing file: first ignoring case, and then by name near the model."""
        home = root or self._home()
        for start in [*starts, *([] if root else self._above[:4])]:
            folder = _ignoring_case(start, parts[:-1])
            if folder and (match := _ignoring_case(folder, parts[-1:])) and match.is_file():
                return match
            if (
                folder
                and len(parts) > 1
                and parts[-2] != ".."
                and _has_same_extension(folder, parts[-1])
            ):
                return None  # one of that name elsewhere is another part, such as the other hand's
        same_name = self._files_under(home).get(parts[-1].lower(), [])
        if not same_name:
            return None
        most = max(_shared_ending(path, parts) for path in same_name)
        first, *others = [path for path in same_name if _shared_ending(path, parts) == most]
        for other in others:
            if not filecmp.cmp(first, other, shallow=False):
                raise MissingFileError(
                    f"{reference} is not found, and could be {first} or {other}. Correct the path"
                )
        return first

    def _home(self) -> Path:
        """Returns the folder that holds the model and its meshes."""
        for folder in self._above[:4]:
            if os.path.isfile(folder / "package.xml"):
                return folder
        return next((f for f in self._above if f.name.lower() not in _MODEL_FOLDERS), self.folder)

    def _find_packages(self, name: str) -> list[Path]:
        """Returns the nearest folders named `name`, or whose package.xml has that name."""
        for folder in self._above:
            if _package_name(folder) == name:
                return [folder]
            if os.path.isdir(folder / name):
                return [folder, folder / name] if folder.name == name else [folder / name]
        if _package_name(home := self._home()) is None:
            return []
        for folder in home.parents[:2]:  # a workspace, whose repositories each hold packages
            for child in _folders(folder):
                for each in (child, child / name):
                    if _package_name(each) == name:
                        return [each]
        return []


def _normalised(path: Path) -> Path:
    """Removes `..` from a path. Symlinks are resolved only if the file would otherwise change."""
    plain = Path(os.path.normpath(path))
    return plain if os.path.isfile(plain) and plain.samefile(path) else path.resolve()


def _split(reference: str) -> tuple[str | None, str]:
    """Splits a reference into its package, or None, and its path."""
    text = reference.strip().replace("\\", "/").removeprefix("file://")
    if match := _PACKAGE.fullmatch(text):
        return (match[1] or match[2]).strip(), match[3]
    return None, text


def _package_name(folder: Path) -> str | None:
    try:
        if not (folder / "package.xml").is_file():
            return None
        with (folder / "package.xml").open("rb") as file:
            match = re.search(rb"<name>\s*([\w.-]+)\s*</name>", file.read(20_000))
    except OSError:
        return None
    return match[1].decode() if match else None


def _names(folder: Path) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            return sorted(entry.name for entry in islice(entries, MAX_ENTRIES))
    except (OSError, ValueError):
        return []


def _folders(folder: Path) -> Iterator[Path]:
    return (folder / name for name in _names(folder) if os.path.isdir(folder / name))


def _has_same_extension(folder: Path, name: str) -> bool:
    """Whether `folder` has files with the same extension as `name`."""
    return any(each.lower().endswith(Path(name).suffix.lower()) for each in _names(folder))


def _ignoring_case(start: Path, parts: Sequence[str]) -> Path | None:
    for part in parts:
        names = ["..", *_names(start)]
        alike = [part] if part in names else [n for n in names if n.lower() == part.lower()]
        if not alike:
            return None
        start /= alike[0]
    return start


def _files_by_name(root: Path) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    waiting, seen = [root], 0
    while waiting and seen < MAX_ENTRIES:
        folder = waiting.pop(0)
        for name in _names(folder):
            seen += 1
            if os.path.isfile(path := folder / name):
                files.setdefault(name.lower(), []).append(path)
            elif not name.startswith(".") and not os.path.islink(path):
                waiting.append(path)
    return files


def _shared_ending(path: Path, parts: Sequence[str]) -> int:
    """Counts the trailing components that `path` shares with `parts`, ignoring case."""
    pairs = zip(reversed(path.parts), reversed(parts), strict=False)
    same = [a.lower() == b.lower() for a, b in pairs]
    return same.index(False) if False in same else len(same)
