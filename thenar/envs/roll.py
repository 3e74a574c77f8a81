"""``thenar/Roll-v0``: move and turn a ball in three fingertips."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.controllers import RollingController
from thenar.core.arrays import Action, Array, unit
from thenar.core.errors import InvalidValueError
from thenar.envs.base import NOISE_ARM, Info, RobotEnv, box, within
from thenar.envs.tracking import ObjectPose, tracker_for
from thenar.robots import RobotState, load_robot
from thenar.robots.builtin.three_finger import BALL_RADIUS
from thenar.robots.catalog import RobotLike
from thenar.sim import Ball

BALL_MASS, BALL_FRICTION = 0.02, 0.8
DISTANCES, MAX_ANGLE = (0.005, 0.01), np.radians(15.0)
TOLERANCE, ANGLE_TOLERANCE = 0.002, np.radians(3.0)
DROPPED = 0.03
"""Metres from its start at which the ball has been lost."""
GRIP_FRAMES = 10
MAX_DRAWS = 200


@dataclass
class RollEpisode:
    position: Array
    turn: Rotation


class RollEnv(RobotEnv[RollEpisode]):
    """Each episode starts with the ball gripped, and has a goal that rolling can reach."""

    def __init__(
        self,
        robot: RobotLike = "three-finger",
        *,
        object_pose: ObjectPose | None = None,
        **options: Any,
    ) -> None:
        description = load_robot(robot)
        self._planner = RollingController(description, BALL_MASS, BALL_FRICTION)
        self._tracker = tracker_for("Roll", options.get("backend", "sim"), object_pose)
        super().__init__(description, **options)
        self._set_observation_space(box(np.pi, 30))

    def _begin(self, options: Info) -> RollEpisode:
        start, grip = (
            self._planner.start.position,
            self.robot.actions.encode(self._planner.command()),
        )
        if not self._tracker:
            self.world.add("ball", Ball(BALL_RADIUS), start, mass=BALL_MASS, friction=BALL_FRICTION)
        for _ in range(GRIP_FRAMES):
            self._send(grip)
        if self._tracker:
            self._tracker.update(first=True)
        random = self.np_random
        for _ in range(MAX_DRAWS):
            direction, axis = unit(random.normal(size=(2, 3)))
            position = start + random.uniform(*DISTANCES) * direction
            turn = Rotation.from_rotvec(random.uniform(0, MAX_ANGLE) * axis)
            if self._planner.can_reach(position, turn):
                return RollEpisode(position, turn)
        raise InvalidValueError("with these dimensions the fingers can reach no goal")

    def _ball(self) -> tuple[Array, Rotation]:
        position, quaternion = self._pose_of("ball")
        return position, Rotation.from_quat(quaternion)

    def _observe(self, state: RobotState) -> Action:
        (position, turn), goal = self._ball(), self.episode
        ball = self._noisy(position, NOISE_ARM), self._noisy(turn.as_rotvec(), 1.0)
        return within(
            self._task_space,
            *ball,
            goal.position,
            goal.turn.as_rotvec(),
            state.joints,
            state.actuators,
        )

    def _judge(self, state: RobotState) -> tuple[float, bool, Info]:
        position, turn = self._ball()
        error = float(np.linalg.norm(position - self.episode.position))
        angle = float((turn * self.episode.turn.inv()).magnitude())
        dropped = bool(np.linalg.norm(position - self._planner.start.position) > DROPPED)
        success = bool(error < TOLERANCE and angle < ANGLE_TOLERANCE)
        # Rewards are positive, so that dropping the ball is never a way to cut a loss.
        closeness = np.exp(-(error / TOLERANCE + angle / ANGLE_TOLERANCE) / 4) * (not dropped)
        reward = success if self.reward_type == "sparse" else closeness
        return float(reward), dropped, {"is_success": success, "error": error, "angle_error": angle}
