"""From the way a person's palm is turned to a wrist's roll, pitch and yaw."""

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array
from thenar.kinematics.rotations import rpy_from_matrix
from thenar.robots.hand_model import palm_frame


def usual_orientation(landmarks: Array) -> Array:
    """The mean of the palm's axes over frames (n, 21, 3). A camera's own frame means nothing."""
    return np.asarray(Rotation.from_matrix(palm_frame(landmarks)).mean().as_matrix())


def wrist_angles(landmarks: Array, level: Array, human: str, robot: str) -> Array:
    """(..., 3) from the axes `level`. A robot of the other side turns as the mirror image."""
    signs = np.array([1.0 if human == "right" else -1.0, 1.0 if robot == "right" else -1.0, 1.0])
    return rpy_from_matrix(np.outer(signs, signs) * (level.T @ palm_frame(landmarks)))
