"""The human thumb and the four-joint robot thumb of the thumb-tracker paper.

In their base frame x is along the extended thumb, y is out of the palm, and flexion is towards −z.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Vector, finite, non_negative_array
from thenar.core.checks import not_negative, set_frozen
from thenar.kinematics.rotations import matrix_from_rpy

QUARTER = math.pi / 2
TWIST = 0.38 * math.pi
"""Angle between the robot thumb's first two joint axes, in radians."""


def modified_dh(table: list[Vector], angles: Array) -> Array:
    """Returns each frame's origin (..., frames, 3) for a modified Denavit–Hartenberg table.

    The table's rows are a, α and d. The last row has no joint.
    """
    origin, axes = np.zeros((*angles.shape[:-1], 3)), np.eye(3)
    origins = []
    for index, (length, twist, offset) in enumerate(table):
        origin = origin + length * axes[..., 0]
        turn = np.zeros((*angles.shape[:-1], 3))
        axes = axes @ matrix_from_rpy(np.array([twist, 0, 0]))
        if index < angles.shape[-1]:
            turn[..., 2] = angles[..., index]
        axes = axes @ matrix_from_rpy(turn)
        origins.append(origin := origin + offset * axes[..., 2])
    return np.stack(origins, axis=-2)


@dataclass(frozen=True)
class HumanThumb:
    """Forward kinematics of a human thumb (table 1 of the thumb-tracker paper).

    In the base frame x is along the extended thumb, y is out of the palm, and flexion is towards
    −z.

    Attributes:
        lengths: The three bone lengths in metres. The defaults are the paper's first volunteer's.
        pad: Distance from the last bone's axis to the contact point, in metres. The default is an
            assumed half thickness.
    """

    lengths: tuple[float, float, float] = (0.052, 0.045, 0.034)
    pad: float = 0.008

    def __post_init__(self) -> None:
        lengths = tuple(non_negative_array("lengths", self.lengths, 3).tolist())
        set_frozen(self, lengths=lengths, pad=not_negative("pad", self.pad, "metres"))

    def forward(self, angles: ArrayLike) -> Array:
        """Computes the positions of the joints and the contact point.

        Args:
            angles: Flexion (FE) and abduction (AA) at the base, then MCP and IP flexion, in
                radians, shape (..., 4).

        Returns:
            The base, MCP, IP and contact point in metres, shape (..., 4, 3).
        """
        first, second, third = self.lengths
        table = [(0, -QUARTER, 0), (0, QUARTER, 0), (first, -QUARTER, 0), (second, 0, 0)]
        joints = finite("angles", angles, 4, batch=True)
        return modified_dh([*table, (third, -QUARTER, self.pad)], joints)[..., 1:, :]


@dataclass(frozen=True)
class RobotThumb:
    """Forward kinematics of the four-joint robot thumb (table 2 of the thumb-tracker paper).

    Each joint runs from 0 to 90°, and θ2 = 90° is extended. The base frame is `HumanThumb`'s.

    Attributes:
        lengths: The four link lengths in metres.
        pad: Distance from the last link's axis to the contact point, in metres.
    """

    lengths: tuple[float, float, float, float] = (0.0209, 0.018, 0.0224, 0.0302)
    pad: float = 0.0059

    def __post_init__(self) -> None:
        lengths = tuple(non_negative_array("lengths", self.lengths, 4).tolist())
        set_frozen(self, lengths=lengths, pad=not_negative("pad", self.pad, "metres"))

    def forward(self, angles: ArrayLike) -> Array:
        """Computes the positions of the joints and the contact point.

        Args:
            angles: θ1 to θ4 in radians, shape (..., 4).

        Returns:
            The four joints and the contact point in metres, shape (..., 5, 3).
        """
        first, second, third, fourth = self.lengths
        table = [(0, 0, 0), (first, TWIST, 0), (second, -QUARTER, 0), (third, 0, 0)]
        joints = finite("angles", angles, 4, batch=True) - (0, QUARTER, 0, 0)
        return modified_dh([*table, (fourth, -QUARTER, self.pad)], joints)
