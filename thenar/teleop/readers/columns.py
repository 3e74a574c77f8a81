"""Finding the hands among the columns of a table or an array."""

import re

import numpy as np

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.core.tables import Table
from thenar.teleop.landmarks import bones, has_palm, log_ratios, misfit

Tracks = dict[str, Array]
"""Frames (n, 21, 3) for each hand in a file, by "left", "right" or whatever else tells it apart."""

POINT_NAMES = [
    "wrist",
    *(f"thumb_{joint}" for joint in ("cmc", "mcp", "ip", "tip")),
    *(
        f"{finger}_{joint}"
        for finger in ("index", "middle", "ring", "pinky")
        for joint in ("mcp", "pip", "dip", "tip")
    ),
]
UNLIKE = 0.65
"""`_unlikeness` above which some columns are no hand."""
MAX_WIDTH = 400
"""Columns at each end of a wider table among which hands are looked for."""

_POINT = np.arange(21)[:, None]
# For each point, its x, y and z from a hand's first column. −1 stands for a missing z.
_LAYOUTS = (
    3 * _POINT + (0, 1, 2),
    _POINT + np.array([0, 21, 42]),
    4 * _POINT + (0, 1, 2),
    np.where([True, True, False], 2 * _POINT + (0, 1, 0), -1),
    np.where([True, True, False], _POINT + np.array([0, 21, 0]), -1),
)


def tracks_in_table(table: Table) -> Tracks:
    if tracks := _by_name(table) or _by_row(table):
        return tracks
    numeric = [column for column in range(len(table.rows[0])) if table.is_numeric(column)]
    few = table.thinned(40)
    windows = _windows(few.numbers(numeric, strict=False), table.path)
    return {
        str(count): _take(table, [numeric[k] if k >= 0 else None for k in window.ravel()])
        for count, window in enumerate(windows)
    }


def tracks_in_array(values: Array, path: PathLike) -> Tracks:
    if values.shape[-2:] in ((3, 21), (2, 21)):
        values = values.swapaxes(-1, -2)
    if values.ndim > 1 and values.shape[-1] in (2, 3, 4) and values.shape[-2] % 21 == 0:
        points = np.zeros((*values.shape[:-1], 3))
        points[..., : min(values.shape[-1], 3)] = values[..., :3]
        if values.ndim == 2:
            return {"": points.reshape(-1, 21, 3)}
        # Clips of frames, unless the axis before the points is short enough to be hands.
        hands = points.reshape(len(points), -1, 21, 3)
        hands = hands.reshape(-1, 1, 21, 3) if hands.shape[1] > 4 else hands
        return {str(k): hands[:, k] for k in range(hands.shape[1])}
    if values.ndim == 1 and values.size % 63 == 0:
        values = values.reshape(-1, 63)
    if values.ndim > 2 and values.shape[-1] > 4:
        values = values.reshape(-1, values.shape[-1])
    rows = np.atleast_2d(values)
    rows = rows.reshape(len(rows), -1)
    padded = np.column_stack([rows, np.zeros(len(rows))])
    windows = _windows(rows[:: len(rows) // 40 + 1], path)
    return {str(count): padded[:, window] for count, window in enumerate(windows)}


def side_in(name: str) -> str:
    """The side that a column's or a key's name says, or else empty."""
    found = re.search(r"left|right|^[lr]h?(?![a-z])", name.lower())
    return {"l": "left", "r": "right"}[found[0][0]] if found else ""


def _by_name(table: Table) -> Tracks:
    """Columns with names such as x0, lm_12_y, right_hand_z_21 or THUMB_TIP.x, in any order."""
    groups: dict[str, dict[tuple[int, str], int]] = {}
    for column, name in enumerate(table.header or ()):
        text = re.sub(r"[\W_]+", "_", name.lower()).replace("_finger", "")
        for point, word in enumerate(POINT_NAMES):
            text = text.replace(word, str(point))
        words = re.findall(r"[a-z]+|\d+", text)
        axes, numbers = (
            [w for w in words if w in ["x", "y", "z"]],
            [w for w in words if w.isdigit()],
        )
        if len(axes) == 1 and numbers and len(numbers[-1]) < 5:
            del words[len(words) - 1 - words[::-1].index(numbers[-1])]
            words.remove(axes[0])
            key = int(numbers[-1]), axes[0]
            if groups.setdefault("_".join(words), {}).setdefault(key, column) != column:
                raise FileError(f"{table.path}: two columns are named {name!r:.40}")
    tracks = {}
    for group, found in groups.items():
        points = sorted({point for point, _ in found})
        if 19 <= len(points) <= 21:
            axes = ["x", "y", "z"][: 2 + any(axis == "z" for _, axis in found)]
            first = int(points[-1] > 20 or (points[0] > 0 and len(points) == 21))
            wanted = [(point, axis) for point in range(first, first + 21) for axis in "xyz"]
            if missing := [f"{a}{p}" for p, a in wanted if a in axes and (p, a) not in found]:
                raise FileError(f"{table.path}: has no column for {', '.join(missing[:5])}")
            label = side_in(group)
            tracks[group if label in tracks else label] = _take(table, [*map(found.get, wanted)])
    return tracks


def _by_row(table: Table) -> Tracks:
    """A row for each point, with columns x, y and z."""
    names = [name.lower() for name in table.header or ()]
    if "x" not in names or "y" not in names or len(names) > 20:
        return {}
    if len(table.rows) % 21:
        raise FileError(f"{table.path}: has {len(table.rows)} points, which is not 21 to a frame")
    return {"": _take(table, [names.index(axis) if axis in names else None for axis in "xyz"])}


def _take(table: Table, columns: list[int | None]) -> Array:
    values = np.zeros((len(table.rows), len(columns)))
    values[:, [k is not None for k in columns]] = table.numbers(
        [k for k in columns if k is not None]
    )
    return values.reshape(-1, 21, 3)


def _windows(rows: Array, path: PathLike) -> list[Indices]:
    """The columns (21, 3) of the one or two runs that look like a hand, in the file's order."""
    width, padded = rows.shape[1], np.column_stack([rows, np.zeros(len(rows))])
    if width < 42:
        raise FileError(
            f"{path}: has {width} columns of numbers, and needs 63: x, y and z of 21 landmarks"
        )
    for layout in _LAYOUTS:
        last = width - layout.max() - 1
        starts = [k for k in range(last + 1) if min(k, last - k) < MAX_WIDTH]
        windows = [np.where(layout < 0, -1, layout + start) for start in starts]
        scores = np.array([_unlikeness(padded[:, window]) for window in windows])
        found: list[int] = []
        while len(found) < 2 and scores.min(initial=np.inf) < UNLIKE:
            found.append(best := int(scores.argmin()))
            scores[np.abs(np.subtract(starts, starts[best])) <= layout.max()] = np.inf
        if found:
            return [windows[index] for index in sorted(found)]
    if width == 63:
        return [_LAYOUTS[0]]
    raise FileError(
        f"{path}: cannot tell which columns are the landmarks. "
        "Add a header that names them x0, y0, z0 to x20, y20, z20."
    )


def _unlikeness(hands: Array) -> float:
    """A run that is a column or a point out of step has a bone that jumps between fingers."""
    hands = hands[has_palm(hands)]
    if not len(hands):
        return np.inf
    ratios = log_ratios(bones(hands))
    return misfit(ratios) + 0.3 * float(np.median(ratios.max(axis=1)))
