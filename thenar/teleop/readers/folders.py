"""Reads a recording that is a folder, with a file for each frame or for each clip."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike, read_bytes
from thenar.core.tables.names import counted
from thenar.teleop.readers.contents import (
    MAX_BYTES,
    MAX_FRAMES,
    RawRecording,
    place,
    require_frame_limit,
)
from thenar.teleop.readers.json_files import json_contents, read_documents
from thenar.teleop.readers.layouts import Tracks, as_frames, tracks_in_array
from thenar.teleop.readers.numpy_files import load_array

MAX_ENTRIES = 4 * MAX_FRAMES
"""The limit on files of any kind. Each frame may have a picture beside it."""


def read_folder(
    path: PathLike, suffixes: Collection[str], read: Callable[[PathLike], RawRecording]
) -> RawRecording:
    """Read the files with the commonest of `suffixes`, in numerical order: 2 comes before 10."""
    entries = list(files_in(path))
    kinds = Counter(file.suffix.lower() for file in entries if file.suffix.lower() in suffixes)
    if not kinds:
        raise FileError(f"{path}: is a folder with no {', '.join(suffixes)} files")
    kind = max(sorted(kinds), key=kinds.__getitem__)
    files = [file for file in entries if file.suffix.lower() == kind]
    if 2 * len(numbered := [file for file in files if re.search(r"\d", file.stem)]) > len(files):
        files = numbered
    files.sort(key=lambda file: [*map(_natural, file.with_suffix("").parts)])
    require_frame_limit(path, len(files))
    if sum(file.stat().st_size for file in files) > MAX_BYTES:
        raise FileError(f"{path}: its files are over the limit of {MAX_BYTES // MEGABYTE} MB")

    folders = len({file.parent for file in files})
    notes = [
        f"Playing {counted(len(files), f'{kind} file')}"
        + f" from {folders} folders" * (folders > 1)
        + f", {files[0].relative_to(path)} to {files[-1].relative_to(path)}."
        + f" Skipped {counted(len(entries) - len(files), 'other file')}."
        * (len(entries) > len(files))
    ]
    if kind == ".npy":
        contents = _arrays(files, path)
    elif kind == ".json":
        documents = [read_documents(file) if file.stat().st_size else [] for file in files]
        contents = json_contents(
            [[each[0] if len(each) == 1 else each for each in documents]], path
        )
    else:
        contents = _joined([read(f) if f.stat().st_size > 2 else None for f in files], path)
    frames = max(map(len, contents.tracks.values()), default=0)
    if frames == len(files) and contents.numbers is None:
        contents = contents._replace(numbers=_numbers(files))
    return contents._replace(notes=[*notes, *contents.notes])


def files_in(path: PathLike) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise FileError(f"{error.filename}: {error.strerror}") from error

    entries = 0
    for folder, inner, names in os.walk(path, onerror=refuse):
        inner[:] = [name for name in inner if not name.startswith((".", "__"))]
        if (entries := entries + len(inner) + len(names)) > MAX_ENTRIES:
            raise FileError(f"{path}: has more than the limit of {MAX_ENTRIES} files")
        visible = (Path(folder, name) for name in names if not name.startswith("."))
        yield from filter(Path.is_file, visible)


def _natural(name: str) -> list[str | int]:
    parts = re.split(r"([0-9]+)", name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _numbers(files: list[Path]) -> Array | None:
    """The last number in each file's name. Gaps matter: scripts often skip frames with no hand."""
    digit_runs = [re.findall(r"[0-9]+", file.stem) for file in files]
    return np.array([float(digits[-1]) for digits in digit_runs]) if all(digit_runs) else None


def _arrays(files: list[Path], path: PathLike) -> RawRecording:
    """Read .npy files. Arrays of one shape are pooled to find their layout, as many are empty."""
    shapes: dict[tuple[int, ...], list[tuple[int, Array]]] = defaultdict(list)
    count, notes = 0, list[str]()
    for file in files:
        values = load_array(read_bytes(file, MAX_BYTES), file)
        if values.size < 2:
            count += 1
            continue
        if values.shape in ((126,), (42, 3), (2, 63), (2, 21, 3)):  # two hands, not two frames
            values = values.reshape(1, 42, 3)
        frames = as_frames(values)
        shapes[frames.shape[1:]].append((count, frames))
        count += len(frames)
    require_frame_limit(path, count)
    tracks: Tracks = {}
    for clips in shapes.values():
        at = np.concatenate([start + np.arange(len(frames)) for start, frames in clips])
        located = tracks_in_array(np.concatenate([frames for _, frames in clips]), path, notes)
        for label, hands in located.items():
            if len(hands) != len(at):
                raise FileError(f"{path}: its rows are whole clips. Give one of its files.")
            place(tracks, label, count, at, hands, path)
    return RawRecording(tracks, notes)


def _joined(clips: list[RawRecording | None], path: PathLike) -> RawRecording:
    """Concatenate clips. An empty file, given as None, is one frame without a hand."""
    lengths = [max(map(len, clip.tracks.values()), default=1) if clip else 1 for clip in clips]
    require_frame_limit(path, count := sum(lengths))
    tracks: Tracks = {}
    for clip, end in zip(clips, np.cumsum(lengths), strict=True):
        for label, hands in clip.tracks.items() if clip else ():
            place(tracks, label, count, np.arange(end - len(hands), end), hands, path)
    present = [clip for clip in clips if clip]
    notes = list(dict.fromkeys(note for clip in present for note in clip.notes))
    clip_times = [clip.times for clip in present if clip.times is not None and len(clip.times) > 1]
    times = None
    if len(clip_times) == len(clips):
        times = (
            np.cumsum(np.concatenate([np.diff(t, prepend=-t[1]) for t in clip_times]))
            - clip_times[0][1]
        )
    rates, units = {clip.fps for clip in present}, {clip.units for clip in present}
    fps, unit = rates.pop() if len(rates) == 1 else None, units.pop() if len(units) == 1 else None
    return RawRecording(tracks, notes[:10], times, None, fps, unit)
