"""Finding hands in JSON, as MediaPipe's Python and JavaScript results are written out."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.teleop.readers.columns import Tracks, side_in

_FRAME_LISTS = ("frames", "results", "data", "recording", "sequence")
_SECONDS = {"time": 1, "t": 1, "seconds": 1, "timestamp_ms": 1e-3, "timestampMs": 1e-3}


def frames_of(document: Any) -> list[Any]:
    """A document is one frame, or a list of them, or has such a list under some key."""
    if isinstance(document, list):
        return [document] if _as_hand(document) is not None else document
    if isinstance(document, dict):
        for key, value in document.items():
            many = isinstance(value, list) and (len(value) > 4 or key in _FRAME_LISTS)
            if many and _as_hand(value) is None and any(map(hands_in, value)):
                return list(value)
        if len(document) > 4 and all(re.search(r"\d", key) for key in document):
            return list(document.values())
    return [document]


def hands_in(frame: Any) -> Tracks:
    """One frame's hands, each (21, 3). World landmarks are in metres, and so are preferred."""
    found = list(_search(frame, ""))
    found = [(path, hand) for path, hand in found if "world" in path.lower()] or found
    labels = list(_labels(frame, False))
    hands: Tracks = {}
    for index, (path, hand) in enumerate(found):
        label = side_in(path) or (labels[index] if len(labels) == len(found) else "")
        hands[label if label and label not in hands else str(index)] = hand
    return hands


def seconds_in(frame: Any) -> float | None:
    for key, scale in _SECONDS.items() if isinstance(frame, dict) else ():
        if type(value := frame.get(key)) in (int, float) and abs(value) < 1e15:
            return float(scale * value)
    return None


def _search(node: Any, path: str) -> Iterator[tuple[str, Array]]:
    if (hand := _as_hand(node)) is not None:
        yield path, hand
    elif isinstance(node, dict):
        for key, value in node.items():
            yield from _search(value, f"{path} {key}")
    elif isinstance(node, list) and len(node) <= 4:
        for value in node:
            yield from _search(value, path)


def _as_hand(node: Any) -> Array | None:
    """21 points, each an object with x, y and z or a list; or 63 numbers."""
    if not isinstance(node, list | dict) or len(node) not in (21, 63):
        return None
    points = list(node.values()) if isinstance(node, dict) else node
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if isinstance(points[0], dict):
            points = [[point["x"], point["y"], point.get("z", 0)] for point in map(dict, points)]
        values = np.array(points, dtype=float)
        if values.shape == (63,):
            return values.reshape(21, 3)
        if values.shape in ((21, 2), (21, 3), (21, 4)):
            return np.column_stack([values, np.zeros(21)])[:, :3]
    return None


def _labels(node: Any, wanted: bool) -> Iterator[str]:
    """The "left" or "right" of each hand, from under a key such as "handedness"."""
    if isinstance(node, str) and wanted and node.lower() in ("left", "right"):
        yield node.lower()
    elif isinstance(node, list) and len(node) <= 4:
        for value in node:
            yield from _labels(value, wanted)
    elif isinstance(node, dict):
        own = (
            label
            for key, value in node.items()
            for label in _labels(value, wanted or bool(re.search("handed|label", key.lower())))
        )
        yield from dict.fromkeys(own) if wanted else own
