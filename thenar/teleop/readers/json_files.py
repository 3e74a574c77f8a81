"""Finds the frames in a JSON or JSON Lines file."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import PathLike, read_text
from thenar.core.tables import Table
from thenar.core.tables.clocks import is_time
from thenar.core.tables.table import column_of
from thenar.teleop.readers.columns import named_tracks, preferred_versions
from thenar.teleop.readers.contents import (
    MAX_BYTES,
    RATE,
    RawRecording,
    from_rows,
    place,
    require_frame_limit,
)
from thenar.teleop.readers.framing import MAX_HANDS
from thenar.teleop.readers.json_hands import as_hand, hands_in, scalars_in
from thenar.teleop.readers.layouts import Tracks, tracks_in_array
from thenar.teleop.readers.long_tables import long_contents
from thenar.teleop.readers.point_names import side_in

MAX_KEYS = 2500
"""The limit on distinct keys with scalar values, over all of a file's frames."""

_FRAME_LISTS = re.compile(r"(?i).*frames|results|data|recording|sequences?|samples|clips|records")
_BETWEEN = re.compile(r"(\s|,|```\w*|//.*)*")


def read_documents(path: PathLike) -> list[Any]:
    """Parse a file that holds one JSON document, or several in a row."""
    text, decoder = read_text(path, MAX_BYTES, fallback="cp1252"), json.JSONDecoder()
    documents, at = [], 0
    try:
        while (space := _BETWEEN.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path}: not valid JSON: {error}") from error
    return documents


def json_contents(documents: list[Any], path: PathLike) -> RawRecording:
    notes: list[str] = []
    try:
        frames = _frames(documents[0] if len(documents) == 1 else documents, notes, True)
        contents = _contents(frames, path, notes)
    except RecursionError as error:
        raise FileError(f"{path}: not valid JSON: it is nested too deeply") from error
    for key, value in scalars_in(documents[0]).items() if documents else ():
        if RATE.fullmatch(re.sub(r".* |[\W_]", "", key.lower())) and not contents.fps:
            with suppress(TypeError, ValueError, OverflowError):
                contents = contents._replace(fps=float(value))
    return contents


def _contents(frames: list[Any], path: PathLike, notes: list[str]) -> RawRecording:
    if not frames:
        return RawRecording({})
    records = [scalars_in(frame) for frame in frames]
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > MAX_KEYS or len(keys) * len(frames) > MAX_BYTES // 4:
        raise FileError(f"{path}: has {len(keys)} different keys, too many for frames of a hand")
    columns = [column_of([record.get(key) for record in records]) for key in keys]
    table = Table(keys, columns, np.arange(len(frames)) + 1, path, notes, decimal=".")
    if tracks := named_tracks(table):
        return from_rows(tracks, table)
    flat = all(
        isinstance(f, dict) and len(f) == len(r) for f, r in zip(frames, records, strict=True)
    )
    if flat and (contents := long_contents(table)):
        return contents
    require_frame_limit(path, len(frames) // MAX_HANDS)
    hands = [hands_in(frame) for frame in frames]
    if not any(hands):
        return from_rows(_unnamed(frames, path, notes), table)
    for label in dict.fromkeys(label for frame in hands for label in frame):
        rows = np.flatnonzero([label in frame for frame in hands])
        place(tracks, label, len(frames), rows, np.array([hands[k][label] for k in rows]), path)
    return from_rows(tracks, table, labels=[" ".join(sorted(frame)) for frame in hands])


def _unnamed(frames: list[Any], path: PathLike, notes: list[str]) -> Tracks:
    """Look for hands in each frame's longest list of numbers, which may hold a whole body."""
    arrays = [_longest(frame) for frame in frames]
    shape = max((values.shape for values in arrays), key=np.prod)
    if np.prod(shape) < 42 or np.prod(shape) * len(arrays) > MAX_BYTES:
        return {}
    rows = np.array([array if array.shape == shape else np.full(shape, np.nan) for array in arrays])
    tracks = tracks_in_array(rows, path, notes)
    return tracks if all(len(hands) == len(frames) for hands in tracks.values()) else {}


def _longest(node: Any) -> Array:
    if isinstance(node, dict):
        return max(map(_longest, node.values()), key=np.size, default=np.zeros(0))
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if isinstance(node, list):
            rows = [[p["x"], p["y"], p.get("z", 0)] if isinstance(p, dict) else p for p in node]
            return np.array(rows, dtype=float)
    return np.zeros(0)


def _frames(node: Any, notes: list[str], top: bool = False) -> list[Any]:
    """Flatten a frame, a list of frames or clips, or an object of such lists, into frames."""
    if isinstance(node, list):
        if _is_points(node) and (as_hand(node) is not None or not isinstance(node[0], dict)):
            return [node]
        return [
            frame
            for item in node
            for frame in (_frames(item, notes) if _has_frames(item, "") else [item])
        ]
    if not isinstance(node, dict) or as_hand(node) is not None:
        return [node]
    lists = {key: value for key, value in node.items() if _has_frames(value, key, top)}
    if not lists and (
        _is_numbered(node) or sum(map(bool, map(hands_in, node.values()))) > MAX_HANDS
    ):
        return _numbered(node)
    if not lists:
        return [node]
    # Beside a long list of frames, a short list is also frames rather than one frame's hands.
    lists = {k: v for k, v in node.items() if k in lists or (isinstance(v, list) and hands_in(v))}
    lists = {key: lists[key] for key in preferred_versions(lists)}
    if all(isinstance(value, list) for value in lists.values()):
        count = len(next(iter(lists.values())))
        beside = {k: v for k, v in node.items() if k not in lists and _is_column(k, v, count)}
        sides = len({side_in(key) for key in lists} - {""}) == len(lists) > 1
        if (sides or (beside and len(lists) == 1)) and {*map(len, lists.values())} == {count}:
            columns = lists | beside
            return [{key: values[k] for key, values in columns.items()} for k in range(count)]
    if len(lists) > 1 and not notes:
        notes.append(f"Playing {len(lists)} lists of frames in turn: {', '.join(lists):.80}.")
    return [frame for value in lists.values() for frame in _frames(value, notes)]


def _is_column(key: str, values: Any, count: int) -> bool:
    """Whether `values` is a list with each frame's time, number or handedness."""
    named = is_time(key) or re.match(r"(?i)frame|handed", key)
    return bool(named) and isinstance(values, list) and len(values) == count


def _is_points(node: Sequence[Any]) -> bool:
    """Whether a list holds numbers or single points, judging by its first item."""
    first = node[0] if node else None
    if isinstance(first, dict):
        return "x" in first or "X" in first or ("position" in first and len(node) <= 26)
    if isinstance(first, list):
        return 2 <= len(first) <= 5 and isinstance(first[0], int | float | str)
    return isinstance(first, int | float)


def _has_frames(node: Any, key: str, top: bool = False) -> bool:
    """Whether `node` is or contains a clip, rather than being a frame or a part of one."""
    if isinstance(node, dict):
        if _is_numbered(node):
            return as_hand(node) is None
        return any(_has_frames(value, inner) for inner, value in node.items())
    if not isinstance(node, list) or not node:
        return False
    if _is_points(node):  # a table's rows, if there are too many for one frame
        rows = top and isinstance(node[0], dict) and len(node) > 42 and _FRAME_LISTS.fullmatch(key)
        return bool(rows)
    if len(node) <= MAX_HANDS and not _FRAME_LISTS.fullmatch(key):
        timed = top and all(any(map(is_time, scalars_in(item))) for item in node)
        return timed or any(_has_frames(item, "") for item in node)
    named = _FRAME_LISTS.fullmatch(key) and isinstance(node[0], dict | list)
    return bool(named) or any(hands_in(item) or _has_frames(item, "") for item in node)


def _is_numbered(node: dict[str, Any]) -> bool:
    numbered = all(re.search(r"\d", key) for key in node)
    return (
        len(node) > MAX_HANDS
        and numbered
        and any(isinstance(v, list | dict) for v in node.values())
    )


def _numbered(node: dict[str, Any]) -> list[Any]:
    """List the frames of an object. Keys like "12" or "frame_12" are numbers, and "0.4" a time."""
    if len({re.sub(r"[\d.]+", "0", key) for key in node}) > 1 or not _is_numbered(node):
        return list(node.values())
    name = (
        "time" if any(re.fullmatch(r"\d+\.\d+|\d{10,}|.*\d:\d\d.*", k) for k in node) else "frame"
    )
    return [
        {name: key, **(value if isinstance(value, dict) else {"landmarks": value})}
        for key, value in node.items()
    ]
