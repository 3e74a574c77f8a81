"""Geometry of MediaPipe's 21 hand landmarks (..., 21, 3), in any coordinate frame and unit."""

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Mask, finite, unit
from thenar.core.errors import InvalidValueError
from thenar.robots.hand_model import KNUCKLES, palm_frame

# fmt: off
PARENTS = [0, 1, 2, 3, 0, 5, 6, 7, 0, 9, 10, 11, 0, 13, 14, 15, 0, 17, 18, 19]
_STARTS, _ENDS = [*PARENTS, 5, 9, 13, 5], [*range(1, 21), 9, 13, 17, 17]
TYPICAL_BONES = np.array([
    0.47, 0.43, 0.38, 0.32, 1.11, 0.46, 0.30, 0.27, 1.06, 0.50, 0.33, 0.26, 1.01, 0.44, 0.30, 0.25,
    0.97, 0.35, 0.25, 0.21, 0.27, 0.27, 0.28, 0.78,
])
"""Typical lengths of `bones`, in palm lengths: about the median of three public recordings."""
# fmt: on
PALM_BONES = [4, 8, 12, 16, 23]
_WEIGHTS = np.where(np.isin(range(24), PALM_BONES), 4, 1 + (np.arange(24) >= 20)) / 42
MEMORY = 0.97
"""The fraction of the evidence for left or right that is kept from one reading to the next."""


def as_floats(name: str, value: ArrayLike) -> Array:
    """Convert to a float array of any shape. NaN is allowed, and stands for a missing value."""
    try:
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidValueError(f"{name} must be an array of numbers, not {value!r:.60}") from error


def as_landmarks(value: ArrayLike) -> Array:
    """Convert to shape (frames, 21, 3). Rows of 63 numbers and a single frame are accepted too."""
    points = as_floats("landmarks", value)
    if points.shape[-2:] != (21, 3) and points.shape[-1:] == (63,):
        points = points.reshape(*points.shape[:-1], 21, 3)
    if points.ndim > 3 or points.shape[-2:] != (21, 3):
        raise InvalidValueError(f"landmarks has shape {points.shape}, and needs (frames, 21, 3)")
    return points.reshape(-1, 21, 3)


def as_times(value: ArrayLike, frames: int) -> Array:
    """Check that there is one increasing time for each frame, and count them from the first."""
    times = finite("times", value, frames)
    if (np.diff(times) <= 0).any():
        raise InvalidValueError("times must rise from each frame to the next")
    return times - times[:1]


def bones(landmarks: Array) -> Array:
    """Bone vectors (..., 24, 3): to each point from its parent, then four across the knuckles."""
    return np.asarray(landmarks[..., _ENDS, :] - landmarks[..., _STARTS, :])


def log_ratios(vectors: Array) -> Array:
    """The log of each bone's length over its typical length, with the hand's size factored out.

    `vectors` are from `bones`, shape (n, 24, 3).
    """
    ratios = np.log(np.linalg.norm(vectors, axis=-1) / TYPICAL_BONES + 1e-30)
    ratios -= np.median(ratios[:, PALM_BONES], axis=1, keepdims=True)
    ratios = np.maximum(ratios, -2)
    return np.asarray(ratios - (ratios @ _WEIGHTS)[:, None])


def median_error(ratios: Array) -> float:
    """The median over frames of the weighted mean size of `log_ratios`."""
    return float(np.median(np.abs(ratios) @ _WEIGHTS))


def proportion_error(hands: Array) -> Array:
    """The error in each hand's proportions: about 0.2 for a real hand (n, 21, 3), 1 for noise.

    Misordered points give a bone that jumps between fingers, so the most stretched counts extra.
    """
    ratios = log_ratios(bones(hands))
    return np.asarray(np.abs(ratios) @ _WEIGHTS + 0.3 * ratios.max(axis=1))


def has_palm(landmarks: Array) -> Mask:
    """Whether each frame shows a hand, and not the zeros or NaN that trackers write for none."""
    sane = (np.abs(landmarks) < 1e100).all(axis=(-1, -2), keepdims=True)
    points = np.where(sane, landmarks, 0)
    along = unit(points[..., KNUCKLES, :].sum(axis=-2) / 4 - points[..., 0, :])
    across = unit(points[..., 5, :] - points[..., 17, :])
    areas = (along**2).sum(axis=-1) * (across**2).sum(axis=-1) - (along * across).sum(axis=-1) ** 2
    return np.asarray(areas > 1e-6)


def in_palm_frame(landmarks: Array) -> Array:
    """Landmarks relative to the wrist point, along the axes of `palm_frame`, in palm lengths."""
    local = (landmarks - landmarks[..., :1, :]) @ palm_frame(landmarks)
    length = local[..., KNUCKLES, 2].sum(axis=-1) / 4
    return np.asarray(local / np.maximum(length, 1e-300)[..., None, None])


def with_bones_of(other: Array, hands: Array) -> Array:
    """Give `hands` the palm and the bone lengths of `other`. Both are in the palm's frame."""
    joints, other_joints = (
        each[..., 1:, :].reshape(*each.shape[:-2], 5, 4, 3) for each in (hands, other)
    )
    lengths = np.linalg.norm(np.diff(other_joints, axis=-2), axis=-1, keepdims=True)
    along = np.cumsum(lengths * unit(np.diff(joints, axis=-2)), axis=-2)
    digits = other_joints[..., :1, :] + np.concatenate([0 * along[..., :1, :], along], axis=-2)
    points = digits.reshape(*digits.shape[:-3], 20, 3)
    return np.concatenate([0 * points[..., :1, :], points], axis=-2)


def handedness(landmarks: Array) -> Array:
    """A handedness score: positive for a right hand, and negative for a left one.

    It is the landmarks' mean distance, in palm lengths, towards the side that a right palm faces.
    """
    return np.asarray(in_palm_frame(landmarks)[..., 0].mean(axis=-1))


def infer_side(landmarks: Array) -> str:
    """Infer "right" or "left" from the shape. A right hand in a mirror counts as a left one."""
    return "right" if handedness(landmarks).sum() >= 0 else "left"


def sample(landmarks: Array, most: int) -> Array:
    """Pick up to `most` of the frames that show a hand, evenly spaced."""
    seen = np.flatnonzero(has_palm(landmarks))
    return landmarks[seen[:: len(seen) // most + 1]]
