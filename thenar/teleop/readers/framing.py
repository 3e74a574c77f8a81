"""Assigns a table's rows to frames, when each hand or each point has a row of its own."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.tables import Table
from thenar.core.tables.clocks import clock_column, readings
from thenar.core.tables.names import words
from thenar.teleop.readers.point_names import NOT_A_HAND, side_in

MAX_HANDS = 4

COUNT = r"(id|idx|index|i|n|no|nr|num|number|count|counter)"
_FRAME = re.compile(rf"(video|{COUNT})?frames?{COUNT}?|f")
_HAND = re.compile(
    rf"(which|detected)?(hand|handedness|side)({COUNT}|label|type|side|name)?|is(right|left)(hand)?"
)
_PART = re.compile(r"(landmark|body|point)?(type|part|component|group|category|source|label|kind)")
_CLIP = re.compile(
    r"(video|clip|seq|sequence|take|trial|session|recording|file|image|img|path|sample|participant"
    rf"|subject|signer|user)({COUNT}|name|path|file)?"
)
_SIGN = re.compile(rf"(label|class|gesture|sign|letter|word|action)({COUNT}|name)?")


class Framing(NamedTuple):
    frames: Indices
    """Each row's frame, counted from 0 in the order of play."""
    slots: Indices
    """For each row, how many earlier rows of its frame are of the same hand or point."""
    numbers: Array | None
    """Each frame's number in the file."""


def columns_named(table: Table, pattern: re.Pattern[str]) -> list[int]:
    return [k for k, name in enumerate(table.header) if pattern.fullmatch("".join(words(name)))]


def parts_in(table: Table) -> list[str]:
    """Each row's hand or body part, such as "left", "0" or "face". Empty if it is not stated."""
    columns = columns_named(table, _HAND)
    for column in columns_named(table, _PART):
        kinds = set(table.text(column)) - {""}
        sides = [kind for kind in kinds if side_in(kind) or "hand" in kind.lower()]
        if kinds and all(kind in sides or NOT_A_HAND.search(kind) for kind in kinds):
            columns.append(column)
    texts = [text for text in map(table.text, columns) if len(set(text)) <= 4 * MAX_HANDS]
    plain = {cell: _plain(cell) for text in texts for cell in set(text)}
    parts = [" ".join(map(plain.__getitem__, cells)).strip() for cells in zip(*texts, strict=True)]
    return parts or [""] * len(table)


def _plain(label: str) -> str:
    """Normalise a label, so that "Left", "left." and "left_hand" are the same."""
    return (not NOT_A_HAND.search(label) and side_in(label)) or " ".join(words(label))


def frame_numbers(table: Table) -> Array | None:
    """Each row's frame number, also from a name such as "frame_0012.jpg". None if there is none."""
    for column in columns_named(table, _FRAME):
        values = table.numbers([column], strict=False)[:, 0]
        if np.isnan(values).all():
            digit_runs = (re.findall(r"[0-9]{1,15}", cell) for cell in table.text(column))
            values = np.array([float(digits[-1]) if digits else np.nan for digits in digit_runs])
        if np.isfinite(values).any():
            return np.where(np.isfinite(values), values, np.nan)
    return None


def codes(*columns: ArrayLike) -> Indices:
    """Number the distinct combinations of values across `columns`, in order of appearance."""
    seen: dict[tuple[object, ...], int] = {}
    keys = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
    return np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=np.intp)


def repeats(*keys: Indices) -> Indices:
    """For each row, the number of earlier rows with the same keys."""
    order = np.lexsort(keys)
    changes = np.any([np.diff(key[order], prepend=-2) != 0 for key in keys], axis=0)
    rows, counts = np.arange(len(order)), np.empty(len(order), dtype=np.intp)
    counts[order] = rows - np.maximum.accumulate(np.where(changes, rows, 0))
    return counts


def frame_hands(table: Table, parts: Sequence[str]) -> Framing:
    """Assign rows to frames, when each row holds a whole frame or one hand of a frame."""
    kinds, rows = codes(np.array(parts, dtype=object)), np.arange(len(table))
    numbers, several = frame_numbers(table), len(set(parts) - {""}) > 1
    key = _clock(table) if numbers is None and several else numbers
    if key is not None and (has_key := np.isfinite(key)).mean() > 0.5:
        key = np.interp(rows, rows[has_key], key[has_key]) + 1e-3 * ~has_key * (rows + 1) / len(
            rows
        )
        if numbers is None and (np.diff(key) < 0).any() and (repeats(codes(key)) == 0).all():
            return Framing(rows, 0 * rows, None)  # `read_times` decides whether to sort these
        framing = _by_key(table, key, kinds, numbers is not None, 1)
        # If rows of one hand share a time, the clock is coarse. They are not a second hand.
        if framing and (
            framing.slots.max() < 2 if numbers is not None else framing.slots.mean() < 0.1
        ):
            return framing
    take_turns = several and (np.diff(kinds) != 0).mean() > 0.6
    return Framing(_split_on_repeat(kinds) if take_turns else rows, 0 * rows, None)


def frame_points(table: Table, kinds: Indices) -> Framing:
    """Assign rows to frames, when each holds one point. `kinds` identifies it, or is −1."""
    numbers = frame_numbers(table)
    key = _clock(table) if numbers is None else numbers
    if key is not None:
        blank = np.isnan(key)
        if numbers is not None and (blank & (kinds >= 0)).any():
            line = table.lines[(blank & (kinds >= 0)).argmax()]
            raise FileError(f"{table.path}: line {line} has a point, and no frame for it")
        filled = key[np.maximum.accumulate(np.where(blank, blank.argmin(), np.arange(len(key))))]
        framing = _by_key(table, filled, kinds, numbers is not None, 15)
        # A clock in whole seconds gives several frames the same time.
        coarse = numbers is None and np.diff(np.unique(filled)).min(initial=np.inf) == 1
        if framing and (numbers is not None or framing.slots.mean() <= (0 if coarse else 0.6)):
            return framing
        if numbers is not None and (np.diff(filled) != 0).mean() > 0.2:
            raise FileError(
                f"{table.path}: frames have the same point twice, or too few. If that is two hands "
                "or two clips, add a column named hand or clip that tells them apart."
            )
    elif clips := [table.text(column) for column in columns_named(table, _CLIP)]:
        images = codes(*(np.array(text, dtype=object) for text in clips))
        slots = repeats(images, kinds) * (kinds >= 0)
        if slots.max() < 2 and _points_per_frame(images, kinds) >= 15:
            return Framing(images, slots, None)
    frames = _split_on_repeat(kinds)
    if _points_per_frame(frames, kinds) < 15:  # the rows are sorted by point
        frames = repeats(kinds)
    return Framing(frames, 0 * frames, None)


def _clock(table: Table) -> Array | None:
    column = clock_column(table)
    values = None if column is None else readings(table, column)
    return values if values is not None and np.isfinite(values).any() else None


def _points_per_frame(frames: Indices, kinds: Indices) -> float:
    """The median number of points in the frames that have any."""
    counts = np.bincount(frames[kinds >= 0])
    return float(np.median(counts[counts > 0])) if counts.any() else 0.0


def _by_key(table: Table, key: Array, kinds: Indices, numbered: bool, least: int) -> Framing | None:
    """Group rows by `key`, their frame number or time. Returns None if no grouping is valid.

    Rows may be in any order, unless unmarked clips reuse the same keys. A typical frame must have
    at least `least` rows.
    """
    ranks, clips = np.unique(key, return_inverse=True)[1], 0 * kinds
    tried = [clips]
    for pattern in (_CLIP, _SIGN):
        texts = [np.array(table.text(k), dtype=object) for k in columns_named(table, pattern)]
        clips = codes(clips, *texts) if texts else clips
        if codes(ranks, clips).max() > ranks.max():  # some number is in two clips
            tried = [clips] if pattern is _CLIP else [*tried, clips]
    choices = [np.unique(clip_ids * len(key) + ranks, return_inverse=True)[1] for clip_ids in tried]
    runs = np.cumsum(np.diff(choices[-1], prepend=choices[-1][0]) != 0)
    for frames in (*choices, runs):
        slots = repeats(frames, kinds) * (kinds >= 0)
        if (
            slots.max() < (MAX_HANDS if frames is runs else 1)
            and _points_per_frame(frames, kinds) >= least
        ):
            if least == 1 and frames is not runs and (np.diff(frames) < 0).any():
                table.note("The rows are put in the order of their frames.")
            firsts = np.unique(frames, return_index=True)[1]
            return Framing(frames, slots, key[firsts] if numbered else None)
    return None


def _split_on_repeat(kinds: Indices) -> Indices:
    """Start a new frame whenever a hand or a point repeats."""
    frames, seen, frame = [], set[int](), 0
    for kind in kinds.tolist():
        if kind in seen:
            frame, seen = frame + 1, set()
        seen.add(kind)
        frames.append(frame)
    return np.array(frames, dtype=np.intp)
