"""The raw contents of a recording file: its hands, and the time of each frame."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike
from thenar.core.tables import Table
from thenar.core.tables.clocks import read_times
from thenar.teleop.readers.framing import Framing, frame_hands, parts_in
from thenar.teleop.readers.layouts import Tracks
from thenar.teleop.readers.point_names import side_in

MAX_BYTES = 50 * MEGABYTE
MAX_FRAMES = 30_000
MAX_TRACKS = 16

RATE = re.compile(r"(video|source|camera|capture|export)?(fps|framerate|framespersecond)|hz")
"""Matches the name of a frame-rate field, in lower case and without spaces."""
_TITLE_RATE = re.compile(r"(?:fps|frame.?rate)\W{1,4}(\d+\.?\d*)|(\d+\.?\d*) ?(?:fps|hz)", re.I)


class RawRecording(NamedTuple):
    """A file's hands and timing as written, before any scaling or choice of hand."""

    tracks: Tracks
    notes: Sequence[str] = ()
    times: Array | None = None
    """Each frame's time, in seconds from the first."""
    numbers: Array | None = None
    """Each frame's number in the file."""
    fps: float | None = None
    """The frame rate that the file states."""
    units: str | None = None


def require_frame_limit(path: PathLike, frames: int) -> None:
    if frames > MAX_FRAMES:
        raise FileError(f"{path}: has {frames} frames, and the limit is {MAX_FRAMES}")


def place(
    tracks: Tracks, label: str, count: int, frames: Indices, hands: Array, path: PathLike
) -> None:
    """Put `hands` at `frames` of the track `label`. A new track starts as `count` frames of NaN."""
    if label not in tracks:
        if len(tracks) == MAX_TRACKS:
            raise FileError(f"{path}: has more than {MAX_TRACKS} hands. Keep one or two.")
        tracks[label] = np.full((count, 21, 3), np.nan)
    tracks[label][frames] = hands


def from_rows(
    tracks: Tracks, table: Table, spare: Sequence[int] = (), labels: Sequence[str] = ()
) -> RawRecording:
    """Group hands into frames, when each row of `table` holds one hand or one frame.

    Args:
        tracks: Each row's hands.
        table: The rows, which may also give a frame number, a time and which hand it is.
        spare: The unnamed columns that may hold times.
        labels: Labels that tell one frame's rows apart, for use if no column does.
    """
    parts = parts_in(table)
    framing = frame_hands(table, parts if any(parts) or not labels else labels)
    count = int(framing.frames.max()) + 1
    require_frame_limit(table.path, count)
    owners = np.array([f"{part} {slot}" for part, slot in zip(parts, framing.slots, strict=True)])
    framed: Tracks = {}
    for owner in dict.fromkeys(owners.tolist()):
        rows = np.flatnonzero(owners == owner)
        for label, hands in tracks.items():
            seen_rows = rows[np.isfinite(hands[rows]).any(axis=(1, 2))]
            name = label if (owners == owner).all() else f"{label} {owner}".strip()
            name = side_in(owner) if name == "" else name
            if len(seen_rows):
                place(framed, name, count, framing.frames[seen_rows], hands[seen_rows], table.path)
    return timed(framed, table, framing, spare)


def timed(
    tracks: Tracks, table: Table, framing: Framing, spare: Sequence[int] = ()
) -> RawRecording:
    """Give each frame the time of its first row."""
    firsts = table.take(np.unique(framing.frames, return_index=True)[1])
    timeline = read_times(firsts, spare=spare, order="any" if framing.numbers is None else "fixed")
    if timeline is None:
        return RawRecording(tracks, table.notes, None, framing.numbers, _stated_rate(firsts))
    ordered = {label: hands[timeline.order] for label, hands in tracks.items()}
    return RawRecording(ordered, table.notes, timeline.seconds)


def _stated_rate(table: Table) -> float | None:
    for column, name in enumerate(table.header):
        if RATE.fullmatch(re.sub(r"[\W_]", "", name.lower())):
            rates = table.numbers([column], strict=False)
            if len(rates := rates[np.isfinite(rates)]):
                return float(np.median(rates))
    stated = _TITLE_RATE.search(table.title)
    return float(stated[1] or stated[2]) if stated else None
