"""Reads long-format tables, such as Kaggle's of sign language: one row a point, in any order."""

import re
from dataclasses import replace

import numpy as np

from thenar.core.arrays import Indices
from thenar.core.errors import FileError
from thenar.core.tables import Table
from thenar.core.tables.axes import axis_groups
from thenar.core.tables.reading import MAX_CELLS
from thenar.teleop.readers.columns import preferred_versions
from thenar.teleop.readers.contents import RawRecording, place, require_frame_limit, timed
from thenar.teleop.readers.framing import (
    COUNT,
    codes,
    columns_named,
    frame_numbers,
    frame_points,
    parts_in,
    repeats,
)
from thenar.teleop.readers.layouts import Tracks, tracks_in_array
from thenar.teleop.readers.point_names import NOT_A_HAND, point_in, side_in

MAX_COLUMNS = 41
"""A wider table has room for a whole hand in each row."""
MAX_POINTS = 600

_POINT = re.compile(
    rf"(hand)?(landmarks?|lm|points?|pt|keypoint|kp|joint|node|marker)({COUNT}|name|label|type)?"
)
_NAME = re.compile("name")
_MAYBE_POINT = re.compile(rf"{COUNT}|name|label|part|bodypart|")


def long_contents(table: Table) -> RawRecording | None:
    """Read the hands of a long-format table. Returns None for a table of another kind."""
    if len(table.header) > MAX_COLUMNS:
        return None
    table = _with_names(table)
    groups = {g: at for g, at in axis_groups(table.header, "xyz").items() if {"x", "y"} <= set(at)}
    if not groups or len(groups) > 6:
        return None
    deep = {group: at for group, at in groups.items() if "z" in at} or groups
    forms = preferred_versions([group for group in deep if table.sample(deep[group]["x"])] or deep)
    if len({side_in(group) for group in forms}) < len(forms):
        forms = forms[:1]

    parts = parts_in(table)
    for names in map(table.text, columns_named(table, _POINT) + columns_named(table, _NAME)):
        whose = {name: _owner(name) for name in set(names)}
        if any(whose.values()):
            parts = [f"{p} {whose[name]}".strip() for p, name in zip(parts, names, strict=True)]
    others = {part for part in set(parts) if NOT_A_HAND.search(part) and "hand" not in part.lower()}
    wanted = np.array([part not in others for part in parts])
    if others:
        table.note(f"Skipped {(~wanted).sum()} rows of {' and '.join(sorted(others))}.")
    if not wanted.any():
        kinds = ", ".join(sorted(others))
        raise FileError(f"{table.path}: no frame shows a hand: it has only {kinds}")
    owners = codes(np.array(parts, dtype=object))
    points = np.where(wanted, _points(table, wanted, owners), -1)
    framing = frame_points(table, np.where(points < 0, -1, owners * MAX_POINTS + points))
    require_frame_limit(table.path, count := int(framing.frames.max()) + 1)

    tracks: Tracks = {}
    hands = codes(owners, framing.slots)
    for form in forms:
        values = table.numbers(deep[form][axis] for axis in "xyz" if axis in deep[form])
        for hand in np.unique(hands[points >= 0]):
            rows = np.flatnonzero((hands == hand) & (points >= 0))
            indices, size = _from_zero(points[rows], table)
            if count * size * 3 > MAX_CELLS:
                raise FileError(f"{table.path}: has more than {MAX_CELLS:,} coordinates")
            frames = np.full((count, size, values.shape[1]), np.nan)
            frames[framing.frames[rows], indices] = values[rows]
            for key, track in tracks_in_array(frames, table.path, table.notes).items():
                label = side_in(f"{form} {parts[rows[0]]} {key}")
                label = label if label and label not in tracks else f"{label} {len(tracks)}".strip()
                place(tracks, label, count, np.arange(count), track, table.path)
    return timed(tracks, table, framing)


def _owner(point: str) -> str:
    """The hand or body part in a point's name: "left_wrist", "face_12" or "Hand2_Landmark5"."""
    match = re.match(rf"(?i)hand\W?_?\d(?=\D+\d)|(?:{NOT_A_HAND.pattern})(?![a-z])", point)
    return match[0] if match else side_in(point)


def _from_zero(points: Indices, table: Table) -> tuple[Indices, int]:
    """Renumber one hand's points from 0, and count them. They may start at 1, or after a body's."""
    present = np.unique(points)
    if len(present) < 21:
        missing = sorted(set(range(21)) - set(present.tolist()))[:5]
        raise FileError(
            f"{table.path}: has {len(present)} of a hand's 21 landmarks. "
            f"It lacks {', '.join(map(str, missing))}."
        )
    return points - present[0], int(present[-1] - present[0]) + 1


def _points(table: Table, wanted: Indices, owners: Indices) -> Indices:
    """Each row's landmark index, or −1. If no column gives it, rows are taken to be in order."""
    for column in [*columns_named(table, _POINT), *columns_named(table, _MAYBE_POINT)]:
        if (indices := _point_column(table, column, wanted)) is not None:
            return indices
    numbers = frame_numbers(table)
    frames = 0 * owners if numbers is None else codes(np.nan_to_num(numbers))
    places = repeats(frames, owners)
    counts = np.bincount(codes(frames, owners)[wanted])
    if (counts[counts > 1] % 21 == 0).all() and counts.max() > 1:
        return np.asarray(places % 21)
    if numbers is None or not 21 < counts.max() <= MAX_POINTS or len(set(counts[counts > 1])) > 1:
        raise FileError(
            f"{table.path}: has {wanted.sum()} points, which is not 21 to a frame. "
            "Add columns named frame and landmark that say which each is."
        )
    return places


def _point_column(table: Table, column: int, wanted: Indices) -> Indices | None:
    """Read a column as landmark indices, or return None if it holds something else."""
    cells = table.text(column)
    names = {cell for cell, keep in zip(cells, wanted.tolist(), strict=True) if keep and cell}
    names = {cell for cell in names if not cell.startswith("-")}  # −1 stands for no hand
    if not 15 <= len(names) <= MAX_POINTS:
        return None
    known = {cell: point for cell in names if (point := point_in(cell)) is not None}
    if len(set(known.values())) < 15 or max(known.values()) >= MAX_POINTS:
        return None
    points = np.array([known.get(cell, -1) for cell in cells])
    if column not in columns_named(table, _POINT):  # an "id" may number the rows, or the frames
        bare = all(re.fullmatch(r"[\d.]+", cell) for cell in known)
        if bare and len(known) not in (21, 42) and (len(known) != 543 or len(cells) == 543):
            return None
    return points


def _with_names(table: Table) -> Table:
    """Name a headerless table's columns: perhaps a frame and a landmark, then x, y and z."""
    numeric = table.numeric()
    if any(table.header) or not 2 <= len(numeric) <= 6 or len(table) % 21:
        return table
    values, header = np.nan_to_num(table.numbers(numeric, strict=False)), list(table.header)
    counts = [len(np.unique(column)) for column in values.T]
    whole = (values % 1 == 0).all(axis=0) & (values.min(axis=0) <= 1)
    point = next((k for k in range(len(numeric) - 2) if whole[k] and counts[k] == 21), None)
    if point is None and len(numeric) > 3:
        return table
    if point is not None:
        header[numeric[point]] = "landmark"
        if point and counts[0] * 21 <= len(table):
            header[numeric[0]] = "frame" if (values[:, 0] % 1 == 0).all() else "time"
    for column, axis in zip(numeric[0 if point is None else point + 1 :], "xyz", strict=False):
        header[column] = axis
    return replace(table, header=header)
