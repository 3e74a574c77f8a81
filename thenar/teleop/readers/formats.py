"""Picks the reader for a recording's file format. Each returns the hands as written."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from thenar.core.errors import FileError, import_extra
from thenar.core.files import PathLike, read_bytes
from thenar.core.tables import Table
from thenar.core.tables.reading import PARQUET
from thenar.teleop.readers.columns import named_tracks, unnamed_tracks
from thenar.teleop.readers.contents import (
    MAX_BYTES,
    MAX_FRAMES,
    RawRecording,
    from_rows,
    require_frame_limit,
)
from thenar.teleop.readers.folders import read_folder
from thenar.teleop.readers.framing import MAX_HANDS
from thenar.teleop.readers.json_files import json_contents, read_documents
from thenar.teleop.readers.logs import read_log
from thenar.teleop.readers.long_tables import long_contents
from thenar.teleop.readers.numpy_files import read_npy, read_npz
from thenar.teleop.readers.point_names import side_in

TABLES = (".csv", ".tsv", ".txt", *PARQUET)


def read_contents(path: PathLike) -> RawRecording:
    suffix = Path(path).suffix.lower()
    if os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for a name that is too long
        contents = read_folder(path, READERS, read_contents)
    elif suffix in (".pkl", ".pickle", ".p"):
        raise FileError(f"{path}: opening a pickle can run any code. Save it with numpy.save.")
    elif suffix in READERS:
        contents = READERS[suffix](path)
    else:
        kinds = ", ".join(READERS)
        raise FileError(f"{path}: recordings are read from {kinds}, or a folder of such files")
    require_frame_limit(path, max(map(len, contents.tracks.values()), default=0))
    return contents


def _table(path: PathLike) -> RawRecording:
    return table_contents(read_log(path, MAX_BYTES))


def table_contents(table: Table) -> RawRecording:
    if contents := long_contents(table):
        return contents
    require_frame_limit(table.path, len(table) if len(table) > MAX_HANDS * MAX_FRAMES else 0)
    tracks, spare = named_tracks(table), list[int]()
    if not tracks:
        tracks, spare = unnamed_tracks(table)
    if any(len(hands) != len(table) for hands in tracks.values()):  # each row is a clip
        return RawRecording(tracks, table.notes)
    return from_rows(tracks, table, spare)


def _pose(path: PathLike) -> RawRecording:
    """Read a pose-format file, in which a missing hand has confidence 0."""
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
    except Exception as error:  # the library validates nothing, so it may raise anything
        raise FileError(f"{path}: damaged, or not a .pose file: {error}") from error
    units = "pixels" if np.nanmax(points[..., :2], initial=0) > 5 else None
    return RawRecording(tracks, fps=float(pose.body.fps) or None, units=units)


READERS: dict[str, Callable[[PathLike], RawRecording]] = {
    **dict.fromkeys(TABLES, _table),
    ".npy": read_npy,
    ".npz": read_npz,
    **dict.fromkeys(
        (".json", ".jsonl", ".ndjson"), lambda path: json_contents(read_documents(path), path)
    ),
    ".pose": _pose,
}
