"""Transfers a sign from the hand that it was written for to another hand."""

from functools import lru_cache

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.robots import RobotDescription
from thenar.robots.anatomy import DIGITS
from thenar.robots.hand_model import digits_of
from thenar.teleop import Retargeter

RAISED, HIGHER = 0.3, 0.7
"""The differences that tell two fingers apart in a sign, as fractions of a finger's length.

The first is in the tip's distance from its knuckle, and the second in its height along the hand.
"""


@lru_cache(maxsize=8)
def _retargeter(robot: RobotDescription) -> Retargeter:
    return Retargeter(robot, signs=False)


def retarget_sign(landmarks: Array, robot: RobotDescription, side: str) -> Array:
    """Retarget a `side` hand's landmarks to collision-free poses (keys, actuators) of `robot`."""
    poses = _retargeter(robot)(landmarks, side)
    return np.array([_separated(robot, tuple(pose)) for pose in poses])


@lru_cache(maxsize=512)
def _separated(robot: RobotDescription, pose: tuple[float, ...]) -> Array:
    return _retargeter(robot).model.separated(np.array(pose))


def missing_digits(landmarks: Array, robot: RobotDescription) -> list[str]:
    """The digits that `robot` lacks and a sign (21, 3) needs, as they differ from its last one."""
    fingers = landmarks[1:].reshape(5, 4, 3)
    reach = np.linalg.norm(fingers[:, 3] - fingers[:, 0], axis=-1)
    lengths = np.linalg.norm(np.diff(fingers, axis=1), axis=-1).sum(axis=1)
    straight, count = reach / lengths, len(digits_of(robot))
    heights = (fingers[:, 3] - fingers[:, 0]) @ unit(landmarks[9] - landmarks[0]) / lengths
    differs = (abs(straight - straight[count - 1]) > RAISED) | (
        abs(heights - heights[count - 1]) > HIGHER
    )
    return [DIGITS[k] for k in range(count, 5) if differs[k]]
