"""The objects of a batch of worlds, which outlive any one compiled model."""

from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array, cross
from thenar.sim.engine import Placement

QPOS, QVEL, WARM_START, WIDTH = 0, 8, 15, 22
"""Where each starts in an object's row. A free joint's entries are followed by a hinge's."""
_TO_XYZW = [0, 1, 2, 4, 5, 6, 3, 8, 9, 10, 11, 12, 13]


@dataclass(frozen=True)
class Added:
    """An object of one world."""

    placement: Placement
    grip: tuple[Array, Array] | None = None
    brake: float = 0.0


def first_row(added: Added, velocity: Array) -> Array:
    """MuJoCo has w first in a quaternion, and a body's angular velocity in its own frame."""
    row, (x, y, z, w) = np.zeros(WIDTH), added.placement.orientation
    row[:7] = *added.placement.position, w, x, y, z
    if added.placement.free:
        row[QVEL : QVEL + 6] = *velocity[:3], *_rotated(np.array([-x, -y, -z, w]), velocity[3:])
    return row


def object_states(rows: Array) -> Array:
    """Rows (n, `WIDTH`) as the seam's (n, 13)."""
    states = rows.take(_TO_XYZW, axis=1)
    states[:, 10:] = _rotated(states[:, 3:7], states[:, 10:])
    return states


def _rotated(quaternion: Array, vectors: Array) -> Array:
    twice = 2 * cross(quaternion[..., :3], vectors)
    return vectors + quaternion[..., 3:] * twice + cross(quaternion[..., :3], twice)
