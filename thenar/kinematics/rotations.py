"""Rotations as R = Rz(yaw) Ry(pitch) Rx(roll), for any leading dimensions."""

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array


def matrix_from_rpy(rpy: Array) -> Array:
    """Converts angles (..., 3) to matrices (..., 3, 3). SciPy is too slow for a control step."""
    (cr, cp, cy), (sr, sp, sy) = np.cos(rpy).T, np.sin(rpy).T
    columns = [
        [cy * cp, sy * cp, -sp],
        [cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr],
        [cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr],
    ]
    return np.array(columns).T


def rpy_from_matrix(matrix: Array) -> Array:
    """Converts matrices (..., 3, 3) to angles (..., 3), with pitch within ±90°."""
    x, y, z = matrix.T
    roll, yaw = np.arctan2(y[2], z[2]), np.arctan2(x[1], x[0])
    return np.array([roll, np.arctan2(-x[2], np.hypot(x[0], x[1])), yaw]).T


def stable_rpy(matrix: Array) -> Array:
    """Converts one matrix to angles. Unlike `rpy_from_matrix`, it is valid at ±90° of pitch."""
    yaw = np.arctan2(matrix[1, 0], matrix[0, 0])
    rest = matrix_from_rpy(np.array([0, 0, -yaw])) @ matrix
    return np.array([np.arctan2(-rest[1, 2], rest[1, 1]), np.arctan2(-rest[2, 0], rest[0, 0]), yaw])


def rates_to_angular_velocity(rpy: Array) -> Array:
    """The (..., 3, 3) matrix that turns roll, pitch and yaw rates into fixed-frame ω."""
    (_, cp, cy), (_, sp, sy) = np.cos(rpy).T, np.sin(rpy).T
    zero = np.zeros_like(cp)
    return np.array([[cy * cp, sy * cp, -sp], [-sy, cy, zero], [zero, zero, zero + 1]]).T


def rotation_between(start: Array, end: Array) -> Array:
    """The fixed-frame rotation vector that turns orientation `start` into `end`, both rpy."""
    # Before 2.3, NumPy rounds a product of strided matrices differently in a batch and alone.
    first, second = (np.ascontiguousarray(matrix_from_rpy(rpy)) for rpy in (start, end))
    turn = second @ np.swapaxes(first, -1, -2)
    rotvec: Array = Rotation.from_matrix(turn.reshape(-1, 3, 3)).as_rotvec()
    return rotvec.reshape(turn.shape[:-1])


def wrap(angle: Array) -> Array:
    """Wraps angles into [−π, π)."""
    return (angle + np.pi) % (2 * np.pi) - np.pi
