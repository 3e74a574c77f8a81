"""Decides when each frame of a recording is played."""

from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.core.tables.clocks import pauses
from thenar.core.tables.names import counted
from thenar.teleop.readers.contents import MAX_FRAMES, RawRecording

DEFAULT_FPS = 30.0
MIN_FPS, MAX_FPS = 0.001, 1000.0
ASSUMED_RATE = "The file gives no usable times"
"""The start of the note that announces an assumed frame rate."""


class Pace(NamedTuple):
    places: Indices
    """The index of each of the file's frames in the playback, which may have gaps."""
    times: Array
    """The time of each frame of the playback, in seconds."""
    fps: float


def pace(contents: RawRecording, count: int, path: PathLike, notes: list[str]) -> Pace:
    """Time frames by the file's clock, or else by their numbers at a stated or an assumed rate."""
    places, times = np.arange(count), contents.times
    if times is not None and count - 1 < MIN_FPS * times[-1]:
        notes.append("Its frames are too far apart in time to be one motion.")
    elif times is not None and count > 1:
        fps = (count - 1) / times[-1]
        if fps > 1.001 * MAX_FPS:
            raise FileError(
                f"{path}: its times give {fps:.4g} frames a second, and the limit is {MAX_FPS:g}. "
                "Name them with their true unit, such as time_s or time_ms."
            )
        if len(late := pauses(times)):
            longest = np.diff(times).max()
            notes.append(f"Its times have {counted(len(late), 'pause')}, of up to {longest:.3g} s.")
        return Pace(places, times, min(float(f"{fps:.5g}"), MAX_FPS))
    stated = contents.fps if contents.fps and 1 <= contents.fps <= MAX_FPS else None
    fps, numbered = stated or DEFAULT_FPS, ""
    steps = np.diff(contents.numbers) if contents.numbers is not None else np.zeros(0)
    if (steps > 0).any():
        usual = float(np.quantile(steps[steps > 0], 0.25, method="lower"))
        ahead = np.cumsum(np.maximum(np.rint(np.append(0, steps) / usual), 1)) - 1
        if usual % 1 == 0 and usual <= fps and ahead[-1] < min(MAX_FRAMES, 20 * count):
            places, fps = ahead.astype(np.intp), fps / usual
            numbered = f" Its frames are numbered in steps of {usual:g}." * (usual > 1)
        elif (steps != steps[0]).any():
            notes.append("The frames' numbers have gaps too large to keep, which are closed.")
    if not stated and count > 1:
        notes.append(
            f"{ASSUMED_RATE}, so {fps:.4g} fps is assumed.{numbered} --fps overrides that."
        )
    return Pace(places, np.arange(places[-1] + 1) / fps, fps)
