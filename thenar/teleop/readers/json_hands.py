"""Finds the hands in one JSON frame, in the forms in which trackers' results are saved."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.teleop.readers.columns import preferred_versions
from thenar.teleop.readers.framing import MAX_HANDS
from thenar.teleop.readers.layouts import Tracks
from thenar.teleop.readers.point_names import NOT_A_HAND, column_groups, point_in, side_in

_POINT_KEYS = ("name", "id", "index", "idx", "landmark", "landmark_id", "landmark_index", "joint")
_LABEL_KEY = re.compile(r"handed|label|^(hand|side|type|hand_?(type|side))$", re.IGNORECASE)
_point_in, _side_in = lru_cache(1024)(point_in), lru_cache(256)(side_in)


def hands_in(frame: Any) -> Tracks:
    """Find one frame's hands, each (21, 3). World landmarks are preferred, being in metres."""
    candidates = list(_search(frame, "", ""))
    forms = _preferred_versions(tuple(path for path, _, _ in candidates))
    candidates = [each for each in candidates if each[0] in forms]
    hands: Tracks = {}
    for index, (path, label, hand) in enumerate(candidates):
        listed = next(
            (labels for labels in _label_lists(frame) if len(labels) == len(candidates)), None
        )
        label = _side_in(path) or label or (listed[index] if listed else "")
        hands[label if label and label not in hands else str(index)] = hand
    return hands


def scalars_in(frame: Any, prefix: str = "") -> dict[str, Any]:
    """Collect a frame's scalar values, such as its time, by key."""
    scalars: dict[str, Any] = {}
    for key, value in frame.items() if isinstance(frame, dict) else ():
        if isinstance(value, str | int | float) or value is None:
            scalars[f"{prefix}{key}"] = value
        elif isinstance(value, dict) and len(value) < 12 and prefix.count(" ") < 2:
            scalars |= scalars_in(value, f"{prefix}{key} ")
    return scalars


def as_hand(node: Any, flat: bool = False) -> Array | None:
    """Parse 21 points, listed or named, or 63 numbers, as (21, 3). Returns None for anything else.

    With `flat`, a point's third number is not a depth, and is dropped.
    """
    if not isinstance(node, list | dict) or not 2 <= len(node) <= 130:
        return None
    with suppress(KeyError, TypeError, ValueError, OverflowError, IndexError):
        points = _named(node) if isinstance(node, dict) else _listed(node)
        if len(points) not in (21, 42, 63, 84) or points[0] is None:
            return None
        values = np.array([_coordinates(point) for point in points], dtype=float)
        values = values.reshape(21, -1) if values.ndim == 1 else values
        if values.shape in ((21, 2), (21, 3), (21, 4), (21, 5)):
            hand = np.zeros((21, 3))
            hand[:, : 2 if flat else values.shape[1]] = values[:, : 2 if flat else 3]
            return hand
    return None


@lru_cache(64)
def _preferred_versions(paths: tuple[str, ...]) -> list[str]:
    return preferred_versions(paths)


def _search(node: Any, path: str, label: str) -> Iterator[tuple[str, str, Array]]:
    """Yield each hand under `node` as (the keys that lead to it, any side label, its points)."""
    if not isinstance(node, list | dict):
        return
    # OpenPose's "2d" points are x, y and a confidence.
    if (hand := as_hand(node, flat=path.lower().endswith("2d"))) is not None:
        yield path, label, hand
    elif isinstance(node, dict):
        beside = [v for k, v in node.items() if isinstance(v, str) and _LABEL_KEY.search(k)]
        label = next(filter(None, map(_side_in, beside)), label)
        for key, value in node.items():
            if not NOT_A_HAND.match(key) or "hand" in key.lower() or isinstance(value, dict):
                yield from _search(value, f"{path} {key}", label)
    elif len(node) <= MAX_HANDS:
        for value in node:
            yield from _search(value, path, label)
    elif len(node) in (42, 126):
        for half in (node[: len(node) // 2], node[len(node) // 2 :]):
            yield from _search(half, path, label)


def _coordinates(point: Any) -> Any:
    if not isinstance(point, dict):
        return point
    if "x" in point:
        return point["x"], point["y"], point.get("z") or 0
    if "X" in point:
        return point["X"], point["Y"], point.get("Z") or 0
    return _coordinates(point["position"])


def _listed(node: list[Any]) -> list[Any]:
    """Order a list's points by their own names or indices, if they have them."""
    first = node[0]
    key = next((key for key in _POINT_KEYS if key in first), "") if isinstance(first, dict) else ""
    if key and len(node) <= 26:
        return _in_order({str(point[key]): point for point in node}) or node
    return node


def _named(node: dict[str, Any]) -> list[Any]:
    """List an object's points: named points, numbers named like x0, or a list for each axis."""
    if all(isinstance(node.get(axis), list) for axis in "xy"):
        return list(zip(*(node[axis] for axis in "xyz" if axis in node), strict=True))
    points = {key: value for key, value in node.items() if isinstance(value, list | dict)}
    if len(points) >= 21:
        return _in_order(points)
    return [[node[key] for key in keys] for keys in _flat_keys(tuple(node))] * (len(node) >= 42)


def _in_order(points: dict[str, Any]) -> list[Any]:
    known = {k: point for name, point in points.items() if (k := _point_in(name)) is not None}
    first = min(known, default=0)
    whole = first < 2 and sorted(known) == list(range(first, first + 21))
    return [known[first + k] for k in range(21)] if whole else []


@lru_cache(64)
def _flat_keys(keys: tuple[str, ...]) -> list[list[str]]:
    for groups in column_groups(keys):
        for columns in groups.values():
            if len(points := sorted({point for point, _ in columns})) == 21:
                return [[keys[columns[p, a]] for a in "xyz" if (p, a) in columns] for p in points]
    return []


def _label_lists(node: Any) -> Iterator[list[str]]:
    """Yield each hand's "left" or "right", as one list for each key such as "handedness"."""
    for key, value in node.items() if isinstance(node, dict) else ():
        if _LABEL_KEY.search(key) and isinstance(value, list) and len(value) <= MAX_HANDS:
            if all(labels := [_label(each) for each in value]):
                yield labels
        elif isinstance(value, dict) and len(value) < 12:
            yield from _label_lists(value)


def _label(node: Any) -> str:
    if isinstance(node, str):
        return node.lower() if node.lower() in ("left", "right") else ""
    inner = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return next(filter(None, map(_label, inner)), "")
