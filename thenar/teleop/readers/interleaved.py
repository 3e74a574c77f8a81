"""Tables in which two hands take turns, with a column for the frame and another for the hand."""

import re
from collections import defaultdict

import numpy as np

from thenar.core.tables import Table
from thenar.teleop.readers.columns import Tracks, side_in, tracks_in_table

_FRAME = re.compile(r"(frame|time|timestamp|t)([\W_]*(id|idx|index|no|num|number|s|ms))?\W*")
_HAND = re.compile(r"(hand|handedness|side)([\W_]*(id|idx|index|no|num|number|label|type))?")
MAX_HANDS = 4


def interleaved_tracks(table: Table) -> tuple[Tracks, Table] | None:
    """Each hand's frames, and a table of each frame's first row; or None if it is not that kind."""
    names = [name.lower() for name in table.header or ()]
    frame, hand = (
        next((column for column, name in enumerate(names) if kind.fullmatch(name)), None)
        for kind in (_FRAME, _HAND)
    )
    if frame is None or hand is None:
        return None
    rows: dict[str, list[int]] = defaultdict(list)
    firsts: list[int] = []
    numbers, shared = [], False
    for index, row in enumerate(table.rows):
        if not index or row[frame] != table.rows[index - 1][frame]:
            firsts.append(index)
        shared |= row[hand] != table.rows[firsts[-1]][hand]
        numbers.append(len(firsts) - 1)
        rows[row[hand]].append(index)
    rows.pop("", None)
    if not shared or len(rows) > MAX_HANDS:
        return None
    tracks = {}
    for label, own in rows.items():
        seen = next(iter(tracks_in_table(_rows(table, own)).values()))
        track = np.full((len(firsts), 21, 3), np.nan)
        track[np.take(numbers, own)[:: len(own) // len(seen)]] = seen
        tracks[side_in(label) or label] = track
    return tracks, _rows(table, firsts)


def _rows(table: Table, chosen: list[int]) -> Table:
    rows, lines = [table.rows[k] for k in chosen], [table.lines[k] for k in chosen]
    return Table(table.header, rows, lines, table.path)
