"""The human thumb and the four-joint robot thumb of the thumb-tracker paper.

In their base frame x is along the extended thumb, y is out of the palm, and flexion is towards −z.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Vector, finite, sizes
from thenar.core.checks import not_negative, store
from thenar.kinematics.rotations import matrix_from_rpy

QUARTER = math.pi / 2
TWIST = 0.38 * math.pi
"""Between the robot thumb's first two axes."""


def modified_dh(table: list[Vector], angles: Array) -> Array:
    """Each frame's origin (..., frames, 3), for rows of a, α and d. The last has no joint."""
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
    """Table 1. Metres: the first volunteer's three bones, and an assumed half thickness."""

    lengths: tuple[float, float, float] = (0.052, 0.045, 0.034)
    pad: float = 0.008

    def __post_init__(self) -> None:
        lengths = tuple(sizes("lengths", self.lengths, 3).tolist())
        store(self, lengths=lengths, pad=not_negative("pad", self.pad, "metres"))

    def forward(self, angles: ArrayLike) -> Array:
        """The base, MCP, IP and contact point (..., 4, 3), for FE, AA, MCP and IP (..., 4)."""
        first, second, third = self.lengths
        table = [(0, -QUARTER, 0), (0, QUARTER, 0), (first, -QUARTER, 0), (second, 0, 0)]
        known = finite("angles", angles, 4, batch=True)
        return modified_dh([*table, (third, -QUARTER, self.pad)], known)[..., 1:, :]


@dataclass(frozen=True)
class RobotThumb:
    """Table 2, in metres. Each joint runs from 0 to 90°, and θ2 = 90° is extended."""

    lengths: tuple[float, float, float, float] = (0.0209, 0.018, 0.0224, 0.0302)
    pad: float = 0.0059

    def __post_init__(self) -> None:
        lengths = tuple(sizes("lengths", self.lengths, 4).tolist())
        store(self, lengths=lengths, pad=not_negative("pad", self.pad, "metres"))

    def forward(self, angles: ArrayLike) -> Array:
        """The four joints and the contact point (..., 5, 3), for θ1 to θ4 (..., 4)."""
        first, second, third, fourth = self.lengths
        table = [(0, 0, 0), (first, TWIST, 0), (second, -QUARTER, 0), (third, 0, 0)]
        known = finite("angles", angles, 4, batch=True) - (0, QUARTER, 0, 0)
        return modified_dh([*table, (fourth, -QUARTER, self.pad)], known)
