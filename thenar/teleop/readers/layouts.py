"""Finds the hands among unnamed numbers, by trying the layouts that trackers write."""

from collections.abc import Iterator

import numpy as np

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.teleop.landmarks import has_palm, proportion_error
from thenar.teleop.readers.units import MAX_ERROR, guess_scale

Tracks = dict[str, Array]
"""Each hand's frames (n, 21, 3), keyed by "left", "right" or another label from the file."""

MAX_RUN_ERROR, MAX_RUN_ERROR_WIDE = 0.65, 0.42
"""The `proportion_error` above which a run of columns is not a hand.

The limit is stricter among hundreds of columns, where some runs pass by chance.
"""
FLAT_PENALTY = 0.08
MANY_COLUMNS = 140
MAX_WIDTH = 400
"""In a wider table, hands are looked for only within this many columns of either end."""
EXTRA_COLUMNS = 4
"""How many other columns, such as a count, a time and a label, may accompany a whole body."""

_POINT = np.arange(21)[:, None]
# Each point's x, y and z columns, relative to the hand's first. −1 stands for a missing z.
_RUNS = {
    3: 3 * _POINT + (0, 1, 2),
    4: 4 * _POINT + (0, 1, 2),
    2: np.where([True, True, False], 2 * _POINT + (0, 1, 0), -1),
}
_LAYOUTS = (
    _RUNS[3],
    _POINT + np.array([0, 21, 42]),
    _RUNS[4],
    _RUNS[2],
    np.where([True, True, False], _POINT + np.array([0, 21, 0]), -1),
)
_ORDERS = (
    "pose face left right",  # MediaPipe Holistic's tutorials
    "face left pose right",  # Kaggle's sign language sets
    "face pose left right",
    "pose left right face",  # OpenPose
    "left right pose face",
    "pose left right",
    "left right pose",
    "left pose right",
    "face left right",
    "pose face",
    "pose",
    "face",
)
# The numbers of pose and face points in MediaPipe, MediaPipe with irises, COCO-WholeBody and
# OpenPose.
_BODIES = ((33, 468), (33, 478), (23, 68), (25, 70))

Windows = dict[str, Indices]
"""Each hand's column indices, shape (21, 3)."""


def as_frames(values: Array) -> Array:
    """Reshape any array of landmarks to (frames, numbers), or (frames, points, 2 to 4 numbers)."""
    if values.shape[-2:] in ((3, 21), (2, 21)):
        values = values.swapaxes(-1, -2)
    if values.ndim < 2 or values.shape[-1] not in (2, 3, 4):
        single = values.ndim < 2 and values.size % 63
        width = values.size if single else 63 if values.ndim < 2 else values.shape[-1]
        hands = values.ndim > 2 and values.shape[-2] == 2 and width in (42, 63, 84)
        return values.reshape(-1, width * (1 + hands))
    points, size = values.shape[-2:]
    if values.ndim == 2:
        points = next((count for count in (543, 553, 21) if points % count == 0), points)
    elif values.ndim > 3 and points == 21 and values.shape[-3] <= 4:
        points *= values.shape[-3]  # so short an axis counts hands, not frames
    return values.reshape(-1, points, size)


def tracks_in_array(values: Array, path: PathLike, notes: list[str]) -> Tracks:
    frames = as_frames(values)
    size, rows = frames.shape[2] if frames.ndim == 3 else None, frames.reshape(len(frames), -1)
    if rows.shape[1] > 4 * 63 and rows.shape[1] % 63 == 0 and size in (None, 3):
        clips = rows.reshape(-1, 21, 3)
        if (proportion_error(_sample(clips, 60)) < MAX_RUN_ERROR).sum() > len(
            _sample(clips, 60)
        ) / 2:
            notes.append(f"Reading each row as {rows.shape[1] // 63} frames.")
            return {"": clips}
    return {
        label: gather_hand(rows, at) for label, at in find_hands(rows, path, notes, size).items()
    }


def gather_hand(rows: Array, window: Indices) -> Array:
    """Gather one hand (frames, 21, 3) from its columns, with 0 for a missing z."""
    return np.where(window < 0, 0.0, rows[:, window])


def find_hands(rows: Array, path: PathLike, notes: list[str], size: int | None = None) -> Windows:
    """Locate the hands in rows (frames, numbers). `size` is the numbers per point, if known."""
    width = rows.shape[1]
    if size and width in range(21 * size, 85 * size, 21 * size):
        return {str(k): _shifted(_RUNS[size], 21 * size * k) for k in range(width // (21 * size))}
    if width < 21 * (size or 2):
        raise FileError(
            f"{path}: has {width} numbers to a frame, and needs 63: x, y and z of 21 landmarks"
        )
    bodies = list(_whole_bodies(width, size))
    if body_layout := _best_body(rows, bodies):
        notes.append(f"Reading each frame as a whole body: {body_layout[0].replace(' ', ', ')}.")
        return body_layout[1]
    exact = any(not extra for _, extra, _ in bodies)
    if windows := None if exact and (size or width > 1000) else _searched(rows, size):
        return windows
    if width in (42, 63):
        return {"": _RUNS[width // 21]}
    if exact or not np.nan_to_num(rows).any():
        body = " It has the size of a whole body's landmarks, and the hands are empty or left out."
        raise FileError(f"{path}: no frame shows a hand.{body * exact}")
    raise FileError(
        f"{path}: cannot tell which columns are the landmarks, as no run of them has a hand's "
        "proportions. Add a header that names them x0, y0, z0 to x20, y20, z20."
    )


def _shifted(layout: Indices, start: int) -> Indices:
    return np.where(layout < 0, -1, layout + start)


def _sample(hands: Array, most: int) -> Array:
    """Pick up to `most` evenly spaced frames that show a hand, without checking every frame."""
    filled = np.flatnonzero(np.nan_to_num(hands[:, 9, :2], posinf=0, neginf=0).any(axis=1))
    few = hands[filled[:: len(filled) // most + 1]]
    return np.asarray(few[has_palm(few)])


def _whole_bodies(width: int, size: int | None) -> Iterator[tuple[str, int, Windows]]:
    """Yield each whole-body layout that fits `width`, as (order, extra columns, hands' columns)."""
    # How many numbers each point has: in the pose, and in the other parts.
    sizes = [(size, size)] if size else [(4, 3), (3, 3), (4, 4), (2, 2)]
    for order in _ORDERS:
        for pose, face, pose_size, each in (body + pair for body in _BODIES for pair in sizes):
            lengths = {"pose": pose * pose_size, "face": face * each}
            ends = np.cumsum([lengths.get(part, 21 * each) for part in order.split()]).tolist()
            starts = dict(zip(order.split(), [0, *ends], strict=False))
            extra = width - ends[-1]
            for first in range(extra + 1) if extra <= (0 if size else EXTRA_COLUMNS) else ():
                hands = [side for side in ("left", "right") if side in starts]
                yield order, extra, {s: _shifted(_RUNS[each], first + starts[s]) for s in hands}


def _best_body(rows: Array, bodies: list[tuple[str, int, Windows]]) -> tuple[str, Windows] | None:
    """Choose the whole-body layout whose hand columns look most like hands."""
    scores: dict[bytes, float] = {}
    best, least = None, MAX_ERROR
    for order, _, windows in bodies:
        for window in windows.values():
            if window.tobytes() not in scores:
                scores[window.tobytes()] = _scaled_error(_sample(gather_hand(rows, window), 20))
        hand_scores = [scores[window.tobytes()] for window in windows.values()]
        if (worst := max((s for s in hand_scores if not np.isnan(s)), default=np.inf)) < least:
            best, least = (order, windows), worst
    return best


def _scaled_error(hands: Array) -> float:
    """The median `proportion_error` once any distortion is undone, or NaN if there are no hands."""
    if not len(hands):
        return np.nan
    return float(np.median(proportion_error(guess_scale(hands, None, None)[0].undo(hands))))


def _searched(rows: Array, size: int | None) -> Windows:
    """Search for the one or two runs of columns that look like a hand, in the file's order."""
    width, filled = rows.shape[1], (np.isfinite(rows) & (rows != 0)).sum(axis=1)
    full = np.flatnonzero(2 * filled > filled.max())
    few = rows[np.append(full[:: len(full) // 30 + 1], filled.argmax())] if len(full) else rows[:1]
    limit = MAX_RUN_ERROR if width <= MANY_COLUMNS else MAX_RUN_ERROR_WIDE
    best: Windows = {}
    least = limit
    for layout in [_RUNS[size]] if size else _LAYOUTS:
        last = width - layout.max() - 1
        starts = [k for k in range(0, last + 1, size or 1) if min(k, last - k) < MAX_WIDTH]
        scores = np.array([_median_error(gather_hand(few, _shifted(layout, k))) for k in starts])
        lowest = float(scores.min(initial=np.inf))
        firsts: list[int] = []
        while lowest < least and len(firsts) < 2 and scores.min() < limit:
            firsts.append(start := starts[int(scores.argmin())])
            scores[np.abs(np.subtract(starts, start)) <= layout.max()] = np.inf
        if firsts:
            best = {str(k): _shifted(layout, start) for k, start in enumerate(sorted(firsts))}
            least = lowest
        if least < MAX_RUN_ERROR_WIDE:
            break
    return best


def _median_error(hands: Array) -> float:
    hands = hands[has_palm(hands)]
    if not len(hands):
        return np.inf
    # Two real axes and a constant visibility look like a flat hand. Penalise that, so that the real
    # x, y and z win.
    flat = bool((np.ptp(hands, axis=1) == 0).all(axis=0).any() and hands[..., 2].any())
    return float(np.median(proportion_error(hands))) + FLAT_PENALTY * flat
