"""Reads a position tracker's log, to compare with a workspace: Chaudhury (2017), section 3.3.7."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import savgol_filter

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike
from thenar.core.tables import read_table
from thenar.core.tables.axes import find_axes, scales
from thenar.core.tables.clocks import pauses, read_times
from thenar.core.tables.names import DEGREES, MILLIMETRES

MAX_BYTES, MAX_POINTS = 20 * MEGABYTE, 50_000
UNSEEN = 1e12
"""Some trackers write a number larger than this for a marker that they have lost."""


@dataclass(frozen=True, eq=False)
class TrackerLog:
    points: Array
    """Positions or angles in time order, shape (rows, axes)."""
    times: Array
    """Seconds from the file's first row. Without a clock, rows are one second apart."""
    has_units: bool
    """Whether the file states its units."""
    notes: tuple[str, ...]
    """A sentence for each thing that was skipped or guessed."""

    def smoothed(self, window: int) -> Array:
        """The points with spikes and noise filtered out. Nothing is averaged across a pause."""
        parts = np.split(self.points, pauses(self.times))
        return np.concatenate([_smoothed(part, window) for part in parts])


def read_track(path: PathLike, axes: tuple[str, ...], unit: str = "") -> TrackerLog:
    """Read a tracker's log. Rows without a position are left out, and counted.

    Args:
        path: A table with a row for each sample.
        axes: The columns to find, such as ("x", "y", "z") or ("roll", "pitch", "yaw").
        unit: "mm" or "deg", to convert from any unit that the file states. If it is empty, the
            numbers are not converted.
    """
    table = read_table(path, MAX_BYTES)
    if len(table) > MAX_POINTS:
        raise FileError(f"{path}: has {len(table)} points, and the limit is {MAX_POINTS}")
    columns = find_axes(table, axes, timed=True)
    points = table.numbers(columns)
    factors = scales(table, columns, DEGREES if unit == "deg" else MILLIMETRES) if unit else None
    if factors is not None and (factors != 1).any():
        table.note(f"The log's own units are turned into {unit}.")
    spare = [column for column in range(min(columns)) if not table.header[column]]
    order, times = read_times(table, spare=spare) or (slice(None), np.arange(float(len(table))))
    seen = (np.abs(points := points[order]) < UNSEEN).all(axis=1)
    if not seen.any():
        raise FileError(f"{path}: no row has numbers for {', '.join(axes)}")
    if not seen.all():
        table.note(f"{(~seen).sum()} of {seen.size} rows have no position, and are left out.")
    points = points[seen] * (1 if factors is None else factors)
    return TrackerLog(points, times[seen], factors is not None, tuple(table.notes))


def _smoothed(points: Array, window: int) -> Array:
    """Remove spikes with a median of three, then apply a quadratic Savitzky–Golay filter."""
    if min(window, len(points)) < 4:
        return points
    steady = median_filter(points, (3, 1), mode="nearest")
    return np.asarray(savgol_filter(steady, min(window, len(points)), 2, axis=0))
