"""Logs of a position tracker, to hold against a workspace: Chaudhury (2017), section 3.3.7."""

import re

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import savgol_filter

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike
from thenar.core.tables import read_table

MAX_BYTES, MAX_POINTS = 20 * MEGABYTE, 50_000


def read_track(path: PathLike, axes: tuple[str, ...]) -> Array:
    """The columns named by `axes`, or else the first that are no clock. Gaps are left out."""
    table = read_table(path, MAX_BYTES)
    if len(table.rows) > MAX_POINTS:
        raise FileError(f"{path}: has {len(table.rows)} points, and the limit is {MAX_POINTS}")
    words = [re.findall("[a-z]+", name.lower()) for name in table.header or ()]
    columns = [next((k for k, own in enumerate(words) if axis in own), None) for axis in axes]
    if any(column is not None for column in columns):
        if None in columns:
            raise FileError(f"{path}: has no column for {axes[columns.index(None)]}")
        values = table.numbers([column for column in columns if column is not None])
    else:
        values = table.readings(len(axes))
    points = values[:, : len(axes)]
    points = points[(np.abs(points) < 1e12).all(axis=1)]
    if points.shape[1] < len(axes) or not len(points):
        raise FileError(f"{path}: needs numbers for {', '.join(axes)}")
    return np.asarray(points)


def smoothed(points: Array, window: int) -> Array:
    """A median of three takes out spikes, and then a parabola is fitted over `window` samples."""
    if min(window, len(points)) < 4:
        return points
    steady = median_filter(points, (3, 1), mode="nearest")
    return np.asarray(savgol_filter(steady, min(window, len(points)), 2, axis=0))
