"""``thenar/WristTrack-v0``: follow a figure-eight with the wrist."""

from typing import Any

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.core.errors import InvalidValueError
from thenar.envs.env import TaskEnv
from thenar.envs.state import TaskState
from thenar.envs.task import Info, Task, box
from thenar.kinematics.rotations import rotation_between
from thenar.kinematics.wrist import figure_eight
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.description import CONTROL_DT
from thenar.sim import World

AMPLITUDES = np.radians([15.0, 30.0])
PERIODS = (3.0, 5.0)
TOLERANCE = np.radians(2.0)
"""Bound in radians on a step's error for the sparse reward, and on the RMS error for success."""
REWARD_SCALE = np.radians(20.0)
"""The error, in radians, that gives a reward of −1."""


class WristTrack(Task):
    """Follow a figure-eight with the wrist.

    The observation is the orientation, the targets for this step and the next, and the shaft
    angles.

    Args:
        robot: A robot with a wrist: a name, a robot file or a `RobotDescription`.
        side: "right" or "left", if the robot has a hand.
        mount: What to mount a hand on: "wrist", "stewart", "both" or "stand".
        **options: The keywords of every environment.
    """

    default_robot = "wrist"
    max_steps = 200
    observation_space = box(np.pi, 12)

    def __init__(
        self,
        robot: RobotLike = "wrist",
        *,
        side: str | None = None,
        mount: Mount = None,
        **options: Any,
    ) -> None:
        super().__init__(robot, side=side, mount=mount, **options)
        if not self.description.has_wrist:
            raise InvalidValueError(f"the robot {self.description.name!r} has no wrist")

    def reset(self, world: World, rng: np.random.Generator, options: Info) -> Info:
        """The rate is in radians of phase a second, and its sign is the direction."""
        rate = rng.choice([-1, 1]) * 2 * np.pi / rng.uniform(*PERIODS)
        return {"rate": rate, "amplitude": rng.uniform(*AMPLITUDES), "squared_error": 0.0}

    def update(self, state: TaskState) -> Info:
        episode = state.episode
        phases = episode["rate"][:, None] * (state.time[:, None] + np.array([0, CONTROL_DT]))
        targets = episode["amplitude"][:, None, None] * figure_eight(phases, 1.0)
        error = np.linalg.norm(rotation_between(state.wrist_rpy, targets[:, 0]), axis=-1)
        squared = episode["squared_error"] + error**2
        rms = np.sqrt(squared / np.maximum(state.steps, 1))
        return {"targets": targets, "error": error, "squared_error": squared, "rms_error": rms}

    def observe(self, state: TaskState) -> Array:
        shafts = state.actuators[:, self.description.wrist_slice]
        return np.concatenate([state.wrist_rpy, state.episode["targets"].reshape(-1, 6), shafts], 1)

    def reward(self, state: TaskState) -> Array:
        return np.asarray(-state.episode["error"] / REWARD_SCALE)

    def sparse_reward(self, state: TaskState) -> Array:
        return np.asarray((state.episode["error"] < TOLERANCE) - 1.0)

    def success(self, state: TaskState) -> Mask:
        return np.asarray((state.steps > 0) & (state.episode["rms_error"] < TOLERANCE))

    def info(self, state: TaskState) -> Info:
        return {key: state.episode[key] for key in ("error", "rms_error")}


class WristTrackEnv(TaskEnv):
    task_type = WristTrack
