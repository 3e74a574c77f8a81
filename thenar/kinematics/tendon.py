"""One tendon over three joints: Bulgarelli et al. (2016), section 2.1."""

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite
from thenar.core.errors import InvalidValueError

PAPER_WEIGHTS = (0.5, 0.25, 0.25)


def tendon_angle(joint_angles: ArrayLike, weights: ArrayLike = PAPER_WEIGHTS) -> Array:
    """Computes the motor angle β* of a tendon that runs over three joints (eq 3).

    Args:
        joint_angles: Joint angles in radians, knuckle first, shape (..., 3).
        weights: Each joint's weight in the sum, shape (3,). The defaults are the paper's.

    Returns:
        The motor angle in radians, shape (...).
    """
    return finite("joint_angles", joint_angles, 3, batch=True) @ finite("weights", weights, 3)


def fit_tendon_weights(joint_angles: ArrayLike, motor_angles: ArrayLike) -> Array:
    """Fits the weights of `tendon_angle` to samples by least squares (eq 2).

    A free finger bends its joints in fixed proportion, which determines only one combination of the
    weights. The samples must therefore include poses with one phalanx or another held back.

    Args:
        joint_angles: Joint angles in radians, knuckle first, shape (n, 3).
        motor_angles: The motor angle β* of each sample in radians, shape (n,).

    Returns:
        The dimensionless weights, shape (3,).

    Raises:
        ThenarError: The samples do not determine all three weights.
    """
    joints = finite("joint_angles", joint_angles, 3, batch=True).reshape(-1, 3)
    motors = finite("motor_angles", motor_angles, len(joints))
    weights, _, rank, _ = np.linalg.lstsq(joints, motors, rcond=1e-2)
    if rank < 3:
        raise InvalidValueError(
            "these samples cannot tell the three joints apart, as they bend in nearly fixed "
            "proportion. Add samples with each phalanx held back in turn."
        )
    return np.asarray(weights, dtype=np.float64)
