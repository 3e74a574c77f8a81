"""The kinds of file that people keep hands in. Each reader gives them as they were written."""

import io
import json
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError, import_extra
from thenar.core.files import MEGABYTE, PathLike, read_bytes, read_text
from thenar.teleop.readers.columns import Tracks, side_in, tracks_in_array, tracks_in_table
from thenar.teleop.readers.interleaved import interleaved_tracks
from thenar.teleop.readers.json_hands import frames_of, hands_in, seconds_in
from thenar.teleop.readers.logs import read_log, times_in

MAX_BYTES = 50 * MEGABYTE
MAX_FRAMES = 30_000


class Contents(NamedTuple):
    tracks: Tracks
    fps: float | None = None
    units: str | None = None


def read_contents(path: PathLike) -> Contents:
    suffix = Path(path).suffix.lower()
    if suffix in (".pkl", ".pickle", ".p"):
        raise FileError(f"{path}: opening a pickle can run any code. Save it with numpy.save.")
    if suffix not in _READERS:
        raise FileError(f"{path}: recordings are read from {', '.join(_READERS)}")
    contents = _READERS[suffix](path)
    _require_few(path, max(map(len, contents.tracks.values()), default=0))
    return contents


def _require_few(path: PathLike, frames: int) -> None:
    if frames > MAX_FRAMES:
        raise FileError(f"{path}: has {frames} frames, and the limit is {MAX_FRAMES}")


def _rate(times: Array | None) -> float | None:
    steps = np.diff(times) if times is not None else np.zeros(0)
    rate = 1 / np.median(steps) if len(steps) and (steps > 0).all() else 0
    return round(float(rate), 3) if 1 <= rate <= 1000 else None


def _table(path: PathLike) -> Contents:
    table = read_log(path, MAX_BYTES)
    if len(table.rows[0]) > 20:
        _require_few(path, len(table.rows))
    tracks, frames = interleaved_tracks(table) or (tracks_in_table(table), table)
    return Contents(tracks, _rate(times_in(frames)))


def _array(data: bytes, path: PathLike) -> Array:
    if not data.startswith(b"\x93NUMPY"):
        raise FileError(f"{path}: not a NumPy file")
    try:
        values = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header raises whatever Python's parser does
        if "allow_pickle" in str(error):
            raise FileError(
                f"{path}: holds pickled objects, and opening those can run any code. "
                "Save an array of numbers, with NaN where there is no hand."
            ) from error
        raise FileError(f"{path}: damaged: {error}") from error
    if values.dtype.kind not in "fiu" or not values.size:
        raise FileError(f"{path}: holds {values.size} of {values.dtype}, and needs numbers")
    return np.asarray(values, dtype=np.float64)


def _npy(path: PathLike) -> Contents:
    return Contents(tracks_in_array(_array(read_bytes(path, MAX_BYTES), path), path))


def _npz(path: PathLike) -> Contents:
    """The arrays that are hands. Labels and the like beside them are passed over."""
    data = read_bytes(path, MAX_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise FileError(f"{path}: unpacks to more than {MAX_BYTES // MEGABYTE} MB")
            members = {Path(name).stem: archive.read(name) for name in archive.namelist()}
    except FileError:
        raise
    except Exception as error:  # zipfile and zlib raise half a dozen kinds
        raise FileError(f"{path}: damaged, or not a NumPy file: {error}") from error
    tracks: Tracks = {}
    fps, failure = None, FileError(f"{path}: has no arrays")
    for name in sorted(members, key=lambda name: len(members[name])):
        try:
            values = _array(members[name], path)
            if name.lower() == "fps" and values.size == 1:
                fps = _rate(np.array([0, 1 / max(values.item(), 1e-9)]))
            else:
                found = tracks_in_array(values, path)
                label = side_in(name) or name
                tracks |= {label + key * (len(found) > 1): hand for key, hand in found.items()}
        except FileError as error:
            failure = error
    if not tracks:
        raise failure
    return Contents(dict(reversed(tracks.items())), fps)


def _json(path: PathLike) -> Contents:
    text, decoder = read_text(path, MAX_BYTES, fallback="cp1252"), json.JSONDecoder()
    documents, at, blank = [], 0, re.compile(r"\s*")
    try:
        while (space := blank.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            documents.append(document)
        frames = frames_of(documents[0]) if len(documents) == 1 else documents
        _require_few(path, len(frames))
        hands = [hands_in(frame) for frame in frames]
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path}: not valid JSON: {error}") from error
    if all(len(frame) < 2 for frame in hands):  # a tracker's label for one hand flickers
        hands = [dict(zip([""], frame.values(), strict=False)) for frame in hands]
    missing = np.full((21, 3), np.nan)
    labels = dict.fromkeys(label for frame in hands for label in frame)
    tracks = {k: np.array([frame.get(k, missing) for frame in hands]) for k in list(labels)[:8]}
    times = np.array([seconds_in(frame) for frame in frames], dtype=float)
    stated = documents[0].get("fps") if frames and isinstance(documents[0], dict) else None
    return Contents(tracks, stated if type(stated) in (int, float) else _rate(times))


def _pose(path: PathLike) -> Contents:
    """A missing hand has confidence 0."""
    data, library = read_bytes(path, MAX_BYTES), import_extra("pose_format", "pose", "A .pose file")
    tracks, start = {}, 0
    try:
        pose = library.Pose.read(data)
        points = np.array(pose.body.data.data[:, 0], dtype=float)
        points = np.dstack([points, 0 * points[..., :1]])[..., :3]
        points[pose.body.confidence[:, 0] <= 0] = np.nan
        for component in pose.header.components:
            if len(component.points) == 21:
                label = side_in(component.name) or component.name
                tracks[label] = points[:, start : start + 21]
            start += len(component.points)
    except Exception as error:  # the library checks nothing, and fails wherever that leads
        raise FileError(f"{path}: damaged, or not a .pose file: {error}") from error
    units = "pixels" if np.nanmax(points[..., :2], initial=0) > 5 else None
    return Contents(tracks, float(pose.body.fps) or None, units)


_READERS: dict[str, Callable[[PathLike], Contents]] = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), _table),
    ".npy": _npy,
    ".npz": _npz,
    **dict.fromkeys((".json", ".jsonl", ".ndjson"), _json),
    ".pose": _pose,
}
