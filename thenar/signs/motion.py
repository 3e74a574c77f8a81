"""Finds the sign in a clip: the frames that show it, and its strokes if it moves."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Indices, Mask
from thenar.robots.dimensions import Wrist
from thenar.robots.hand_model import KNUCKLES
from thenar.robots.wrist_drive import WristDrive
from thenar.teleop.landmarks import in_palm_frame
from thenar.teleop.wrists import mean_orientation, wrist_angles

ALIKE = 0.2
"""Two frames show the same shape within this RMS landmark distance, in palm lengths."""
AWAY, RESTING = 3.0, 2.0
"""A hand more than `AWAY` palm lengths from its median position is entering or leaving.

It has arrived once it is slower than `RESTING` palm lengths a second.
"""
MAX_SECONDS = 4.0
"""A hand that takes longer is drifting, or showing several signs."""
CARRIED, TRACED, BENT = 0.85, 1.25, 0.35
"""Thresholds in palm lengths, any one of which makes a sign a moving one.

The palm moves by `CARRIED`; or a tip traces a path of `TRACED` while the shape is held; or a finger
repeatedly bends and straightens by `BENT`.
"""
NOISE = 8.0
"""A traced path must exceed the tracker's jitter by this factor."""
EDGE = 0.09
"""Seconds ignored at each end of a clip, where the previous or the next sign may show."""
ARM = 2.2
"""Palm lengths from a robot's wrist to a raised tip. Tilting it stands in for moving the arm."""
CORNER = 0.16
"""How far strokes may cut a corner, as a fraction of the movement's size."""
MAX_KEYS = 8
MAX_FRAMES = 600


class Movement(NamedTuple):
    frames: Indices
    """The indices of the clip's frames at the start, and at the end of each stroke."""
    wrist: Array
    """A right wrist's roll, pitch and yaw at those frames in radians, shape (keys, 3)."""
    fingers: bool
    """Whether the shape of the hand changes too."""


def shape_distances(first: Array, second: Array) -> Array:
    """RMS distances (n, m) between hands (n, 21, 3) and (m, 21, 3) in the palm's frame."""
    return np.asarray(cdist(first.reshape(-1, 63), second.reshape(-1, 63)) / np.sqrt(21))


def held_frames(hands: Array, times: Array) -> Mask:
    """A mask of the frames that show the shape that a clip holds longest.

    If the frames are separate pictures rather than a video, all are kept.
    """
    if not is_video(hands):
        return np.ones(len(hands), bool)
    shapes, span = in_palm_frame(hands), _span(hands, times)
    few = shapes[span][:: (span.stop - span.start) // MAX_FRAMES + 1]
    usual = few[np.minimum(shape_distances(few, few), ALIKE).sum(axis=1).argmin()]
    held = np.zeros(len(hands), bool)
    held[span] = shape_distances(shapes[span], usual[None])[:, 0] < ALIKE
    return held


def is_video(hands: Array) -> bool:
    """Whether the frames are a video: each is much more like the next than like distant ones."""
    if len(hands) < 8:
        return False
    flat = hands.reshape(len(hands), -1)
    steps, leaps = (np.linalg.norm(flat[k:] - flat[:-k], axis=1) for k in (1, len(flat) // 3))
    return bool(np.median(steps) <= 0.6 * np.quantile(leaps, 0.6))


def movement(
    hands: Array, times: Array, level: Array | None = None, *, forced: bool = False
) -> Movement | None:
    """Find the strokes of a clip. Returns None if its sign is still.

    Args:
        hands: A right hand in the camera's frame, shape (frames, 21, 3).
        times: Each frame's time in seconds, shape (frames,).
        level: An upright palm's orientation, shape (3, 3). By default, the clip's mean.
        forced: Whether to keep any movement, however small or slow.
    """
    if len(hands) < 2 or not (forced or is_video(hands)):
        return None
    frames = np.arange(len(hands))[_span(hands, times)]
    frames = frames[:: len(frames) // MAX_FRAMES + 1]
    seen = hands[frames]
    steady, reaches = _despiked(seen) / _palm_length(seen), _despiked(_reaches(seen))
    sizes = np.ptp(reaches, axis=0)
    # Forming a shape and dropping it moves a finger only there and back, so require more travel.
    repeated = _travel(reaches[:, sizes.argmax(), None]) > 2.7 * sizes.max()
    fingers = bool(sizes.max() > BENT and (forced or repeated))
    if not forced:
        held, seconds = held_frames(hands, times)[frames], times[frames]
        if seconds[-1] - seconds[0] > MAX_SECONDS or not (fingers or _moves(steady, held, seconds)):
            return None
    level = mean_orientation(seen) if level is None else level
    wrist = _despiked(_wrist_path(seen, level))
    keys = _corners(np.hstack([wrist * (ARM, ARM, 1), 1.5 * fingers * reaches]))
    return Movement(frames[keys], _within_reach(wrist[keys]), fingers) if len(keys) > 1 else None


def _moves(hands: Array, held: Mask, times: Array) -> bool:
    """Whether the palm moves or a tip traces a path. `hands` are scaled to a palm length of 1."""
    inner = (times >= times[0] + EDGE) & (times <= times[-1] - EDGE)
    if inner.sum() < 3 or held.sum() < 3:
        return False
    tips = hands[held, 4::4].swapaxes(0, 1)
    noise = np.linalg.norm(np.diff(tips, 2, axis=1), axis=-1).mean()
    traced = any(_size(tip) > CARRIED / 2 + NOISE * noise and _travel(tip) > TRACED for tip in tips)
    return traced or _size(hands[inner][:, KNUCKLES].mean(axis=1)) > CARRIED


def _palm_length(hands: Array) -> float:
    return float(np.median(np.linalg.norm(hands[:, KNUCKLES].mean(axis=1) - hands[:, 0], axis=1)))


def _span(hands: Array, times: Array) -> slice:
    """The frames between raising the hand into place and dropping it. A camera's y points down."""
    palms = hands[:, [0, *KNUCKLES]].mean(axis=1) / _palm_length(hands)
    near = np.flatnonzero(np.linalg.norm(palms - np.median(palms, axis=0), axis=1) < AWAY)
    heights, start, stop = np.median(palms[:, 1]) - palms[:, 1], 0, len(hands) - 1
    start, stop = (near[0], near[-1]) if len(near) else (start, stop)
    rates = np.diff(_despiked(heights)) / np.diff(times)
    if rose := heights[0] < -CARRIED / 2 and heights[-1] < -CARRIED:
        while start < stop and (heights[start] < -CARRIED / 2 or rates[start] > RESTING):
            start += 1
    if rose or heights[-1] < -AWAY:
        while start < stop and (heights[stop] < -CARRIED / 2 or rates[stop - 1] < -RESTING):
            stop -= 1
    return slice(start, stop + 1)


def _reaches(hands: Array) -> Array:
    """Each tip's distance (frames, 5) from its knuckle, or the thumb's from the pinky's knuckle."""
    apart = hands[:, 4::4] - hands[:, [17, *KNUCKLES]]
    return np.asarray(np.linalg.norm(apart, axis=-1) / _palm_length(hands))


def _despiked(values: Array) -> Array:
    return np.asarray(median_filter(values, 3, mode="nearest", axes=0))


def _size(path: Array) -> float:
    return float(cdist(path, path).max())


def _travel(path: Array) -> float:
    """A path's length after simplification, which removes the tracker's noise."""
    return float(np.linalg.norm(np.diff(path[_corners(path)], axis=0), axis=1).sum())


def _wrist_path(hands: Array, level: Array) -> Array:
    """Wrist angles (frames, 3): the palm's rotation, plus a tilt that mimics the arm's motion."""
    places = hands[:, 0] @ level / _palm_length(hands)
    lowered = places[:, 0] - places[:, 2]
    tilts = [places[:, 1].mean() - places[:, 1], lowered - lowered.min(), 0 * lowered]
    return np.asarray(wrist_angles(hands, level, "right", "right") + np.transpose(tilts) / ARM)


def _corners(path: Array) -> Indices:
    """Simplify a path by Douglas–Peucker, and return the indices of its corners."""
    keys, allowed = [0, len(path) - 1], max(CORNER * _size(path), 0.05)
    while len(keys) < MAX_KEYS:
        misses = np.zeros(len(path))
        for start, end in pairwise(keys):
            along, offsets = path[end] - path[start], path[start:end] - path[start]
            shares = (offsets @ along / (along @ along + 1e-12)).clip(0, 1)
            reached = np.maximum.accumulate(shares)  # backtracking along a stroke is an error too
            misses[start:end] = np.linalg.norm(offsets - reached[:, None] * along, axis=1)
        if misses.max() < allowed:
            break
        keys = sorted([*keys, int(misses.argmax())])
    still = len(keys) == 2 and np.linalg.norm(path[-1] - path[0]) < allowed
    return np.array(keys[:1] if still else keys)


def _within_reach(wrist: Array) -> Array:
    """Scale the whole path down to the wrist's range, so that it keeps its shape."""
    drive = WristDrive(Wrist())
    shares = [np.abs(drive.clamp(key)).max() / np.abs(key).max() for key in wrist if key.any()]
    return np.asarray(min(shares, default=1.0) * wrist)


def upright(orientations: Array) -> Array:
    """The palm orientation (3, 3) that most signs share, given each one's (signs, 3, 3)."""
    turns = Rotation.from_matrix(orientations)
    apart = np.array([(turn.inv() * turns).magnitude() for turn in turns])
    usual = np.minimum(apart, np.radians(40)).sum(axis=1).argmin()
    return np.asarray(turns[apart[usual] < np.radians(30)].mean().as_matrix())
