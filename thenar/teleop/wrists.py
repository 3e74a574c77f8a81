"""Converts the orientation of a person's palm to a wrist's roll, pitch and yaw."""

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array
from thenar.kinematics.rotations import rpy_from_matrix
from thenar.robots.hand_model import palm_frame


def mean_orientation(landmarks: Array) -> Array:
    """The palm's mean orientation (3, 3) over frames (n, 21, 3).

    It serves as the level pose, since the camera's own orientation is arbitrary.
    """
    return np.asarray(Rotation.from_matrix(palm_frame(landmarks)).mean().as_matrix())


def wrist_angles(landmarks: Array, level: Array, human: str, robot: str) -> Array:
    """The palm's roll, pitch and yaw (..., 3) in radians, relative to the orientation `level`.

    `human` and `robot` are sides. If they differ, the robot turns as the mirror image.
    """
    signs = np.array([1.0 if human == "right" else -1.0, 1.0 if robot == "right" else -1.0, 1.0])
    return rpy_from_matrix(np.outer(signs, signs) * (level.T @ palm_frame(landmarks)))
