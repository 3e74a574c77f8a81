"""Reads and writes versioned ``.npz`` files, which hold arrays and one JSON metadata table."""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thenar.core.documents import TomlTable, without_format
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike, atomic_path, read_bytes

MAX_ARCHIVE_BYTES = 200 * MEGABYTE
FORMAT = 2
"""The format version of policies and checkpoints.

Format 2 only added entries, whose defaults give format 1's behaviour.
"""

Arrays = dict[str, NDArray[Any]]


def write_archive(path: PathLike, about: TomlTable, arrays: Mapping[str, Any]) -> None:
    """Writes `arrays` and the metadata `about`, atomically."""
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(file, about=np.array(json.dumps({"format": FORMAT} | about)), **arrays)


def read_archive(path: PathLike, kind: str) -> tuple[TomlTable, Arrays]:
    """Returns the metadata and the arrays, which must be finite.

    `kind` names the file in errors.
    """
    data = io.BytesIO(read_bytes(path, MAX_ARCHIVE_BYTES))
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(data).infolist()) > MAX_ARCHIVE_BYTES:
            raise FileError(f"{path}: unpacks to over {MAX_ARCHIVE_BYTES // MEGABYTE} MB")
        data.seek(0)
        arrays: Arrays = dict(np.load(data, allow_pickle=False))
        about = dict(json.loads(str(arrays.pop("about"))))
        finite = [name for name, array in arrays.items() if np.isfinite(array).all()]
    except FileError:
        raise
    except Exception as error:  # zipfile, zlib and NumPy each raise their own types
        raise FileError(
            f"{path}: is not a {kind} from `thenar train`, or is damaged. Pickles, which is what "
            "torch and Stable-Baselines3 save, are never opened, as they can run code."
        ) from error
    if len(finite) < len(arrays):
        raise FileError(f"{path}: {min(set(arrays) - set(finite))} contains NaN or infinity")
    return without_format(about, path, FORMAT), arrays
