"""Reads landmarks from NumPy files. Nothing is ever unpickled."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike, read_bytes
from thenar.core.tables import Table
from thenar.core.tables.clocks import is_time
from thenar.teleop.readers.columns import preferred_versions
from thenar.teleop.readers.contents import (
    MAX_BYTES,
    RATE,
    RawRecording,
    from_rows,
    require_frame_limit,
)
from thenar.teleop.readers.layouts import Tracks, as_frames, tracks_in_array
from thenar.teleop.readers.point_names import NOT_A_HAND, side_in


def load_array(data: bytes, path: PathLike) -> Array:
    if not data.startswith(b"\x93NUMPY"):
        raise FileError(f"{path}: not a NumPy file")
    try:
        values = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header raises whatever Python's parser raises
        if "allow_pickle" in str(error):
            raise FileError(
                f"{path}: holds pickled objects, and opening those can run any code. "
                "Save an array of numbers, with NaN where there is no hand."
            ) from error
        raise FileError(f"{path}: damaged: {error}") from error
    if values.dtype.kind not in "fiu":
        raise FileError(f"{path}: holds {values.size} of {values.dtype}, and needs numbers")
    with np.errstate(invalid="ignore"):
        return np.asarray(values, dtype=np.float64)


def read_npy(path: PathLike) -> RawRecording:
    notes: list[str] = []
    return RawRecording(_tracks(load_array(read_bytes(path, MAX_BYTES), path), path, notes), notes)


def read_npz(path: PathLike) -> RawRecording:
    """Read the arrays that hold hands, and their times. Labels and other arrays are skipped."""
    arrays: dict[str, Array] = {}
    tracks_by_name: dict[str, Tracks] = {}
    notes: list[str] = []
    failure = FileError(f"{path}: no frame shows a hand")
    for name, data in sorted(_members(path).items(), key=lambda member: len(member[1])):
        try:
            arrays[name] = load_array(data, path)
            if not (is_time(name) or NOT_A_HAND.fullmatch(name.partition("_")[0])):
                tracks_by_name[name] = _tracks(arrays[name], path, notes)
        except FileError as error:
            failure = error
    if not tracks_by_name:
        raise failure
    names = preferred_versions(reversed(tracks_by_name))
    names = [name for name in names if side_in(name)] or names[:1]
    count = len(next(iter(tracks_by_name[names[0]].values())))
    tracks = {
        f"{name} {key}": hands
        for name in names
        for key, hands in tracks_by_name[name].items()
        if len(hands) == count
    }
    if unused := [
        name for name in tracks_by_name if not any(key.startswith(f"{name} ") for key in tracks)
    ]:
        notes.append(f"Reading {' and '.join(names)}, and not {', '.join(unused):.80}.")
    beside = {
        name: np.resize(values, count)
        for name, values in arrays.items()
        if values.shape in ((count,), (count, 1))
        or (values.size == 1 and RATE.fullmatch(re.sub(r"[\W_]", "", name.lower())))
    }
    table = Table(list(beside), list(beside.values()), np.arange(count) + 1, path, notes)
    return from_rows(tracks, table)


def _tracks(values: Array, path: PathLike, notes: list[str]) -> Tracks:
    if not values.size:
        raise FileError(f"{path}: no frame shows a hand: the array is empty")
    require_frame_limit(path, len(as_frames(values)))
    return tracks_in_array(values, path, notes)


def _members(path: PathLike) -> dict[str, bytes]:
    data = read_bytes(path, MAX_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise FileError(f"{path}: unpacks to more than {MAX_BYTES // MEGABYTE} MB")
            return {Path(name).stem: archive.read(name) for name in archive.namelist()}
    except FileError:
        raise
    except Exception as error:  # zipfile and zlib raise half a dozen kinds
        raise FileError(f"{path}: damaged, or not a NumPy file: {error}") from error
