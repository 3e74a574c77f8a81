"""What a network is shown of each environment's observation, in numbers of about one.

Policy files of format 1 depend on these. To change one is to make a new format.
"""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Action, Array, cross, unit
from thenar.envs.base import without_touch
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots import RobotDescription

_TIPS = [4, 8, 12, 16, 20]
_GRIPPING = [0, 3, 4, 7, 8, 11, 12, 16, 20]
_RINGS = [(0.0, 12), (0.8, 6), (-0.8, 6)]
_BEARINGS = np.array(
    [
        matrix_from_rpy(np.array([0, -elevation, 2 * np.pi * step / count]))[:, 0]
        for elevation, count in _RINGS
        for step in range(count)
    ]
)


class Features(ABC):
    def __init__(self, description: RobotDescription) -> None:
        self._robot, self._count = description, len(description.actuators)

    @abstractmethod
    def __call__(self, observation: Any) -> Array: ...

    def start(self, observation: Any) -> Array:
        """The task values that the robot was last sent, when an episode begins."""
        return np.zeros(self._count)


class SignFeatures(Features):
    """The goal and the error, with the hand's shape kept apart from which way it faces."""

    def __call__(self, observation: dict[str, Action]) -> Array:
        (goal_axes, goal), (axes, now) = (
            in_palm(observation[key]) for key in ("desired_goal", "achieved_goal")
        )
        wanted, turn = _shape(goal), axes.T @ goal_axes
        twist = (turn - turn.T)[[2, 0, 1], [1, 2, 0]]
        error = np.concatenate([wanted - _shape(now), twist])
        servos = observation["observation"][self._robot.hand_slice]
        return np.concatenate([wanted, goal_axes[:, 2], np.tanh(3 * error), servos])


class GraspFeatures(Features):
    """The hand and the object's outline, from the object's centre and along the hand's heading."""

    def __call__(self, observation: dict[str, Action]) -> Array:
        body, row = observation["observation"].astype(float), observation["object"].astype(float)
        landmarks, table = body[-69:-6].reshape(21, 3), row[17]
        x, y, _ = landmarks[9] - landmarks[0]
        heading = np.arctan2(y, x)
        axes = matrix_from_rpy(np.array([0, 0, heading]))
        surface = observation["surface"].reshape(-1, 6)[:, :3]
        upright = surface @ Rotation.from_quat(row[3:7]).as_matrix().T
        points, hand = upright @ axes, (landmarks - row[:3]) @ axes
        to_surface = points - hand[_TIPS, None]
        nearest = to_surface[range(5), np.einsum("tpx,tpx->tp", to_surface, to_surface).argmin(1)]
        flat = upright[:, 0] + 1j * upright[:, 1]
        across = -(flat**2).sum() / (np.abs(flat) ** 2).sum()  # twice the narrow way's angle
        askew = across * np.exp(-2j * heading)
        heights = row[2] - table + np.array([0, upright[:, 2].min(), upright[:, 2].max()])
        lengths = (
            hand[_GRIPPING].clip(-0.2, 0.2),
            (points @ _BEARINGS.T).max(axis=0),
            np.concatenate([row[:2], [table], heights]).clip(-0.3, 0.3),
            landmarks[_TIPS, 2] - table,
            body[-75:-72],
        )
        others = (
            np.tanh(nearest / 0.025),
            [[z.real, z.imag, abs(z) * np.angle(z)] for z in (across, askew)],
            [heading, 10 * row[16]],
            np.tanh(4 * body[-6:]),
            body[self._robot.hand_slice],
            3 * body[self._count : self._count + 3],
            3 * body[-72:-69],
        )
        return np.concatenate([np.concatenate(lengths, axis=None) / 0.02, *others], axis=None)


class BalanceFeatures(Features):
    def __call__(self, observation: Action) -> Array:
        position, velocity, goal = observation[:6].reshape(3, 2)
        error, tilt = goal - position, observation[9:11]
        parts = position / 0.05, velocity / 0.05, error / 0.05, np.tanh(error / 0.015), tilt / 0.02
        return np.concatenate(parts, dtype=np.float64)


class WristFeatures(Features):
    def __call__(self, observation: Action | dict[str, Action]) -> Array:
        now, target, coming, _ = without_touch(observation).reshape(4, 3)
        return np.concatenate([3 * target, np.tanh(20 * (target - now)), 100 * (coming - target)])


class RollFeatures(Features):
    def __call__(self, observation: Action | dict[str, Action]) -> Array:
        values = without_touch(observation)
        position, turn, goal, goal_turn = values[:12].reshape(4, 3)
        joints, servos = values[12:].reshape(2, 9)
        errors = (goal - position) / 0.003, (goal_turn - turn) / 0.08
        return np.concatenate([*errors, position / 0.005, 8 * turn, 40 * (servos - joints)])

    def start(self, observation: Action | dict[str, Action]) -> Array:
        return without_touch(observation)[-9:]


FEATURES: dict[str, type[Features]] = {
    "thenar/Sign-v0": SignFeatures,
    "thenar/WristTrack-v0": WristFeatures,
    "thenar/Grasp-v0": GraspFeatures,
    "thenar/Balance-v0": BalanceFeatures,
    "thenar/Roll-v0": RollFeatures,
}


def in_palm(flat: Action) -> tuple[Array, Array]:
    """A frame that is fixed in the palm, as columns; and the 21 landmarks in it."""
    return _in_palm(flat.astype(float).tobytes())


@lru_cache(maxsize=64)  # in training it is asked for each goal often, and twice for each state
def _in_palm(landmarks: bytes) -> tuple[Array, Array]:
    points = np.frombuffer(landmarks).reshape(21, 3)
    points = points - points[0]
    along = unit(points[5] + points[9])
    out = unit(cross(points[1] + points[5] - points[9], along))
    axes = np.array([out, cross(along, out), along]).T
    return axes, points @ axes


def _shape(points: Array) -> Array:
    """The direction of each digit's first bone, and how far its other two joints bend."""
    bones = unit(np.diff(points[1:].reshape(5, 4, 3), axis=1))
    bends = np.linalg.norm(np.diff(bones, axis=1), axis=-1)
    return np.concatenate([bones[:, 0], bends], axis=None)
