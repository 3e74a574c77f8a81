"""Objects' state, stored independently of any compiled model."""

from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array, cross
from thenar.sim.engine import Placement

QVEL, WARM_START, WIDTH = 8, 15, 22
"""Offsets into an object's state row, after `qpos`. A hinge's entry follows the free joint's."""
_TO_XYZW = [0, 1, 2, 4, 5, 6, 3, 8, 9, 10, 11, 12, 13]


@dataclass(frozen=True)
class ObjectSetup:
    """An object's placement, the pose at which a fixture holds it, and its hinge's brake torque."""

    placement: Placement
    grip: tuple[Array, Array] | None = None
    brake: float = 0.0


def first_row(setup: ObjectSetup, velocity: Array) -> Array:
    """An object's initial state row. MuJoCo puts w first, and angular velocity in body axes."""
    row, (x, y, z, w) = np.zeros(WIDTH), setup.placement.orientation
    row[:7] = *setup.placement.position, w, x, y, z
    if setup.placement.free:
        row[QVEL : QVEL + 6] = *velocity[:3], *_rotated(np.array([-x, -y, -z, w]), velocity[3:])
    return row


def object_states(rows: Array) -> Array:
    """Convert state rows (n, `WIDTH`) to the layout of `Engine.object_states`, (n, 13)."""
    states = rows.take(_TO_XYZW, axis=1)
    states[:, 10:] = _rotated(states[:, 3:7], states[:, 10:])
    return states


def _rotated(quaternion: Array, vectors: Array) -> Array:
    twice = 2 * cross(quaternion[..., :3], vectors)
    return vectors + quaternion[..., 3:] * twice + cross(quaternion[..., :3], twice)
