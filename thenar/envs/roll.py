"""``thenar/Roll-v0``: move and turn a ball in three fingertips."""

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.controllers import RollingController
from thenar.core.arrays import Action, Array, Mask, unit
from thenar.core.errors import InvalidValueError
from thenar.envs.env import TaskEnv
from thenar.envs.state import POSITION_NOISE_SCALE, TaskState
from thenar.envs.task import Info, Task, box
from thenar.envs.tracking import ObjectPose
from thenar.robots import ActionMap
from thenar.robots.builtin.three_finger import BALL_RADIUS
from thenar.robots.catalog import RobotLike
from thenar.sim import Ball, World

BALL_MASS, BALL_FRICTION = 0.02, 0.8
DISTANCES, MAX_ANGLE = (0.005, 0.01), np.radians(15.0)
TOLERANCE, ANGLE_TOLERANCE = 0.002, np.radians(3.0)
DROPPED = 0.03
"""Distance from its start, in metres, beyond which the ball counts as dropped."""
GRIP_STEPS = 10
MAX_DRAWS = 200


class Roll(Task):
    """Move and turn a ball in three fingertips.

    Each episode starts with the ball gripped, and has a goal that rolling can reach.

    Args:
        robot: The three-finger hand: a name, a robot file or a `RobotDescription`.
        object_pose: On a real robot, a function that returns the ball's position in metres, shape
            (3,), and its quaternion as x, y, z, w, shape (4,).
        **options: The keywords of every environment.
    """

    default_robot = "three-finger"
    max_steps = 150
    tracked_object = "ball"
    observation_space = box(np.pi, 30)

    def __init__(
        self,
        robot: RobotLike = "three-finger",
        *,
        object_pose: ObjectPose | None = None,
        **options: Any,
    ) -> None:
        super().__init__(robot, object_pose=object_pose, **options)
        self._planner = RollingController(self.description, BALL_MASS, BALL_FRICTION)
        self._start = self._planner.start.position

    def scene(self, world: World) -> None:
        world.add("ball", Ball(BALL_RADIUS), self._start, mass=BALL_MASS, friction=BALL_FRICTION)

    def reset(self, world: World, rng: np.random.Generator, options: Info) -> Info:
        for _ in range(MAX_DRAWS):
            direction, axis = unit(rng.normal(size=(2, 3)))
            position = self._start + rng.uniform(*DISTANCES) * direction
            turn = Rotation.from_rotvec(rng.uniform(0, MAX_ANGLE) * axis)
            if self._planner.can_reach(position, turn):
                return {"goal": position, "goal_turn": turn.as_rotvec()}
        raise InvalidValueError("with these dimensions the fingers can reach no goal")

    def warm_up(self) -> Action:
        grip = ActionMap(self.description, self.settings.control).encode(self._planner.command())
        return np.tile(grip, (GRIP_STEPS, 1))

    def update(self, state: TaskState) -> Info:
        (position, quaternion), episode = state.pose("ball"), state.episode
        turn = Rotation.from_quat(quaternion)
        return {
            "position": position,
            "turn": turn.as_rotvec(),
            "error": np.linalg.norm(position - episode["goal"], axis=-1),
            "angle_error": (turn * Rotation.from_rotvec(-episode["goal_turn"])).magnitude(),
            "dropped": np.linalg.norm(position - self._start, axis=-1) > DROPPED,
        }

    def observe(self, state: TaskState) -> Array:
        episode = state.episode
        ball = state.noisy(episode["position"], POSITION_NOISE_SCALE), state.noisy(episode["turn"])
        goal = episode["goal"], episode["goal_turn"]
        return np.concatenate([*ball, *goal, state.joints, state.actuators], axis=1)

    def reward(self, state: TaskState) -> Array:
        """The reward is positive, so dropping the ball to end the episode never pays."""
        episode = state.episode
        miss = episode["error"] / TOLERANCE + episode["angle_error"] / ANGLE_TOLERANCE
        return np.asarray(np.exp(-miss / 4) * ~episode["dropped"])

    def success(self, state: TaskState) -> Mask:
        episode = state.episode
        return np.asarray(
            (episode["error"] < TOLERANCE) & (episode["angle_error"] < ANGLE_TOLERANCE)
        )

    sparse_reward = success

    def terminated(self, state: TaskState) -> Mask:
        return state.episode["dropped"]

    def info(self, state: TaskState) -> Info:
        return {key: state.episode[key] for key in ("error", "angle_error")}


class RollEnv(TaskEnv):
    task_type = Roll
