"""Finds the hands among the columns of a table that has one row for each frame."""

import re
from collections.abc import Iterable

import numpy as np

from thenar.core.errors import FileError
from thenar.core.tables import Table
from thenar.core.tables.clocks import is_time
from thenar.teleop.readers.layouts import Tracks, find_hands, gather_hand, tracks_in_array
from thenar.teleop.readers.point_names import NOT_A_HAND, column_groups, side_in

_WORLD = re.compile(r"world|\bw\b|3 ?d", re.IGNORECASE)
_DERIVED = re.compile(r"\b(px|pix|rel|smooth|filt|scaled|cent|vel|acc|delta|rot|ang|quat|[dv]\b)")


def preferred_versions(names: Iterable[str]) -> list[str]:
    """Choose among versions of the same landmarks: world ones first, then raw, then derived."""
    ranks = {
        name: 2 if _DERIVED.search(name.lower().replace("_", " ")) else int(not _WORLD.search(name))
        for name in names
    }
    return [name for name, rank in ranks.items() if rank == min(ranks.values())]


def named_tracks(table: Table) -> Tracks:
    """Read hands from columns named like x0, lm_12_y, right_hand_z_21 or THUMB_TIP.x."""
    failure = None
    for groups in column_groups(table.header):
        points = {group: sorted({p for p, _ in columns}) for group, columns in groups.items()}
        hands = [group for group in groups if 19 <= len(points[group]) <= 21]
        hands = [g for g in hands if not NOT_A_HAND.fullmatch(g.partition(" ")[0]) or "hand" in g]
        many = [group for group in groups if len(points[group]) > 21]
        try:
            if hands:
                return _hands(table, {group: groups[group] for group in hands})
        except FileError as error:
            failure = failure or error
        if many and not hands:
            group = max(
                preferred_versions(many), key=lambda g: (not NOT_A_HAND.search(g), len(points[g]))
            )
            columns = groups[group]
            axes = "xyz" if any(axis == "z" for _, axis in columns) else "xy"
            wanted = [(point, axis) for point in points[group] for axis in axes]
            if all(key in columns for key in wanted):
                values = table.numbers(columns[key] for key in wanted)
                shaped = values.reshape(len(table), -1, len(axes))
                return tracks_in_array(shaped, table.path, table.notes)
    if failure:
        raise failure
    return {}


def unnamed_tracks(table: Table) -> tuple[Tracks, list[int]]:
    """Find hands by their proportions. Also returns the unnamed columns that may hold times."""
    numeric = [column for column in table.numeric() if not is_time(table.header[column])]
    if len(numeric) >= 42:  # a point's z, or a whole hand, may be blank throughout
        blank = [k for k in range(numeric[0], len(table.header)) if not table.sample(k)]
        numeric = sorted({*numeric, *blank})
    values = table.numbers(numeric, strict=False)
    if len(numeric) > 4 * 63 and len(numeric) % 63 <= 1:
        clips = values[:, len(numeric) % 63 :]
        if len((tracks := tracks_in_array(clips, table.path, table.notes)).get("", ())) > len(
            table
        ):
            return tracks, []
    windows = find_hands(values, table.path, table.notes)
    used = sorted({int(k) for window in windows.values() for k in window.ravel() if k >= 0})
    values[:, used] = table.numbers(numeric[k] for k in used)
    spare = [column for column in numeric[: used[0]][:3] if not table.header[column]]
    return {label: gather_hand(values, window) for label, window in windows.items()}, spare


def _hands(table: Table, groups: dict[str, dict[tuple[int, str], int]]) -> Tracks:
    """Read each group of columns as one hand. Groups map (point, axis) to a column."""
    filled = [group for group, columns in groups.items() if table.sample(min(columns.values()))]
    tracks: Tracks = {}
    for group in preferred_versions(filled or groups):
        columns = groups[group]
        points = sorted({point for point, _ in columns})
        axes = "xyz" if any(axis == "z" for _, axis in columns) else "xy"
        # Points may be numbered from 1, or continue from a body's points.
        first = points[-1] - 20 if points[-1] > 20 or len(points) == 21 else 0
        wanted = [(point, axis) for point in range(first, first + 21) for axis in axes]
        if missing := [f"{axis}{point}" for point, axis in wanted if (point, axis) not in columns]:
            raise FileError(f"{table.path}: has no column for {', '.join(missing[:5])}")
        values = table.numbers(columns[key] for key in wanted)
        has_values = np.isfinite(values).any(axis=0)
        if has_values.any() and not has_values.all() and has_values.sum() != 42:
            raise FileError(
                f"{table.path}: {table.name(columns[wanted[has_values.argmin()]])} is empty"
            )
        hands = np.zeros((len(table), 21, 3))
        hands[..., : len(axes)] = values.reshape(-1, 21, len(axes))
        label = side_in(group)
        tracks[label if label not in tracks else group] = hands
    return tracks
