"""``thenar/WristTrack-v0``: follow a figure-eight with the wrist."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from thenar.core.arrays import Action, Array
from thenar.core.errors import InvalidValueError
from thenar.envs.base import Info, RobotEnv, box, within
from thenar.kinematics.rotations import rotation_between
from thenar.kinematics.wrist import figure_eight
from thenar.robots import RobotState, load_robot
from thenar.robots.catalog import Mount, RobotLike

AMPLITUDES = np.radians([15.0, 30.0])
PERIODS = (3.0, 5.0)
TOLERANCE = np.radians(2.0)
"""Of the error at a step for the sparse reward, and of its RMS so far for success."""
REWARD_SCALE = np.radians(20.0)
"""The error that costs 1."""


@dataclass
class TrackEpisode:
    amplitude: float
    rate: float
    """Radians of phase a second. Its sign is the direction."""
    squared_error: float = 0.0

    def target(self, time: float) -> Array:
        return figure_eight(self.rate * time, self.amplitude)


class WristTrackEnv(RobotEnv[TrackEpisode]):
    """The observation is the orientation, the target now and a step on, and the shaft angles."""

    def __init__(
        self,
        robot: RobotLike = "wrist",
        *,
        side: str | None = None,
        mount: Mount = None,
        **options: Any,
    ) -> None:
        description = load_robot(robot, side=side, mount=mount)
        if not description.has_wrist:
            raise InvalidValueError(f"the robot {description.name!r} has no wrist")
        super().__init__(description, **options)
        self._set_observation_space(box(np.pi, 12))

    def _begin(self, options: Info) -> TrackEpisode:
        random = self.np_random
        rate = random.choice([-1, 1]) * 2 * np.pi / random.uniform(*PERIODS)
        return TrackEpisode(random.uniform(*AMPLITUDES), float(rate))

    def _observe(self, state: RobotState) -> Action:
        targets = [self.episode.target(state.time + ahead) for ahead in (0, self.dt)]
        shafts = state.actuators[self.robot.description.wrist_slice]
        return within(self._task_space, state.wrist_rpy, *targets, shafts)

    def _judge(self, state: RobotState) -> tuple[float, bool, Info]:
        turn = rotation_between(state.wrist_rpy, self.episode.target(state.time))
        error = float(np.linalg.norm(turn))
        self.episode.squared_error += error**2
        rms = (self.episode.squared_error / max(self.world.frames, 1)) ** 0.5
        sparse = self.reward_type == "sparse"
        reward = (error < TOLERANCE) - 1.0 if sparse else -error / REWARD_SCALE
        success = bool(self.world.frames > 0 and rms < TOLERANCE)
        return float(reward), False, {"is_success": success, "error": error, "rms_error": rms}
